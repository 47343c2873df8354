"""What every general algorithm promises, on every shape of problem."""

import dataclasses
import functools
import itertools
import math
import threading
import time

import cloudpickle
import pytest

import tempra
from framework.stock.toys import (
    ALGORITHMS,
    KNAPSACK,
    PROBLEMS,
    RANKING,
    TOUR,
    items,
    optimum,
    pairs,
)
from tempra import toolkit
from tempra._engine.run import Run

EVERY_PAIR = pairs(ALGORITHMS, PROBLEMS.values())
EVERY_ALGORITHM = pytest.mark.parametrize("algorithm", ALGORITHMS)
HARD_SHAPES = pytest.mark.parametrize(
    ("algorithm", "name"), [pair for pair in EVERY_PAIR if pair[1] in ("ranking", "shelves")]
)


def solve(name, instance, algorithm, **options):
    problem = PROBLEMS.get(name, name)
    return tempra.solve(problem, instance, algorithm, **{"compile": False} | options)


def course(result):
    """Enough of a run to tell whether two went the same way."""
    gains = [entry[1:] for entry in map(tuple, result.trace)][-1:]
    return result.solution, result.objective, result.iterations, result.statistics, gains


def fix_slices(monkeypatch, sizes):
    """Cut the budget into slices of at most these sizes, whatever the clock says."""
    sizes, slices = itertools.cycle(sizes), Run.slices
    monkeypatch.setattr(Run, "slices", lambda *a: (min(n, next(sizes)) for n in slices(*a)))


@functools.cache
def small_case(name):
    instance = items({"knapsack": 10, "sphere": 3}.get(name, 7), seed=1)
    return instance, optimum(name, instance)


@pytest.mark.parametrize(("algorithm", "name"), EVERY_PAIR)
def test_reaches_the_optimum_of_brute_force(algorithm, name):
    instance, best = small_case(name)
    slack = 0.1 if name == "sphere" else 1e-9
    target = best - slack if PROBLEMS[name].maximize else best + slack
    runs = (
        solve(name, instance, algorithm, iterations=6000, target=target, seed=s) for s in (0, 1)
    )
    result = next(run for run in runs if run.stop_reason == "target")
    assert result.objective == pytest.approx(best, abs=slack)


@pytest.mark.parametrize(("algorithm", "name"), EVERY_PAIR)
def test_copes_with_no_items_one_and_two(algorithm, name):
    for count in range(3):
        instance = items(count)
        result = solve(name, instance, algorithm, iterations=400)
        assert result.objective == pytest.approx(
            optimum(name, instance), abs=30 * (name == "sphere")
        )


@EVERY_ALGORITHM
def test_ends_by_itself_when_there_is_no_move(algorithm):
    assert solve("tour", items(1), algorithm, iterations=10**9).stop_reason == "no-moves"


@HARD_SHAPES
def test_slices_do_not_change_the_course(algorithm, name, monkeypatch):
    whole = solve(name, items(12), algorithm, iterations=1500, seed=3)
    fix_slices(monkeypatch, [1, 7, 2, 31])
    assert course(solve(name, items(12), algorithm, iterations=1500, seed=3)) == course(whole)
    assert whole.iterations == 1500


@HARD_SHAPES
def test_a_resumed_run_equals_an_unbroken_one(algorithm, name, monkeypatch, tmp_path):
    whole = solve(name, items(12), algorithm, iterations=1500, seed=3)
    fix_slices(monkeypatch, [13])
    options = {"iterations": 1500, "seed": 3, "checkpoint": tmp_path / "run.json"}
    for cut in (20, 333, 700, 1111):
        stop = threading.Event()
        watcher = lambda event, cut=cut, stop=stop: event.iterations >= cut and stop.set()  # noqa: E731
        part = solve(name, items(12), algorithm, observers=[watcher], stop=stop, **options)
        assert part.stop_reason == "interrupted"
    assert course(solve(name, items(12), algorithm, **options)) == course(whole)


@EVERY_ALGORITHM
def test_the_objectives_scale_does_not_matter(algorithm):
    # Powers of two scale every cost exactly, so the runs must be the same.
    tiny, huge = (items(12, scale=scale) for scale in (2.0**-30, 2.0**30))
    first, second = (solve("tour", each, algorithm, iterations=3000) for each in (tiny, huge))
    assert (first.solution, first.trace[-1][1]) == (second.solution, second.trace[-1][1])


@EVERY_ALGORITHM
def test_an_iteration_is_one_priced_move(algorithm):
    calls = itertools.count()
    counted = dataclasses.replace(
        TOUR, objective=lambda d, s: TOUR.objective(d, s) + 0 * next(calls)
    )
    solve(counted, items(10), algorithm, iterations=2000)
    # Beside the search, each loop prices the first state, and the last is checked.
    loops = 2 if algorithm == "alns" else 1
    assert next(calls) == 2000 + loops + 1


@EVERY_ALGORITHM
def test_looks_at_the_clock_between_costly_moves(algorithm, monkeypatch):
    now = [0.0]

    def costly(data, order):
        now[0] += 0.001
        return TOUR.objective(data, order)

    monkeypatch.setattr(time, "perf_counter", lambda: 1.0 + now[0])
    result = solve(dataclasses.replace(TOUR, objective=costly), items(150), algorithm, time=0.3)
    assert result.stop_reason == "time"
    assert 0.3 <= now[0] < 0.31


@EVERY_ALGORITHM
def test_patience_ends_the_run(algorithm):
    result = solve("tour", items(9), algorithm, patience=500)
    assert result.stop_reason == "no-improvement"
    assert result.iterations == result.trace[-1][1] + 500


@EVERY_ALGORITHM
def test_a_warm_start_is_where_it_begins(algorithm):
    good = solve("tour", items(30), "sa", iterations=3000)
    seen = []
    spy = dataclasses.replace(
        TOUR, objective=lambda d, s: seen.append(TOUR.objective(d, s)) or seen[-1]
    )
    assert solve(spy, items(30), algorithm, iterations=20, start=good).objective <= good.objective
    assert seen[:2] == [good.objective] * 2


@EVERY_ALGORITHM
def test_without_a_feasible_state_it_says_so(algorithm):
    hopeless = dataclasses.replace(RANKING, objective=lambda data, order: tempra.INFEASIBLE)
    result = solve(hopeless, items(5), algorithm, iterations=500)
    assert (result.status, result.iterations) == ("unknown", 500)


@EVERY_ALGORITHM
def test_nan_is_an_error(algorithm):
    calls = itertools.count()
    broken = dataclasses.replace(TOUR, objective=lambda d, s: math.nan if next(calls) > 50 else 1)
    with pytest.raises(tempra.PluginError, match="NaN"):
        solve(broken, items(5), algorithm, iterations=500)


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [(algorithm, "shelves") for algorithm in ALGORITHMS if algorithm != "threshold"],
)
def test_compiled_equals_uncompiled(algorithm, name):
    fast, slow = (
        solve(name, items(12), algorithm, iterations=2000, compile=c) for c in (True, False)
    )
    assert (fast.compiled, slow.compiled) == (True, False)
    assert course(fast) == course(slow)


@pytest.mark.parametrize(
    ("algorithm", "problem"), [("adaptive", TOUR), ("adaptive", KNAPSACK), ("alns", TOUR)]
)
def test_copies_of_the_components_as_a_worker_gets_them_run_alike(algorithm, problem):
    parts = toolkit.configure(problem, algorithm).components
    results = [
        tempra.solve(problem, items(20), algorithm, iterations=1500, params=each, compile=False)
        for each in (dict(parts), cloudpickle.loads(cloudpickle.dumps(dict(parts))))
    ]
    assert results[0].statistics == results[1].statistics
