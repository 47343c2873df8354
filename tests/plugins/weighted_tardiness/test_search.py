import functools
import itertools
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.weighted_tardiness.shared_checks import assert_deltas_are_exact
from tempra_plugins.weighted_tardiness import _dynasearch

NAME = "weighted-tardiness"
JOBS = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 5), st.integers(0, 25)), max_size=6)


def instance_of(jobs):
    columns = ("processing_time", "weight", "due_date")
    return {"jobs": [dict(zip(columns, job, strict=True)) for job in jobs]}


def cost(jobs):
    ends = itertools.accumulate(time for time, _, _ in jobs)
    return sum(weight * max(0, end - due) for end, (_, weight, due) in zip(ends, jobs, strict=True))


@given(JOBS)
def test_auto_equals_brute_force_and_the_bound_holds(jobs):
    result = tempra.solve(NAME, instance_of(jobs), iterations=15, compile=False)
    assert result.bound <= result.objective == min(map(cost, itertools.permutations(jobs)))


@pytest.mark.parametrize("moves", ["swap", "adjacent-swap", "insert", "block-move"])
def test_each_delta_is_the_change_in_cost(moves):
    assert_deltas_are_exact(NAME, tempra.generate(NAME, {"n": 9})[0], moves)


def test_a_descent_leaves_no_better_swap_or_insertion():
    instance = tempra.generate(NAME, {"n": 14, "tf": 0.7}, seed=3)[0]
    result = tempra.solve(NAME, instance, iterations=1, compile=False)
    jobs = {job.id: (job.processing_time, job.weight, job.due_date) for job in instance.jobs}
    order = [jobs[name] for name in result.solution["sequence"]]
    for i, j in itertools.permutations(range(len(order)), 2):
        swapped, shifted = order.copy(), order.copy()
        swapped[i], swapped[j] = order[j], order[i]
        shifted.insert(j, shifted.pop(i))
        assert min(cost(swapped), cost(shifted)) >= result.objective


def test_windows_of_a_long_sequence_are_priced_and_improve_it(monkeypatch):
    monkeypatch.setattr(_dynasearch, "_WINDOW", 6)
    instance = tempra.generate(NAME, {"n": 20})[0]
    assert_deltas_are_exact(NAME, instance, "kick-and-descend")
    start, end = (tempra.solve(NAME, instance, iterations=n, compile=False) for n in (0, 40))
    assert end.objective < start.objective
    assert set(end.statistics["neighbourhoods"]) == {"swap", "insert", "kick-and-descend"}


@pytest.mark.parametrize("stop_after", [5, 75])
def test_a_long_sequence_resumes_in_either_phase(monkeypatch, tmp_path, stop_after):
    monkeypatch.setattr(_dynasearch, "_WINDOW", 6)
    instance, stop = tempra.generate(NAME, {"n": 20})[0], threading.Event()
    solve = functools.partial(tempra.solve, NAME, instance, iterations=100, compile=False)

    def interrupt(event):
        if event.iterations >= stop_after:
            stop.set()

    solve(checkpoint=tmp_path / "run.json", observers=[interrupt], stop=stop)
    assert solve(checkpoint=tmp_path / "run.json").solution == solve().solution


def test_it_stops_at_objective_zero():
    result = tempra.solve(NAME, instance_of([(3, 1, 9), (4, 2, 4), (2, 1, 6)]), compile=False)
    assert (result.objective, result.status, result.stop_reason) == (0, "optimal", "bound")


@pytest.mark.parametrize(("jobs", "best"), [([], 0), ([(5, 2, 3)], 4), ([(4, 1, 0), (4, 5, 4)], 8)])
def test_none_one_and_two_jobs(jobs, best):
    result = tempra.solve(NAME, instance_of(jobs), iterations=5)
    assert (result.objective, result.status) == (best, "optimal")


def test_compiled_and_uncompiled_runs_are_equal():
    instance = tempra.generate(NAME, {"n": 12})[0]
    fast, slow = (tempra.solve(NAME, instance, iterations=20, compile=c) for c in (True, False))
    assert fast.compiled
    assert (fast.solution, fast.statistics) == (slow.solution, slow.statistics)


@pytest.mark.parametrize(("name", "best"), [("wt40.txt#1", 913), ("wt100.txt#7", 50972)])
def test_published_values_are_reached(shared_data, name, best):
    result = tempra.solve(NAME, shared_data / NAME / name, iterations=5000, target=best)
    assert result.objective == best
