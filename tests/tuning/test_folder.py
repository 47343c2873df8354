import json
import shutil
from pathlib import Path

import pytest

import tempra
import tempra_tuning
from tuning.helpers import stored_runs, without_times

pytestmark = pytest.mark.filterwarnings("ignore:Carrying on", "ignore:.*goes on as it began")
TWO = ["a=offset:noise=1", "b=offset:noise=2"]
FIXTURES = Path(__file__).with_name("fixtures")


def test_more_seeds_algorithms_and_instances_extend_a_folder(compare, tmp_path):
    before = stored_runs(compare(algorithms=TWO[:1], seeds=1, count=2).out)
    extended = compare(algorithms=TWO, seeds=2, count=3)
    after = stored_runs(extended.out)
    assert (after[:2], len(after)) == (before, 12)
    at_once = compare(algorithms=TWO, seeds=2, count=3, out=tmp_path / "other")
    assert without_times(extended.rows) == without_times(at_once.rows)
    assert compare(algorithms=TWO[1:], seeds=1, count=3).rows == extended.rows


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"iterations": 2}, "budget for low was 1 iteration and is now 2 iterations"),
        ({"time": 0.5}, "is now 0.5 s or 1 iteration"),
        ({"seed": 1}, "the seed was 0 and is now 1"),
        ({"count": 7}, "instance low-0-008 is now missing"),
        ({"algorithms": "a=offset:noise=3"}, "noise of 'a' was 1.0 and is now 3.0"),
        ({"algorithms": "a=aim"}, "'a' on low was offset and is now aim"),
    ],
)
def test_a_change_is_refused_by_name(compare, change, words):
    out = compare(algorithms=TWO).out
    before = [(out / name).read_bytes() for name in ("plan.json", "runs.jsonl")]
    with pytest.raises(tempra.InputError, match=words):
        compare(**{"algorithms": TWO} | change)
    assert [(out / name).read_bytes() for name in ("plan.json", "runs.jsonl")] == before


def test_an_edited_instance_is_refused_and_a_moved_one_is_not(compare, tmp_path):
    (tmp_path / "i.json").write_text('{"base": 1}')
    out = compare(problems=f"low={tmp_path}/i.json", algorithms=TWO).out
    moved = (tmp_path / "i.json").rename(tmp_path / "j.json")
    compare(problems=f"low={moved}", algorithms=TWO)
    assert len(stored_runs(out)) == 4
    moved.write_text('{"base": 2}')
    with pytest.raises(tempra.InputError, match=r"j\.json has changed"):
        compare(problems=f"low={moved}", algorithms=TWO)


def test_a_torn_line_does_not_count_and_its_run_is_made_again(compare):
    whole = compare(algorithms=TWO)
    runs = whole.out / "runs.jsonl"
    runs.write_bytes(runs.read_bytes()[:-30])
    partial = tempra_tuning.report(whole.out).to_dict()
    assert (partial["missing"], [line["runs"] for line in partial["standings"]]) == (1, [15, 15])
    assert without_times(compare(algorithms=TWO).rows) == without_times(whole.rows)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("runs.jsonl", '"seed":', '"seed', "runs.jsonl, row 1: damaged"),
        ("runs.jsonl", '"objective":', '"objective":"1","x":', "row 1: damaged"),
        ("plan.json", '"problems"', '"other"', "plan.json: damaged"),
        ("plan.json", '"format_version": 2', '"format_version": 3', "newer Tempra"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(compare, cli, name, old, new, words):
    path = compare(algorithms=TWO).out / name
    path.write_text(path.read_text().replace(old, new, 1))
    outcome = cli("report", path.parent)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_a_folder_serves_one_command(compare, tune, tmp_path):
    compare(algorithms=TWO)
    with pytest.raises(tempra.InputError, match="the command was compare and is now tune"):
        tune("low", algorithm="aim")
    with pytest.raises(tempra.InputError, match="cannot write there"):
        compare(algorithms=TWO, out=tmp_path / "out" / "results.csv")
    with pytest.raises(tempra.InputError, match="not a folder of"):
        tempra_tuning.report(tmp_path)


@pytest.mark.parametrize("name", ["compare-1", "tune-1", "compare-2", "tune-2"])
def test_a_folder_of_each_format_opens(tmp_path, no_pages, name):
    out = shutil.copytree(FIXTURES / name, tmp_path / "odd ?%# name")
    stored = json.loads((out / "summary.json").read_text())
    summary = tempra_tuning.report(out).to_dict()
    assert summary.keys() >= stored.keys()
    for key in ("runs", "winner", "parameters", "best_trial"):
        assert summary.get(key) == stored.get(key)


@pytest.mark.filterwarnings("ignore:Changed code")
def test_folders_of_format_2_extend(compare, tune, tmp_path):
    tuned, compared = (shutil.copytree(FIXTURES / n, tmp_path / n) for n in ("tune-2", "compare-2"))
    assert tune("low", algorithm="aim", count=4, seeds=2, trials=6, out=tuned).trials == 6
    assert len(compare(algorithms=["offset:noise=1", "aim"], count=6, out=compared).rows) == 24
    assert len(stored_runs(compared)) == 24


def test_a_folder_keeps_its_operators_when_a_release_adds_one(tmp_path):
    options = {"problems": "weighted-tardiness", "count": 1, "iterations": 20, "out": tmp_path}
    options |= {"reference": "none", "compile": False, "progress": False}
    fewer = "greedy-insertion,blinking-insertion"
    tempra_tuning.compare(algorithms="alns", params={"repair": fewer}, seeds=1, **options)
    with pytest.warns(UserWarning, match="Carrying on"):
        assert len(tempra_tuning.compare(algorithms="alns", seeds=2, **options).rows) == 2
