"""What is worth tuning, a problem's own knobs, and the command that uses the result."""

import json
import random
import shlex
from pathlib import Path
from typing import Literal

import pydantic
import pytest

import tempra
from tuning.helpers import TOY, read_csv, stored_runs


class Knobs(tempra.Instance):
    base: float = 100.0
    penalty: float = pydantic.Field(1.0, gt=0, le=100)
    style: Literal["plain", "bold"] = "plain"
    price: float = 0.0
    floor: float = 0.0


def _check(instance, solution):
    faults = ["below the floor"] * (solution["value"] < instance.base + instance.floor)
    return tempra.Verdict(solution["value"] + instance.price, violations=faults)


def _search(run):
    """Best with a penalty of 30 and in bold. It claims a bound that holds for its settings only."""
    given = run.instance
    value = given.base + given.floor + abs(given.penalty - 30) + 20 * (given.style == "plain")
    run.prove(value + given.price)
    run.offer(value + given.price, {"value": value})


KNOBS = tempra.Problem(
    "knobs",
    Knobs,
    check=_check,
    generate=lambda rng: {"base": 100 + rng.random()},
    components=[tempra.Algorithm("steered", _search)],
    auto="steered",
)


@tempra.hookimpl
def tempra_problems():
    return [KNOBS]


def test_settings_that_steer_the_search_are_tuned_and_reach_solve_and_compare(tune, compare, cli):
    tuning = tune(KNOBS, only=["penalty", "style"], trials=24)
    assert tuning.settings == {"penalty": pytest.approx(30, abs=8), "style": "bold"}
    assert (tuning.parameters, tuning.test["helped"]) == ({}, True)
    others = (run for run in stored_runs(tuning.out) if "bold" in run["algorithm"])
    assert {(run["status"], run["bound"]) for run in others} == {("feasible", None)}

    file = tuning.out / "parameters.json"
    objective = 100 + abs(tuning.settings["penalty"] - 30)
    assert tempra.solve(KNOBS, params=file).objective == objective
    shown = cli("solve", "knobs", "--params", file, "--plugin", __file__, "--json")
    assert shown.json["objective"] == objective
    options = {"problems": KNOBS, "out": tuning.out / "check"}
    assert compare(algorithms=["steered", f"tuned={file}"], **options).winner == "tuned"


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"price": "-5:5"}, "changes the objective.* With price=.*own settings"),
        ({"floor": "-90:0"}, "changes the objective.* breaks a rule.*below the floor"),
        ({"penalty": "1:200"}, "the most is 100"),
    ],
)
def test_a_setting_that_changes_the_objective_is_refused(tune, tmp_path, ranges, words):
    with pytest.raises(tempra.InputError, match=words):
        tune(KNOBS, ranges=ranges)
    assert stored_runs(tmp_path / "out") == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--set T0=5 --set T_end=1", "nothing to tune (heat has no effect while T0 has a value"),
        ("--only T0 --only heat", "heat has no effect while T0 is tuned"),
        ("--set selector=ucb --set neighbourhood=swap --only window", "one neighbourhood"),
    ],
)
def test_idle_parameters_are_not_tuned(cli, tmp_path, arguments, words):
    outcome = cli("tune", "two-agent", "-a", "sa", *arguments.split(), "--out", tmp_path)
    assert (outcome.status, words in " ".join(outcome.err.split())) == (2, True)


def test_a_small_space_is_tried_once_and_then_the_search_stops(tune):
    def search(run):
        value = 10 + abs(run.params["size"] - 3) + run.params["flag"] + run.rng.random()
        run.offer(value, {"value": value})

    size, flag = tempra.Parameter("size", 1, tune=(1, 7)), tempra.Parameter("flag", True, tune=True)
    tuning = tune("low", algorithm=tempra.Algorithm("few", search, parameters=[size, flag]))
    rows, runs = read_csv(tuning.out / "trials.csv"), stored_runs(tuning.out)
    assert len({(row["params_size"], row["params_flag"]) for row in rows}) == len(rows) == 14
    assert len({(run["algorithm"], run["seed"]) for run in runs}) == len(runs)
    assert tuning.parameters == {"size": 3, "flag": False}
    assert any("used up" in note for note in tuning.to_dict()["notes"])


@pytest.mark.parametrize("has_file", [True, False])
def test_the_suggested_command_runs_as_printed(cli, tmp_path, monkeypatch, no_pages, has_file):
    monkeypatch.chdir(tmp_path)
    Path("my toy.py").write_text(TOY.read_text())
    Path("it's.json").write_text('{"h": 1}')
    source = ["it's.json", "--with", "base=7"] if has_file else ["--with", "around=7"]
    options = ["-a", "aim", "--trials", 3, "--iterations", 9, "--plugin", "my toy.py"]
    shown = cli("tune", "low", *source, *options, "--out", "tuned here").out
    printed = shown.partition("Use them with: ")[2].splitlines()[0]
    assert printed in cli("report", "tuned here").out
    result = cli(*shlex.split(printed)[1:], "--json").json
    assert (
        result["parameters"]
        == json.loads(Path("tuned here/summary.json").read_text())["parameters"]
    )
    assert 7 <= result["objective"] < 30


def test_inert_numbers_and_choices_seldom_raise_an_alarm(tune, tmp_path):
    def search(run):
        """The values only pick the stream of the noise."""
        noise = random.Random(f"{run.seed} {dict(run.params)}").expovariate(1)
        run.offer(100 + noise, {"value": 100 + noise})

    colour = tempra.Parameter("colour", "red", choices=("red", "green", "blue"), tune=True)
    parameters = [tempra.Parameter("size", 1, tune=(1, 3)), colour]
    algorithm = tempra.Algorithm("inert", search, parameters=parameters)

    def has_alarm(seed):
        options = {"count": 9, "holdout": 0.67, "out": tmp_path / str(seed)}
        summary = tune("low", algorithm=algorithm, seed=seed, **options).to_dict()
        effects = (f["beta"] or f["curvature"] for f in summary["influence"]["factors"])
        return summary["test"]["helped"] or any(effects)

    # At a level of 5 %, three in twelve have a chance of 2 %.
    assert sum(map(has_alarm, range(12))) <= 2
