import gc
import itertools
import signal
import sys
import threading

import numpy as np
import pytest

import tempra
from framework.toys import BEST_VALUE, course, displacement, knapsack, sorting
from tempra import toolkit
from tempra._compiler import native
from tempra._engine import stops
from tempra._engine.interrupt import catching_ctrl_c


def solve(problem, **options):
    return tempra.solve(problem, None, "sa", **options)


@pytest.mark.parametrize("iterations", [0, 1, 777])
def test_iterations_are_exact(iterations):
    result = solve(sorting(), iterations=iterations, time=600)
    assert (result.iterations, result.stop_reason) == (iterations, "iterations")
    assert sum(n["proposed"] for n in result.statistics["neighbourhoods"].values()) == iterations


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_time(seconds):
    result = solve(sorting(), time=seconds, iterations=10**12)
    assert (result.status, result.stop_reason) == ("feasible", "time")
    assert result.seconds >= seconds


@pytest.mark.parametrize(("check", "left"), [(0.2, 10), (3.25, 7), (60, 5)])
def test_a_time_limit_leaves_room_for_a_slow_checker(check, left):
    limits = []
    spy = tempra.Algorithm("spy", lambda run: limits.append(run.budget.time))
    tempra.solve(sorting(check_seconds=lambda instance: check), None, spy, time=10)
    assert limits == [left]


def test_the_collector_is_left_as_it_was():
    before = gc.get_threshold()
    solve(sorting(), iterations=1)
    assert gc.get_threshold() == before


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ils", "alns", "memetic"])
def test_ctrl_c_while_compiling_gives_the_first_state(monkeypatch, algorithm):
    def cut_short(*arguments):
        raise KeyboardInterrupt

    first = tempra.solve("weighted-tardiness", None, "sa", iterations=0, compile=False)
    monkeypatch.setattr(native, "_loaded", {})
    monkeypatch.setattr(native, "_obtain", cut_short)
    with pytest.warns(UserWarning, match="Ctrl-C"):
        result = tempra.solve("weighted-tardiness", None, algorithm, time=600)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert (result.objective, result.solution) == (first.objective, first.solution)


def test_ctrl_c_while_a_slow_start_compiles_has_it_compiled_after_all(monkeypatch):
    def slow_uncompiled(state):
        state[0] = 99  # half done, when the press is repeated by force
        raise KeyboardInterrupt

    def obtain(*arguments):
        if next(compilations) == 0:
            raise KeyboardInterrupt
        return np.ndarray.sort

    def start(instance, data, rng):
        toolkit.compiled(slow_uncompiled, data)(data)
        return data

    compilations = itertools.count()
    monkeypatch.setattr(native, "_loaded", {})
    monkeypatch.setattr(native, "_obtain", obtain)
    problem = tempra.Problem(
        "slow-start",
        tempra.Instance,
        tempra.permutation(3),
        lambda data, order: int(order[0]),
        prepare=lambda instance: np.array([2, 0, 1]),
        start=start,
    )
    with pytest.warns(UserWarning, match="Ctrl-C"):
        result = tempra.solve(problem, {}, "sa", time=600)
    assert (result.status, result.stop_reason, result.objective) == ("feasible", "interrupted", 0)


def test_ctrl_c_that_lands_in_a_callback_prints_no_traceback(monkeypatch):
    class Dropping:
        def __del__(self):
            raise KeyboardInterrupt

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with catching_ctrl_c(threading.Event()):
            Dropping()
        assert not reported
        Dropping()
        assert len(reported) == 1
    finally:
        signal.signal(signal.SIGINT, previous)


def test_patience_counts_from_the_last_improvement():
    result = solve(sorting(), patience=300)
    assert result.stop_reason == "no-improvement"
    assert result.iterations == result.trace[-1][1] + 300


def test_target_stops_at_the_move_that_reaches_it():
    result = solve(knapsack(), target=BEST_VALUE)
    assert (result.stop_reason, result.objective) == ("target", BEST_VALUE)
    assert result.iterations == result.trace[-1][1]
    assert result.status == "feasible"


def test_a_bound_that_is_met_proves_the_optimum():
    result = solve(sorting(bound=lambda instance, data: 0), time=600)
    assert (result.status, result.stop_reason, result.bound) == ("optimal", "bound", 0)


def test_a_stop_event_gives_the_best_so_far():
    stop = threading.Event()
    result = solve(
        sorting(), time=600, stop=stop, observers=[lambda e: e.iterations > 100 and stop.set()]
    )
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")


@pytest.mark.parametrize(
    "bad", [{"time": -1}, {"time": float("nan")}, {"iterations": 1.5}, {"seed": -1}, {"jobs": 0}]
)
def test_bad_budgets_are_refused(bad):
    with pytest.raises(tempra.InputError, match=next(iter(bad))):
        solve(sorting(), **bad)


@pytest.mark.parametrize("budget", [{"iterations": 9000}, {"patience": 700}])
def test_slice_size_does_not_change_the_course(monkeypatch, budget):
    usual = solve(sorting(size=30), **budget)
    monkeypatch.setattr(stops, "_SLICE_SECONDS", 1e-5)
    assert course(solve(sorting(size=30), **budget)) == course(usual)


def test_seeds_differ():
    first, second = (solve(sorting(size=30), iterations=300, seed=seed) for seed in (1, 2))
    assert first.solution != second.solution


def test_a_time_budget_is_cooled_over():
    temperatures = []

    def accept(params, now, delta, rng):
        temperatures.append(now.temperature)
        return delta <= 0

    params = {"acceptance": tempra.Acceptance("spy", accept), "T0": 100, "T_end": 1}
    solve(sorting(), time=0.5, params=params)
    assert temperatures == sorted(temperatures, reverse=True)
    assert 100 >= temperatures[0] > temperatures[-1] >= 1


def test_warm_start_is_the_first_state_and_is_never_lost():
    start = {"sequence": [1, 0, *range(2, 12)]}
    assert solve(sorting(), iterations=0, start=start).solution == start
    assert solve(sorting(), iterations=50, start=start, params={"T0": 1e9}).objective <= 2


def test_a_warm_start_that_does_not_fit_is_refused():
    with pytest.raises(tempra.InputError, match="lacks the id '2'"):
        solve(sorting(), iterations=1, start={"sequence": [0, 1]})


def test_observers_hear_the_run_in_order():
    events = []
    result = solve(sorting(), iterations=2000, observers=[events.append])
    assert (events[0].kind, events[-1].kind) == ("start", "finish")
    found = [event.objective for event in events if event.kind == "improve"]
    assert found == sorted(set(found), reverse=True) == [point[2] for point in result.trace]


def test_the_trace_is_bounded_and_keeps_its_ends():
    def search(run):
        for cost in range(5000, -1, -1):
            run.offer(cost, {"sequence": list(range(12))})

    trace = tempra.solve(sorting(), None, tempra.Algorithm("countdown", search)).trace
    assert len(trace) <= 400
    assert (trace[0][2], trace[-1][2]) == (5000, 0)


def test_a_guide_is_walked_on_and_the_objective_is_reported():
    def needle(data, order):
        return int(displacement(data, order) > 0)

    assert solve(sorting(needle, guide=displacement), iterations=5000).objective == 0


def test_restarts_give_the_best_of_independent_runs():
    problem = sorting(lambda data, order: sum(abs(x - k) for k, x in enumerate(order)), size=40)
    result = solve(problem, iterations=200, jobs=3, seed=4)
    restarts = result.statistics["restarts"]
    alone = [solve(problem, iterations=200, seed=run["seed"]).objective for run in restarts]
    assert [run["objective"] for run in restarts] == alone
    assert len({run["seed"] for run in restarts}) == 3
    assert result.objective == min(alone)
