"""Runs here take no time: they move the clocks on."""

import heapq
import json
import re
import time

import pytest

import tempra
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import perform
from tempra_tuning._runs.timing import parse_total_time
from tuning.helpers import TOY, stored_runs

pytestmark = pytest.mark.filterwarnings("ignore:Carrying on", "ignore:Ctrl-C")


class Clocks:
    __slots__ = ("passed", "stop_at")  # or the time would count as part of an algorithm's code

    def __init__(self, monkeypatch):
        self.passed, self.stop_at = 0.0, None
        for name in ("monotonic", "time", "perf_counter"):
            real = getattr(time, name)
            monkeypatch.setattr(time, name, lambda real=real: real() + self.passed)

    def share_out(self, monkeypatch, workers):
        """Runs are still made one by one, but each starts when the first worker would be free."""

        def lines(_runner, tasks, _deadline):
            free = [self.passed] * workers
            for task in tasks:
                self.passed = heapq.heappop(free)
                line = perform(task)
                heapq.heappush(free, self.passed)
                yield task, line
            self.passed = max(free)

        monkeypatch.setattr(Runner, "_lines", lines)
        monkeypatch.setattr(Runner, "size", workers)

    def algorithm(self, name="toil", seconds=lambda x: 100, best=0.9):
        def search(run):
            if self.stop_at is not None and self.passed >= self.stop_at:
                raise KeyboardInterrupt
            while run.running():
                self.passed += seconds(run.params["x"]) / 10
                run.iterations += 1
            value = run.instance.base + 10 * abs(run.params["x"] - best) + run.rng.random()
            run.offer(value, {"value": value})

        parameters = [tempra.Parameter("x", 0.1, tune=(0, 1))]
        return tempra.Algorithm(name, search, parameters=parameters)


@pytest.fixture
def clocks(monkeypatch):
    return Clocks(monkeypatch)


FREE = {"count": None, "seeds": None, "iterations": 10}


@pytest.mark.parametrize(
    ("given", "seconds"), [(90, 90), ("1.5", 1.5), ("20m", 1200), (" 2H", 7200), ("1h 30min", 5400)]
)
def test_a_total_time_is_read(given, seconds):
    assert parse_total_time(given) == seconds


@pytest.mark.parametrize("given", ["soon", "0", -1, "nan", "inf", "2 months", "1h30", "", True])
def test_what_is_no_time_is_refused(given):
    with pytest.raises(tempra.InputError, match="20m"):
        parse_total_time(given)


@pytest.mark.parametrize(
    ("hours", "seconds", "best"),
    [
        (2, lambda x: 100, 0.9),
        (6, lambda x: 40 + 300 * x, 0.9),  # the trials are far slower than the timed runs
        (2, lambda x: 100, 0.1),  # the defaults are best
    ],
)
def test_a_tuning_ends_in_time_with_a_verdict_from_whole_runs(tune, clocks, hours, seconds, best):
    algorithm = clocks.algorithm(seconds=seconds, best=best)
    tuning = tune("low", algorithm=algorithm, total_time=f"{hours}h", **FREE)
    assert clocks.passed == pytest.approx(hours * 3600, rel=0.1)
    assert tuning.verdict.startswith("Tuning helped" if best == 0.9 else "Tuning did not help")
    assert tuning.test["instances"] >= 6
    assert {run["iterations"] for run in stored_runs(tuning.out)} == {10}


@pytest.mark.parametrize("slowing", [1, 5])
def test_two_workers_with_room_for_fifty_runs_end_in_time(tune, clocks, monkeypatch, slowing):
    clocks.share_out(monkeypatch, 2)
    algorithm = clocks.algorithm(seconds=lambda x: 1000 * slowing ** (x - 0.1))
    tuning = tune("low", algorithm=algorithm, total_time=26_000, seed=1, **FREE)
    assert clocks.passed == pytest.approx(26_000, rel=0.1)
    assert tuning.test["helped"]


def test_a_slow_spell_does_not_give_the_searchs_time_to_the_test(tune, clocks):
    algorithm = clocks.algorithm(seconds=lambda x: 1000 if 1500 < clocks.passed < 12_000 else 100)
    tuning = tune("low", algorithm=algorithm, total_time=40_000, **FREE)
    assert clocks.passed == pytest.approx(40_000, rel=0.1)
    assert tuning.to_dict()["runs"] > len(stored_runs(tuning.out)) / 2


def test_a_stopped_tuning_carries_on_with_the_time_that_is_left(tune, clocks, capsys):
    options = {"algorithm": clocks.algorithm(), **FREE}
    clocks.stop_at = 5000
    with pytest.raises(KeyboardInterrupt):
        tune("low", total_time="4h", **options)
    assert "Plan for 4 h: a run takes 100 s" in capsys.readouterr().err
    clocks.stop_at = None
    tuning = tune("low", total_time="4h", **options)
    assert clocks.passed == pytest.approx(4 * 3600, rel=0.1)

    runs = stored_runs(tuning.out)
    assert tune("low", total_time="4h", **options).to_dict() == tuning.to_dict()
    assert stored_runs(tuning.out) == runs
    assert tune("low", total_time="7h", **options).trials > tuning.trials
    assert clocks.passed == pytest.approx(7 * 3600, rel=0.1)


@pytest.mark.parametrize("count", [None, 500, 7])
def test_a_comparison_ends_in_time_with_a_verdict(compare, clocks, count):
    algorithms = [clocks.algorithm("near", best=0.2), clocks.algorithm("far", lambda x: 30)]
    options = FREE | {"algorithms": algorithms, "count": count, "total_time": "2h"}
    clocks.stop_at = 3000
    with pytest.raises(KeyboardInterrupt):
        compare(**options)
    clocks.stop_at = None
    comparison = compare(**options)
    assert clocks.passed == pytest.approx(7200, rel=0.1)
    summary = comparison.to_dict()
    assert (comparison.winner, summary["missing"]) == ("near", 0)
    assert summary["instances"] == (7 if count == 7 else pytest.approx(7200 / 130, rel=0.1))
    assert compare(**options).rows == comparison.rows


@pytest.mark.parametrize("command", ["tune", "compare"])
@pytest.mark.parametrize("seconds", [100, 3000])
def test_too_little_time_is_refused_early_and_the_advice_works(request, clocks, command, seconds):
    first, second = (clocks.algorithm(name, lambda x: seconds) for name in "ab")
    options = {"algorithms": [first, second]}
    if command == "tune":
        options = {"problem": "low", "algorithm": first}
    run = request.getfixturevalue(command)
    with pytest.raises(tempra.InputError, match="too little to conclude anything") as refusal:
        run(total_time=1100, **options, **FREE)
    assert clocks.passed <= 600
    advice = re.search(r"--total-time (\w+)", str(refusal.value))[1]
    assert run(total_time=advice, **options, **FREE).to_dict()["runs"] >= 12


def test_runs_whose_time_limits_cannot_fit_are_refused_before_any(cli, tmp_path):
    command = ["compare", "-p", "low", "-a", "offset", "-a", "aim", "--time", 60, "--plugin", TOY]
    outcome = cli(*command, "--total-time", "5m", "--out", tmp_path)
    assert (outcome.status, "needs 12 runs" in outcome.err, stored_runs(tmp_path)) == (2, True, [])


@pytest.mark.parametrize(("seconds", "names_flag"), [(2, False), (100, True)])
@pytest.mark.parametrize("command", ["tune", "compare"])
def test_without_a_total_time_the_length_is_foretold(
    request, clocks, capsys, command, seconds, names_flag
):
    algorithm = clocks.algorithm(seconds=lambda x: seconds)
    options = {"algorithms": algorithm}
    if command == "tune":
        options = {"problem": "low", "algorithm": algorithm, "trials": 12, "count": 15}
    request.getfixturevalue(command)(iterations=10, **options)
    said = capsys.readouterr().err.splitlines()[0]
    amount, unit = re.search(r"will take about ([\d.]+) (\w+)", said).groups()
    assert parse_total_time(amount + unit) == pytest.approx(clocks.passed, rel=0.25)
    assert ("--total-time" in said) == names_flag


def test_the_plan_has_the_time_spent_before_the_job_ends(compare, clocks, tmp_path):
    spent = []

    def seconds(_x):
        spent.append(json.loads((tmp_path / "out" / "plan.json").read_text())["spent"])
        return 100

    compare(algorithms=clocks.algorithm(seconds=seconds), total_time=1000, **FREE)
    assert max(spent) > 700
