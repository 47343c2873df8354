import itertools
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.weighted_tardiness.shared_checks import assert_deltas_are_exact
from tempra import toolkit
from tempra_plugins.flow_shop._model import prepare, refresh
from tempra_plugins.flow_shop._moves import BEST_INSERT
from tempra_plugins.flow_shop._operators import TAILLARD_REPAIR

NAME = "flow-shop"
SHOPS = st.integers(1, 4).flatmap(
    lambda m: st.lists(st.lists(st.integers(0, 20), min_size=m, max_size=m), max_size=6)
)


def instance_of(jobs):
    rows = [{f"m{k}": time for k, time in enumerate(job)} for job in jobs]
    return {"jobs": [{"id": str(number), **row} for number, row in enumerate(rows)]}


def makespan(jobs):
    ends = {}
    for (j, job), k in itertools.product(enumerate(jobs), range(len(jobs[0]) if jobs else 0)):
        ends[j, k] = max(ends.get((j - 1, k), 0), ends.get((j, k - 1), 0)) + job[k]
    return max(ends.values(), default=0)


def insertions(order, job):
    return [[*order[:place], job, *order[place:]] for place in range(len(order) + 1)]


def random_shop(n, m, seed=0):
    return np.random.default_rng(seed).integers(1, 99, (n, m)).tolist()


@given(SHOPS)
def test_auto_proves_what_brute_force_finds(jobs):
    result = tempra.solve(NAME, instance_of(jobs), iterations=10**5, compile=False)
    assert result.status == "optimal"
    assert result.objective == min(map(makespan, itertools.permutations(jobs)))


def test_a_narrow_beam_claims_no_false_proof():
    statuses = set()
    for seed, iterations in itertools.product(range(6), (15, 70, 3000)):
        instance = instance_of(random_shop(9, 6, seed))
        result, best = (tempra.solve(NAME, instance, iterations=n) for n in (iterations, 10**7))
        assert result.bound <= best.objective <= result.objective
        statuses.add(result.status)
    assert statuses == {"feasible", "optimal"}


@given(SHOPS)
def test_neh_equals_its_unaccelerated_form(jobs):
    order = []
    for job in sorted(jobs, key=sum, reverse=True):
        order = min(insertions(order, job), key=makespan)
    result = tempra.solve(NAME, instance_of(jobs), "neh", compile=False)
    assert [jobs[int(name)] for name in result.solution["sequence"]] == order


@pytest.mark.parametrize("moves", ["swap", "adjacent-swap", "insert", "best-insert"])
def test_each_delta_is_the_change_in_makespan(moves):
    assert_deltas_are_exact(NAME, instance_of(random_shop(7, 4)), moves)


def test_best_insert_and_the_repair_find_the_best_place():
    jobs, rng = random_shop(7, 4), np.random.default_rng(0)
    data = prepare(toolkit.load_instance(toolkit.Registry().problem(NAME), instance_of(jobs)))
    for _ in range(20):
        state = rng.permutation(7)
        order = [jobs[job] for job in state]
        refresh(data, state)
        source, _, change = BEST_INSERT.propose(data, state, rng)
        others = insertions(order[:source] + order[source + 1 :], order[source])
        del others[source]
        assert makespan(order) + change == min(map(makespan, others))
        TAILLARD_REPAIR.function(data, state, 1, rng)
        best = min(map(makespan, insertions(order[:-1], order[-1])))
        assert makespan([jobs[job] for job in state]) == best


def test_compiled_and_uncompiled_runs_are_equal():
    instance = instance_of(random_shop(12, 8))
    fast, slow = (tempra.solve(NAME, instance, iterations=200, compile=c) for c in (True, False))
    assert fast.compiled
    assert fast.statistics["beam_width"] > 1
    assert fast.statistics["neighbourhoods"]["best-insert"]["proposed"] > 0
    assert (fast.solution, fast.statistics) == (slow.solution, slow.statistics)


@pytest.mark.parametrize("stop_after", [100, 4500])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, stop_after):
    instance, stop = instance_of(random_shop(30, 15)), threading.Event()

    def interrupt(event):
        if event.iterations >= stop_after:
            stop.set()

    options = {"iterations": 6000, "checkpoint": tmp_path / "run.json"}
    broken = tempra.solve(NAME, instance, observers=[interrupt], stop=stop, **options)
    resumed = tempra.solve(NAME, instance, **options)
    assert broken.iterations < resumed.iterations
    assert resumed.solution == tempra.solve(NAME, instance, iterations=6000).solution


def test_a_warm_start_is_never_lost():
    instance = instance_of(random_shop(20, 10))
    good = tempra.solve(NAME, instance, iterations=20_000)
    assert tempra.solve(NAME, instance, iterations=1).objective > good.objective
    assert tempra.solve(NAME, instance, iterations=1, start=good).objective <= good.objective


def test_published_values(shared_data):
    assert tempra.solve(NAME, shared_data / NAME / "ta001.txt", "neh").objective == 1286
    for name, best in (("ta001.txt", 1278), ("ta011.txt", 1582), ("ta061.txt", 5493)):
        result = tempra.solve(NAME, shared_data / NAME / name, iterations=10**7)
        assert (result.objective, result.status) == (best, "optimal")
