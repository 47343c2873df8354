"""Folders whose plugins, defaults or release have changed."""

import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import tempra
import tempra_tuning
from tempra import toolkit
from tempra_tuning._runs.code import stamp
from tuning.helpers import TOY, read_csv, stored_runs

pytestmark = pytest.mark.filterwarnings("ignore:Carrying on", "ignore:.*goes on as it began")
FIXTURES = Path(__file__).with_name("fixtures")
PLUGIN = '''
import tempra
from tempra import model

SHIFT = 1

def helper(x):
    """Words."""
    return x + SHIFT  # more words

def search(run):
    value = run.instance.base + helper(run.params["x"])
    run.offer(value, {"value": value})

picked = model.assignment(3)

@picked.each_item(hard=False)
def cost(data, item, taken):
    return 7 * taken

PROBLEM = model.problem("picking", None, picked)
ALGORITHM = tempra.Algorithm("mine", search, parameters=[tempra.Parameter("x", 0.5, tune=(0, 1))])
'''


def loaded(old="", new=""):
    assert old in PLUGIN
    scope = {"__name__": "notebook"}
    exec(PLUGIN.replace(old, new), scope)  # noqa: S102
    return scope["PROBLEM"], scope["ALGORITHM"]


def code_notes(outcome):
    return [note for note in outcome.to_dict()["notes"] if "code" in note]


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ("x + SHIFT", "x - SHIFT", [2]),
        ("SHIFT = 1", "SHIFT = 2", [2]),
        ("7 * taken", "8 * taken", [1]),
        ("hard=False", "hard=True", [1]),
        ("ords", "ards", []),
        ("SHIFT = 1\n", "SHIFT = 1\n\n\ndef other(): pass\n", []),
    ],
)
def test_a_stamp_changes_with_the_code_that_is_reached_and_nothing_else(old, new, changed):
    versions = (loaded(), loaded(old, new))
    before, after = (stamp(problem, [algorithm]).split(".") for problem, algorithm in versions)
    assert [place for place in range(3) if before[place] != after[place]] == changed


@pytest.mark.parametrize(
    ("state", "write"),
    [
        ("seen = {}", "seen[x] = 1"),
        ("seen = [0]", "seen[0] += 1"),
        ("seen = set()", "seen.add(x)"),
        ("seen = 0", "global seen; seen += 1"),
    ],
)
def test_a_plugins_memo_or_counter_is_no_change_of_code(state, write):
    problem, algorithm = loaded("def helper(x):", f"{state}\ndef helper(x):\n    {write}")
    before = stamp(problem, [algorithm])
    algorithm.search.__globals__["helper"](3)
    assert stamp(problem, [algorithm]) == before


def bundled_stamps():
    registry = toolkit.Registry()
    return [stamp(problem, problem.components) for problem in registry.all("problem")]


def test_stamps_are_the_same_in_another_process_and_after_runs():
    for name in ("max-cut", "tsp", "job-shop", "two-agent", "ship-blocks"):
        tempra.solve(name, iterations=1, compile=False)
    script = "from tuning.test_changes import *; print(json.dumps(bundled_stamps()))"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=FIXTURES.parents[1])
    assert json.loads(printed) == bundled_stamps()


def test_a_comparison_says_whose_runs_are_of_older_code(compare):
    assert code_notes(compare(algorithms=[loaded()[1], "offset"])) == []
    assert code_notes(compare(algorithms=[loaded()[1], "offset"], seeds=3)) == []
    with pytest.warns(UserWarning, match="24 of the 24 runs of 'mine' on low were made before"):
        mixed = compare(algorithms=[loaded("SHIFT = 1", "SHIFT = 2")[1], "offset"], seeds=4)
    (note,) = code_notes(tempra_tuning.report(mixed.out))
    assert "24 of the 32 runs of 'mine' on low were made before the algorithm's code" in note


@pytest.mark.filterwarnings("ignore:Changed code")
def test_no_winner_is_named_across_a_change_of_the_objective(tmp_path):
    options = {"out": tmp_path, "seeds": 8, "iterations": 50, "compile": False, "progress": False}
    before, after = (loaded("7 * taken", cost)[0] for cost in ("7 + taken", "3 + taken"))
    tempra_tuning.compare(problems=[before], algorithms=["old=sa"], **options)
    mixed = tempra_tuning.compare(problems=[after], algorithms=["old=sa", "new=sa"], **options)
    assert (mixed.winner, mixed.verdict[:31]) == (None, "No verdict: the code of picking")


def test_a_tuning_of_the_defaults_alone_gives_no_verdict(tune):
    assert tune("low", algorithm=loaded()[1], trials=1).verdict.startswith("No verdict")


def test_a_tuning_says_that_its_runs_are_of_older_code(tune):
    assert code_notes(tune("low", algorithm=loaded()[1], trials=3)) == []
    with pytest.warns(UserWarning, match="before the algorithm's code changed"):
        mixed = tune("low", algorithm=loaded("x + SHIFT", "SHIFT - x")[1], trials=5)
    assert len(code_notes(mixed)) == 1


def fragile(is_mended):
    def search(run):
        if run.params["x"] > 0.5 and not is_mended:
            raise ValueError("not yet")
        value = run.instance.base + 1 - run.params["x"]
        run.offer(value, {"value": value})

    return tempra.Algorithm("fragile", search, parameters=[tempra.Parameter("x", 0.0, tune=(0, 1))])


def test_a_flag_makes_a_comparisons_failed_runs_again_and_no_others(compare):
    def run(is_mended, **options):
        variant = {"name": fragile(is_mended), "label": "high", "params": {"x": 1}}
        return compare(algorithms=[variant, "offset:by=1"], **options)

    assert run(False).to_dict()["failed"] == run(True).to_dict()["failed"] == 16
    again = run(True, retry_failed=True)
    assert (again.winner, again.to_dict()["failed"], code_notes(again)) == ("high", 0, [])
    assert len(stored_runs(again.out)) == 48
    assert tempra_tuning.report(again.out).rows == again.rows


@pytest.mark.filterwarnings("ignore:Changed code")
def test_a_tuning_judges_its_trials_anew_after_the_failed_runs_are_made_again(tune):
    assert tune("low", algorithm=fragile(False), trials=8).parameters["x"] <= 0.5
    again = tune("low", algorithm=fragile(True), trials=8, retry_failed=True)
    assert (again.parameters["x"] > 0.8, again.to_dict()["failed"]) == (True, 0)
    assert again.test["helped"]


def declaring(*parameters):
    def search(run):
        value = run.instance.base + sum(run.params.values())
        run.offer(value, {"value": value})

    return tempra.Algorithm("declared", search, parameters=parameters)


BEFORE = declaring(
    tempra.Parameter("x", 0.5, tune=(0, 1)),
    tempra.Parameter("fixed", 1.0),
    tempra.Parameter("lost", 0.0, tune=(0, 1)),
)
AFTER = declaring(
    tempra.Parameter("x", 7.0, tune=(5, 9)),
    tempra.Parameter("fixed", 2.0),
    tempra.Parameter("gained", 0.0, tune=(0, 1)),
)


def test_a_tuning_goes_on_as_it_began_when_the_declarations_change(tune):
    tune("low", algorithm=BEFORE, trials=4)
    with pytest.warns(UserWarning, match="as it began, with x = 0.5, fixed = 1.0, x from 0 to 1"):
        tuning = tune("low", algorithm=AFTER, trials=12)
    assert (tuning.trials, tuning.to_dict()["failed"]) == (12, 0)
    assert all(float(row["params_x"]) <= 1 for row in read_csv(tuning.out / "trials.csv"))
    assert tuning.parameters.keys() == {"x", "fixed"}
    with pytest.raises(tempra.InputError, match="range of gained was not tuned"):
        tune("low", algorithm=AFTER, only=["x", "gained"])


def test_a_comparison_goes_on_as_it_began_when_the_declarations_change(compare):
    compare(algorithms=BEFORE, seeds=1)
    with pytest.warns(UserWarning, match="as it began, with x=0.5, fixed=1"):
        assert len({row["objective"] for row in compare(algorithms=AFTER).rows}) == 8
    with pytest.raises(tempra.InputError, match=r"x of 'declared' was 0\.5 and is now 7"):
        compare(algorithms=AFTER, params={"x": 7})


RELEASED = {"settings": {"n": 6}, "iterations": 5, "compile": False, "reference": "none"}


@pytest.mark.parametrize("has_study", [True, False])
def test_a_released_tuning_of_alns_extends(tmp_path, no_pages, has_study):
    out = shutil.copytree(FIXTURES / "tune-1-alns", tmp_path / "out")
    before = stored_runs(out)
    options = RELEASED | {"algorithm": "alns", "count": 3, "seeds": 2, "holdout": 0, "out": out}
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        if has_study:
            tempra_tuning.tune("weighted-tardiness", trials=5, **options)
            assert stored_runs(out) == before
        else:
            (out / "study.db").unlink()
        tuning = tempra_tuning.tune("weighted-tardiness", trials=7, **options)
    assert any("polish = 0" in str(each.message) for each in told)
    assert tuning.parameters["polish"] == 0
    assert tuning.parameters["repair"] == "greedy-insertion,blinking-insertion"
    assert (tuning.trials, tuning.to_dict()["failed"]) == (7, 0)
    assert "earlier release" in code_notes(tuning)[0]
    old = {run["algorithm"] for run in before}
    assert len({run["algorithm"] for run in stored_runs(out)} - old) == 2


def test_a_released_comparison_extends(tmp_path, no_pages):
    out = shutil.copytree(FIXTURES / "compare-1-alns", tmp_path / "out")
    options = RELEASED | {"problems": "weighted-tardiness", "algorithms": ["alns", "auto", "sa"]}
    comparison = tempra_tuning.compare(count=2, seeds=2, out=out, **options)
    assert (len(comparison.rows), comparison.to_dict()["failed"]) == (12, 0)
    problem = json.loads((out / "plan.json").read_text())["problems"]["weighted-tardiness"]
    assert problem["algorithms"]["alns"]["parameters"]["polish"] == 0
    assert (
        "of 'alns' on weighted-tardiness are from an earlier release" in code_notes(comparison)[0]
    )


def test_a_released_tuning_gains_trials_under_a_total_time(tmp_path, no_pages):
    out = shutil.copytree(FIXTURES / "tune-1", tmp_path / "out")
    options = {"count": 4, "trials": 6, "total_time": "1h", "plugins": [TOY]}
    assert tempra_tuning.tune("low", algorithm="aim", out=out, **options).trials == 6
