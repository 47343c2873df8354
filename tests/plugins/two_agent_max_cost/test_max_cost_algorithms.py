import math
import threading

import pytest
from hypothesis import given, settings

import tempra
from plugins.two_agent_max_cost import oracle
from tempra_plugins.two_agent_max_cost import _deadlines, _exact

NAME = "two-agent-max-cost"


def points(result):
    return [(point["cost_a"], point["cost_b"]) for point in result.solution["front"]]


@settings(max_examples=60)
@given(oracle.instances())
def test_all_three_algorithms_equal_brute_force(instance):
    front = oracle.front(instance)
    assert points(tempra.solve(NAME, instance, "algorithm-c")) == front
    middle = front[len(front) // 2][1]
    offered = tempra.solve(NAME, instance | {"bound": middle}, front=True)
    assert [tuple(p["objectives"]) for p in offered.front] == front[len(front) // 2 :]
    assert offered.metrics["front_complete"]
    for cost_a, cost_b in front:
        bounded = instance | {"bound": cost_b}
        constrained = tempra.solve(NAME, bounded, "algorithm-a")
        assert (constrained.status, constrained.objective) == ("optimal", cost_a)
        pareto = tempra.solve(NAME, instance | {"bound": cost_b + 1e-6}, "algorithm-b")
        assert pareto.metrics == {"cost_a": cost_a, "cost_b": cost_b}
    if any(job["agent"] == "B" for job in instance["jobs"]):
        refused = tempra.solve(NAME, instance | {"bound": front[-1][1] - 1e-6})
        assert (refused.status, refused.metrics) == ("infeasible", {"least_bound": front[-1][1]})


@settings(max_examples=20)
@given(oracle.instances())
def test_annealing_meets_a_tight_bound_and_the_optimum(instance):
    cost_a, cost_b = oracle.front(instance)[-1]
    found = tempra.solve(NAME, instance | {"bound": cost_b}, "sa", iterations=500, compile=False)
    assert found.objective == cost_a


@pytest.mark.parametrize("cost", ["lateness", "tardiness", "table"])
def test_a_long_front_equals_solving_each_point_afresh(cost):
    (instance,) = tempra.generate(NAME, {"n": 30, "cost": cost, "b": -0.3})
    afresh, bound = [], 1e300
    while (at := tempra.solve(NAME, instance, "algorithm-b", settings={"bound": bound})).feasible:
        afresh.append((at.metrics["cost_a"], at.metrics["cost_b"]))
        bound = math.nextafter(afresh[-1][1], -math.inf)
    assert len(afresh) > 3
    assert points(tempra.solve(NAME, instance)) == afresh


def test_points_closer_than_one_are_all_found():
    jobs = [{"agent": agent, "processing_time": 0.1} for agent in "AB"]
    result = tempra.solve(NAME, {"jobs": jobs, "cost": "completion", "b": 0.1})
    assert points(result) == [(0.2, 0.5), (0.5, 0.2)]


def test_times_with_all_their_digits():
    jobs = [{"agent": agent, "processing_time": k / 7} for k, agent in enumerate("ABABAB", 1)]
    instance = {"jobs": jobs, "cost": "completion", "b": math.pi, "bound": 30}
    found = tempra.solve(NAME, instance, "sa", iterations=500, compile=False)
    assert found.objective == tempra.solve(NAME, instance).objective


def test_a_compiled_run_equals_an_interpreted_one():
    slow, fast = (
        tempra.solve(NAME, None, "sa", iterations=2000, compile=flag) for flag in (False, True)
    )
    assert fast.compiled
    assert (fast.objective, fast.solution) == (tempra.solve(NAME).objective, slow.solution)


def test_an_optimal_start_still_gives_the_front():
    warm = tempra.solve(NAME, start=tempra.solve(NAME, None, "algorithm-a"))
    assert points(warm) == points(tempra.solve(NAME))


def test_a_front_that_is_cut_short_says_so(monkeypatch):
    with pytest.warns(UserWarning, match="cut short at 1 points"):
        result = tempra.solve(NAME, iterations=2)
    assert (result.status, result.metrics["front_complete"]) == ("optimal", False)
    monkeypatch.setattr(_exact, "_MOST_IDS_IN_FRONT", 10)
    with pytest.warns(UserWarning, match="cut short at 2 points"):
        assert tempra.solve(NAME).stop_reason == "size"


def test_an_interrupted_sweep_gives_a_schedule_and_no_proof():
    (instance,) = tempra.generate(NAME, {"n": 400})
    stop = threading.Event()
    stop.set()
    result = tempra.solve(NAME, instance, stop=stop)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")


def test_the_front_is_listed_and_plotted():
    result = tempra.solve(NAME)
    assert "(0, 59) (8.75, 28.5) (39, 5)" in str(result)
    assert [row["cost_a"] for row in result.table() if row["chosen"]] == [result.objective]
    drawn = result.plot().subfigs[0].axes[0].lines[1].get_xydata()
    assert list(map(tuple, drawn)) == points(result)


@pytest.mark.parametrize("cost", ["lateness", "tardiness", "table"])
def test_the_least_bound_of_many_jobs_takes_few_exact_steps(monkeypatch, cost):
    (instance,) = tempra.generate(NAME, {"n": 300, "pro": 1, "cost": cost, "alpha": 1})
    best_for_b = tempra.solve(NAME, instance, "algorithm-b").metrics["cost_b"]
    steps, exact_step = [], _deadlines._worst_overrun
    monkeypatch.setattr(_deadlines, "_worst_overrun", lambda *a: steps.append(a) or exact_step(*a))
    refused = tempra.solve(NAME, instance, settings={"bound": -1e9})
    assert refused.metrics == {"least_bound": best_for_b}
    assert len(steps) <= 2
