import json

import numpy as np
import optuna
import pytest
from optuna.trial import TrialState

import tempra
import tempra_tuning
from tempra import toolkit
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._tune.cases import Scorer
from tempra_tuning._tune.space import Space, Wishes
from tuning.helpers import TOY, read_csv, stored_runs


def load_study(out):
    return optuna.load_study(study_name=None, storage=f"sqlite:///{out}/study.db")


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    out = tmp_path_factory.mktemp("tuned")
    options = {"count": 24, "seeds": 1, "reference": "prove", "plugins": [TOY]}
    return tempra_tuning.tune("low", None, "aim", out=out, trials=40, **options)


def test_tuning_finds_the_known_optimum_and_the_test_confirms_it(tuned):
    assert 0.002 < tuned.parameters["x"] < 0.05
    assert tuned.parameters["y"] > 0.8
    # The defaults miss by 4 + 2 + 0.1 on bases of about 105.
    assert tuned.test["default_gap"] == pytest.approx(6.1 / 1.05, rel=0.03)
    assert tuned.test["tuned_gap"] < 1
    assert tuned.test["p_value"] == 2 / 2**8
    assert tuned.verdict.startswith("Tuning helped")


def test_the_study_has_the_defaults_first_and_no_partial_winner(tuned):
    study = load_study(tuned.out)
    assert study.trials[0].params == {"x": 1.0, "y": 0.5, "idle": 3}
    assert study.best_params == tuned.parameters
    pruned = study.get_trials(states=[TrialState.PRUNED])
    assert len(pruned) > 10
    assert len({frozenset(trial.intermediate_values) for trial in pruned}) > 5
    for trial in study.trials:
        assert (len(trial.intermediate_values) == 16) == (trial.state == TrialState.COMPLETE)


def test_trials_share_seeds_and_the_test_has_other_instances(tuned):
    plan = json.loads((tuned.out / "plan.json").read_text())
    runs = stored_runs(tuned.out)
    training = [run for run in runs if run["instance"] in plan["train"]]
    assert len({(run["instance"], run["seed"]) for run in training}) == 16
    assert len(training) == tuned.to_dict()["runs"] < 40 * 16
    testers = {run["algorithm"] for run in runs if run["instance"] in plan["test"]}
    assert len(testers) == 3  # default, tuned and the reference


def test_influence_names_the_parameters_that_matter_and_their_direction(tuned):
    factors = {line["factor"]: line for line in tuned.to_dict()["influence"]["factors"]}
    assert factors["y"]["direction"] == "higher is better"
    assert factors["x"]["direction"] == "best inside the range"
    assert list(factors)[-1] == "idle"


def test_solve_and_compare_read_the_parameter_file(tuned, cli, compare):
    file = tuned.out / "parameters.json"
    solved = cli("solve", "low", "--params", file, "--plugin", TOY, "--json").json
    assert (solved["algorithm"], solved["parameters"]) == ("aim", tuned.parameters)
    assert compare(algorithms=["aim", f"tuned={file}"]).winner == "tuned"
    assert (tuned.out / "report.html").read_text().count("<img") == 3


@pytest.mark.parametrize(("problem", "base"), [("high", 50), ("low", -50), ("high", -10)])
def test_maximised_and_negative_objectives_tune_the_right_way(tune, problem, base):
    options = {"only": "y", "params": {"x": 0.01}, "settings": {"around": base}}
    assert tune(problem, algorithm="aim", trials=9, **options).parameters["y"] > 0.5


def test_scores_keep_their_order_around_zero_and_without_a_solution():
    objectives = {"zero": (0, 2, 1e300, None), "negative": (-200, -198, 0, 1e300, None)}
    runs = {
        Key("p", instance, "a", seed): Record("unknown" if x is None else "feasible", x)
        for instance, found in objectives.items()
        for seed, x in enumerate(found)
    }
    score = Scorer({"maximize": False}, runs)
    for instance in objectives:
        scores = [score(key) for key in runs if key.instance == instance]
        assert scores[:2] == pytest.approx([0, 1], abs=1e-3)
        assert scores == sorted(set(scores))


def test_it_says_so_when_nothing_beats_the_defaults(cli, tmp_path, no_pages):
    command = ["tune", "low", "-a", "offset", "--trials", 5, "--plugin", TOY, "--out", tmp_path]
    shown = cli(*command).out
    assert "Tuning did not help" in shown
    assert "--plugin" in shown.partition("Use them with")[2]
    summary = cli(*command, "--json").json
    assert (summary["parameters"], summary["trials"]) == ({"by": 0}, 5)
    assert (summary["test"]["p_value"], summary["test"]["helped"]) == (1, False)


def test_a_gain_that_is_bought_with_time_is_pointed_out(tune, monkeypatch):
    def search(run):
        monkeypatch.setattr(tempra.Run, "seconds", 1 + 100 * run.params["effort"])
        run.offer(2 - run.params["effort"], {"value": 2 - run.params["effort"]})

    effort = tempra.Parameter("effort", 0.0, tune=(0, 1))
    algorithm = tempra.Algorithm("toil", search, parameters=[effort], seconds=None)
    tuning = tune("low", algorithm=algorithm, trials=5, iterations=10)
    assert any("from the time alone" in note for note in tuning.to_dict()["notes"])


def test_overfitting_to_noise_is_not_called_help(tune):
    def search(run):
        value = (run.rng.random() + run.params["x"]) % 1 + 1
        run.offer(value, {"value": value})

    noise = tempra.Algorithm("noise", search, parameters=[tempra.Parameter("x", 0.0, tune=(0, 1))])
    tuning = tune("low", algorithm=noise, trials=9)
    assert tuning.to_dict()["best_trial"] > 0
    assert "did not help" in tuning.verdict


def test_a_failing_trial_loses_to_a_poor_one(tune):
    tuning = tune("low", [{"base": 1}], "flaky", trials=9, seeds=8)
    assert tuning.parameters == {"risky": False}
    assert (tuning.test["held_out"], tuning.test["default_failed"]) == (False, 15)
    assert tuning.test["helped"]


def test_defaults_that_always_raise_stop_the_tuning_and_leave_no_runs(tune, tmp_path):
    parameters = [tempra.Parameter("x", 0.0, tune=(0, 1))]
    with pytest.raises(tempra.PluginError, match="ZeroDivisionError"):
        tune("low", algorithm=tempra.Algorithm("bad", lambda run: 1 / 0, parameters=parameters))
    assert stored_runs(tmp_path / "out") == []


def test_more_trials_extend_a_folder(tune, with_study):
    options = {"algorithm": "aim", "reference": "prove", "iterations": None}
    out = tune("low", trials=11, **options).out
    first, first_runs = read_csv(out / "trials.csv"), stored_runs(out)
    tune("low", trials=15, **options)
    trials, runs = read_csv(out / "trials.csv"), stored_runs(out)
    assert [row["params_x"] for row in trials[:11]] == [row["params_x"] for row in first]
    assert (len(trials), runs[: len(first_runs)]) == (15, first_runs)

    (out / "study.db").write_bytes(b"damaged" * 1000)
    tune("low", trials=15, **options)
    assert (read_csv(out / "trials.csv"), stored_runs(out)) == (trials, runs)
    assert len(load_study(out).trials) == 15

    for change, words in [
        ({"time": 1}, "the budget was 0.2 s and is now 1 s"),
        ({"count": 25}, "low-0-025 is new"),
        ({"ranges": {"y": (0, 0.5)}}, "range of y was 0 to 1 and is now 0 to 0.5"),
    ]:
        with pytest.raises(tempra.InputError, match=words):
            tune("low", **options | change)


def draws(space, count=60):
    return list(map(space.at, np.random.default_rng(0).random((count, len(space.dimensions)))))


def space_of(algorithm, pinned=None, **wishes):
    registry = toolkit.Registry()
    return Space(registry.problem("two-agent"), algorithm, registry, Wishes(pinned or {}, **wishes))


def test_components_are_drawn_with_their_own_parameters_only():
    space = space_of("sa", components=True)
    drawn = draws(space, 150)
    for values in drawn:
        toolkit.configure("two-agent", "sa", values)  # refuses a stray parameter
        assert ("delta" in values) == (values.get("cooling") == "hyperbolic")
        assert space.coordinates(values).keys() <= space.dimensions.keys()
    assert {"cooling" in v for v in drawn if v["acceptance"] == "improving"} == {False}
    assert len({values["neighbourhood"] for values in drawn}) > 4


def test_only_set_and_range_shape_the_space():
    assert space_of("sa").dimensions.keys() == {"heat", "chill"}
    assert space_of("sa", {"heat": 2}).dimensions.keys() == {"chill"}
    on_request = space_of("sa", only=["T0"])
    assert (on_request.defaults(), on_request.coordinates({"T0": None})) == ({"T0": None}, {})
    assert all(20 <= v["delta"] <= 30 for v in draws(space_of("sa1", ranges={"delta": "20:30"})))

    space = space_of("sa", {"delta": "7"}, ranges={"cooling": "linear,hyperbolic"})
    assert {values["cooling"] for values in draws(space)} == {"linear", "hyperbolic"}
    assert space.method({"cooling": "hyperbolic"}).values["delta"] == 7
    assert "delta" not in space.method({"cooling": "linear"}).values


def test_chosen_components_run_and_reach_the_parameter_file(tune):
    options = {"iterations": 30, "compile": False, "reference": "none", "count": 9}
    ranges = {"cooling": ["linear", "hyperbolic"], "acceptance": "metropolis,improving"}
    tuning = tune("two-agent", None, "sa", trials=9, ranges=ranges, params={"delta": 5}, **options)
    assert tuning.to_dict()["failed"] == 0
    file = tuning.out / "parameters.json"
    result = tempra.solve("two-agent", params=file, iterations=1, compile=False)
    assert tuning.parameters.items() <= result.parameters.items()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-a sa1 --only detla", "Did you mean 'delta'"),
        ("-a sa1 --set detla=1", "Did you mean 'delta'"),
        ("-a sa1 --only delta --set delta=1", "both pinned"),
        ("-a sa1 --range delta=5", "write LOW:HIGH"),
        ("-a sa1 --range delta=5:1", "must rise"),
        ("-a sa1 --range delta=0:1:log", "above 0"),
        ("-a sa1 --range delta=-1:1", "too low"),
        ("-a sa1 --range cooling=linaer", "Did you mean 'linear'"),
        ("-a sa1 --trials 0", "too low"),
        ("-a exact", "nothing to tune"),
    ],
)
def test_a_bad_request_is_named(cli, tmp_path, arguments, words):
    outcome = cli("tune", "two-agent", *arguments.split(), "--out", tmp_path)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_naming_a_temperature_tunes_annealing_where_the_problem_has_no_method(tmp_path, no_pages):
    problem = tempra.Problem("first", tempra.Instance, tempra.permutation(5), lambda data, x: x[0])
    options = {"trials": 2, "seeds": 2, "iterations": 20, "progress": False}
    tuning = tempra_tuning.tune(problem, only="T0", out=tmp_path, **options)
    assert tuning.to_dict()["algorithm"] == "sa"


@pytest.mark.parametrize("pinned", [{}, {"max_removed": 2}, {"min_removed": 9}])
def test_no_parameter_is_drawn_above_the_one_that_limits_it(pinned):
    drawn = [pinned | values for values in draws(space_of("alns", pinned), 30)]
    assert all(values["min_removed"] <= values["max_removed"] for values in drawn)
    assert len({(values["min_removed"], values["max_removed"]) for values in drawn}) > 1


def test_a_choice_of_operators_leaves_the_other_defaults_as_they_are():
    space = space_of("alns", only=["repair"])
    assert space.method(space.defaults()).values == toolkit.configure("two-agent", "alns").values
    assert space.pinned_in(space.defaults()) == {"polish": 0.5}
