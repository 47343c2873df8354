"""`compare` and `tune` with ranked objectives and with fronts."""

import functools
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

import tempra
import tempra_tuning
from framework.objectives import cases
from tempra_tuning._statistics import in_order
from tuning.helpers import TOY, read_csv

GOALS = Path(__file__).with_name("toy_goals.py")
FIXTURES = Path(__file__).with_name("fixtures")


@pytest.fixture
def compare(compare):
    return functools.partial(compare, problems="fleet", plugins=[GOALS, TOY], seeds=1)


@pytest.fixture
def tune(tune):
    return functools.partial(tune, "fleet", plugins=[GOALS])


def order_of(comparison):
    return [line["algorithm"] for line in comparison.to_dict()["standings"]]


def test_places_and_leads_are_those_of_a_sum_with_huge_weights():
    scores = np.random.default_rng(0).integers(0, 3, (40, 4, 3)).astype(float)
    sums = scores @ [100, 10, 1]
    assert (in_order.places(scores) == in_order.places(sums[..., None])).all()
    differences = scores[:, 0] - scores[:, 1]
    deciding = [next((d * 10.0**-n for n, d in enumerate(row) if d), 0) for row in differences]
    leads = in_order.leads(differences)
    assert (np.sign(leads) == np.sign(deciding)).all()
    assert (np.argsort(abs(leads), stable=True) == np.argsort(np.abs(deciding), stable=True)).all()


@pytest.mark.parametrize("power", [3, 17])
def test_a_later_objective_settles_ties_and_nothing_else(compare, power):
    algorithms = [
        "rich=one:vans=1:profit=1000000",
        "poor=one",
        "best=one:profit=1",
        "no=one:vans=-1",
    ]
    comparison = compare(algorithms=algorithms, settings={"power": power}, count=9)
    assert (order_of(comparison), comparison.winner) == (["best", "poor", "rich", "no"], "best")
    row = read_csv(comparison.out / "results.csv")[0]
    assert int(row["objective_profit"]) - int(row["objective_vans"]) == 999_999
    gaps = comparison.to_dict()["problems"]["fleet"]["mean_gaps"]
    assert (gaps["best"], gaps["no"]) == ([0, 0], [None, None])
    assert gaps["poor"][0] == 0 < gaps["poor"][1]
    assert gaps["rich"][0] > 0 > gaps["rich"][1]


def test_best_known_values_may_be_named_after_the_objectives(compare, tmp_path):
    (tmp_path / "a.json").write_text('{"base": 110}')
    (tmp_path / "best_known.csv").write_text("instance,vans,profit\na.json,100,220\n")
    comparison = compare(problems=f"fleet={tmp_path / 'a.json'}", algorithms="one", count=None)
    assert comparison.to_dict()["problems"]["fleet"]["mean_gaps"] == {"one": [10, 50]}


def test_fronts_are_judged_by_hypervolume(compare):
    algorithms = ["far=stairs:loss=40", "farther=stairs:loss=50", "stairs", "all=stairs:stride=1"]
    comparison = compare(algorithms=algorithms, front=True, count=9)
    assert (order_of(comparison), comparison.winner) == (["all", "stairs", "far", "farther"], "all")
    # The corner is a tenth of the extent past (10, 0), so the steps have the heights 1 to 11.
    volumes = {row["algorithm"]: (row["points"], row["hypervolume"]) for row in comparison.rows}
    assert volumes == {"all": (11, 66), "stairs": (3, 46), "far": (3, 0), "farther": (3, 0)}
    row = comparison.rows[2]
    assert row["gap"] == pytest.approx(100 * 20 / 66)
    assert row["corner"] == [row["objective"] + 11, row["objective"] - 1]


def test_fronts_of_a_single_point(compare):
    comparison = compare(algorithms=["one", "rich=one:profit=1"], front=True)
    assert comparison.winner == "rich"


def test_problems_of_one_and_of_several_objectives_rank_together(compare):
    def search(run):
        loss = run.params["loss"]
        if run.problem.objectives:
            run.offer((1, -loss), {"vans": 1, "profit": -loss})
        else:
            run.offer(1 + loss, {"value": 1 + loss})

    both = tempra.Algorithm("both", search, parameters=[tempra.Parameter("loss", 0)])
    worse = {"name": both, "label": "worse", "params": {"loss": 1}}
    summary = compare(problems=["low", "fleet"], algorithms=[worse, both], count=3).to_dict()
    assert (summary["winner"], summary["pairs"][0]["wins"]) == ("both", 6)


def test_an_objective_that_only_turns_out_to_give_a_tuple(compare):
    knapsack = cases.knapsack(objectives=(), maximize=False)
    options = {"problems": knapsack, "count": None, "iterations": 300, "compile": False}
    [row] = compare(**options).rows
    assert (row["objective_1"], row["objective_2"]) == (0, 0)


def test_what_has_no_front_is_refused_before_any_run(compare, tmp_path):
    with pytest.raises(tempra.InputError, match="tsp has one"):
        compare(problems="tsp", count=None, front=True)
    with pytest.raises(tempra.InputError, match="not fronts"):
        compare(algorithms="stairs", front=True, best_known=tmp_path / "known.csv")
    assert not (tmp_path / "out").exists()


def test_a_folder_keeps_to_its_objectives(compare, tune, tmp_path):
    compare(algorithms="stairs", front=True)
    for other in (False, 5):
        with pytest.raises(tempra.InputError, match="was for the front of vans, profit and is now"):
            compare(algorithms="stairs", front=other)
    tune(algorithm="stairs", trials=2, out=tmp_path / "tuned")
    with pytest.raises(tempra.InputError, match="is now for the front"):
        tune(algorithm="stairs", front=True, out=tmp_path / "tuned")


@pytest.mark.parametrize("damage", [{"front": [[1]]}, {"front": []}, {"objectives": [1, None]}])
def test_a_damaged_front_is_named(compare, damage):
    runs = compare(algorithms="stairs", front=True, count=1).out / "runs.jsonl"
    runs.write_text(json.dumps(json.loads(runs.read_text()) | damage) + "\n")
    with pytest.raises(tempra.InputError, match="row 1: damaged"):
        tempra_tuning.report(runs.parent)


def test_tuning_gains_in_a_later_objective_only_what_costs_no_earlier(tune):
    tuning = tune(algorithm="grasping")
    assert (tuning.parameters, tuning.test["helped"]) == ({"greed": 6}, True)
    assert tuning.test["mean_gaps"]["vans"] == [0, 0]
    assert "then in profit 0.00 % against" in tuning.verdict


def test_tuning_a_front(tune, cli):
    tuning = tune(algorithm="stairs", front=True)
    assert (tuning.parameters, tuning.test["helped"]) == ({"stride": 1}, True)
    assert tuning.test["default_gap"] == pytest.approx(100 * 20 / 66)
    solved = cli(*shlex.split(tuning.to_dict()["command"])[1:], "--json")
    assert len(solved.json["front"]) == 11


@pytest.mark.parametrize("front", [False, True])
def test_a_setting_that_changes_a_later_objective_cannot_be_tuned(tune, front):
    options = {"algorithm": "stairs", "front": front, "trials": 3, "count": 6}
    with pytest.raises(tempra.InputError, match="changes the objective"):
        tune(only="tilt", ranges={"tilt": (0, 9)}, **options)
    assert tune(only="idle", ranges={"idle": (0, 9)}, **options).to_dict()["failed"] == 0


def test_a_stored_folder_with_a_front_and_ranked_objectives(cli, tmp_path):
    """Made from its experiment file. The fixture is never rewritten."""
    out = Path(shutil.copytree(FIXTURES / "compare-2-several", tmp_path / "out"))
    stored = json.loads((out / "summary.json").read_text())
    shown = cli("report", out).out
    summary = json.loads((out / "summary.json").read_text())
    assert {key: summary[key] for key in stored} == stored
    assert "Mean gap % by objective" in shown
    page = (out / "report.html").read_text()
    assert "<h2>Fronts</h2>" in page
    assert "The mean gap in each objective" in page


def test_an_experiment_file_of_version_2(compare):
    file = FIXTURES / "compare-2-several" / "experiment.toml"
    problems = compare(file, problems=None, count=1, iterations=50).to_dict()["problems"]
    assert (problems["fleet"]["front"], problems["two-agent-max-cost"]["front"]) == (False, True)
