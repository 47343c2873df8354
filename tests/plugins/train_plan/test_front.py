"""The front of operating against passenger cost."""

import threading

import pytest

import tempra
from plugins.train_plan.cases import flow, line
from tempra_plugins.train_plan._problem import PROBLEM

RAW = line(flow("A", "C", 400, 520, 240), train_cost=1500)


def front(raw=RAW, **options):
    options = {"front": True, "compile": False, "iterations": 30, "params": {"alphas": 3}} | options
    return tempra.solve(PROBLEM, raw, **options)


@pytest.mark.parametrize("limits", [{}, {"max_trains": 1, "vehicle_capacity": 10}])
def test_a_weighted_sum_of_a_point_is_the_usual_objective(limits):
    """One train cannot carry everybody, so the penalty counts."""
    raw = RAW | limits
    result = front(raw)
    assert tempra.verify(PROBLEM, raw, result).feasible
    assert (result.metrics["unserved"] > 0) if limits else len(result.front) == 3
    for point in result.front:
        operating, passenger = point["objectives"]
        usual = tempra.verify(PROBLEM, raw | {"alpha": 0.3}, point["solution"])
        assert usual.objective == pytest.approx(0.3 * operating + 0.7 * passenger)


def test_a_stopped_sweep_keeps_its_points_and_goes_on(tmp_path):
    stop = threading.Event()

    def halt(event):
        if event.iterations >= 10:
            stop.set()

    stopped = front(stop=stop, observers=[halt], checkpoint=tmp_path / "c.json")
    assert (stopped.stop_reason, stopped.iterations, len(stopped.front)) == ("interrupted", 10, 1)
    resumed = front(checkpoint=tmp_path / "c.json")
    assert (resumed.front, resumed.iterations) == (front().front, 30)
    assert len(resumed.front) == 3
