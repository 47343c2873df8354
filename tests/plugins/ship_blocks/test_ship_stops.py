import shutil
import threading
from pathlib import Path

import pytest
from hypothesis import given

import tempra
from plugins.ship_blocks.oracle import PROBLEM, load, solve, yard, yards
from tempra_plugins.ship_blocks import _auto, _decoder, _starts
from tempra_plugins.ship_blocks._plans import as_solution


class StopAtLook(threading.Event):
    """Is set from its n-th reading on, so a run can be stopped wherever it looks."""

    def __init__(self, look=float("inf")):
        super().__init__()
        self.look, self.looks = look, 0

    def is_set(self):
        self.looks += 1
        return self.looks >= self.look


def outcome(result):
    return result.solution, result.iterations, result.stop_reason


def generated(n, **settings):
    return tempra.generate(PROBLEM, {"n": n, "linked": 0.1, "assigned": 0.3} | settings)[0]


@pytest.mark.parametrize(
    "options",
    [{"iterations": 600}, {"iterations": 150, "params": {"beam_share": 1}}, {"patience": 300}],
)
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, monkeypatch, options):
    monkeypatch.setattr(_starts, "BETWEEN_STOPS", 16)
    monkeypatch.setattr(_decoder, "BETWEEN_STOPS", 16)
    instance, options, never = generated(40), options | {"compile": True}, StopAtLook()
    unbroken = solve(instance, stop=never, **options)
    for look in range(1, never.looks - 5, never.looks // 12):
        options["checkpoint"] = tmp_path / f"{look}.json"
        assert solve(instance, stop=StopAtLook(look), **options).stop_reason == "interrupted"
        solve(instance, stop=StopAtLook(7), **options)
        assert outcome(solve(instance, **options)) == outcome(unbroken)


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("options", [{"iterations": 1500}, {"patience": 200}])
def test_a_resumed_run_with_dues_equals_an_unbroken_one(tmp_path, objective, options):
    instance, never = load(generated(30, due_share=0.8), objective=objective), StopAtLook()
    options = options | {"compile": True, "params": {"beam_share": 0.2}}
    unbroken = solve(instance, stop=never, **options)
    assert unbroken.iterations >= 200
    for back in (4, 7, 11, 16, never.looks // 2):
        options["checkpoint"] = tmp_path / f"{back}.json"
        solve(instance, stop=StopAtLook(never.looks - back), **options)
        assert outcome(solve(instance, **options)) == outcome(unbroken)


@pytest.mark.parametrize(
    ("phase", "options"),
    [
        ("beam", {"iterations": 60}),
        ("annealing", {"iterations": 120, "params": {"beam_share": 0.0}}),
    ],
)
def test_a_checkpoint_of_version_1_resumes(tmp_path, phase, options):
    stored = Path(__file__).with_name("fixtures")
    checkpoint = shutil.copy(stored / f"checkpoint-1-{phase}.json", tmp_path)
    resumed = solve(stored / "instance.json", checkpoint=checkpoint, **options)
    assert outcome(resumed) == outcome(solve(stored / "instance.json", **options))


@pytest.mark.parametrize("algorithm", ["auto", "blf"])
def test_a_stop_cuts_the_first_plan_short(algorithm):
    instance = generated(1000)
    hasty = solve(instance, algorithm, time=0, compile=True)
    assert hasty.status == "feasible"
    assert hasty.objective > solve(instance, "blf", compile=True).objective


@given(yards())
def test_a_plan_finished_in_haste_is_valid(raw):
    def search(run):
        data = run.data
        state = _starts.first_order(run.instance, data, run.rng, lambda: True)
        for plan in (
            data.plans[_decoder.TRIAL].copy(),
            _decoder.decoded(data, state, lambda: True),
        ):
            solution = as_solution(run.instance, data.yard, plan)
            assert not tempra.verify(PROBLEM, raw, solution).violations

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_starts, "BETWEEN_STOPS", 2)
        patch.setattr(_decoder, "BETWEEN_STOPS", 2)
        patch.setattr(_decoder, "_HASTY_BOXES_IN_ALL", 2)
        solve(raw, tempra.Algorithm("hasty", search))


def test_a_yard_with_slow_moves_is_not_annealed(monkeypatch):
    assert "neighbourhoods" in solve(generated(40), iterations=2000, compile=True).statistics
    monkeypatch.setattr(_auto, "_MOST_EFFORT_TO_ANNEAL", 0)
    assert "neighbourhoods" not in solve(generated(40), iterations=2000, compile=True).statistics


def test_bounds_are_not_carried_over_to_another_yard():
    raw = yard([(5, 2)], (1, 2, 2), (1, 2, 2))
    assert [solve(load(raw, clearance=gap), "blf").bound for gap in (0, 2, 0)] == [1, 2, 1]
