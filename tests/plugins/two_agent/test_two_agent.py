import dataclasses
import itertools
import math
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from framework.objectives.cases import exact_front, front_of
from tempra import toolkit
from tempra_plugins.two_agent import _exact

PROBLEM = toolkit.Registry().problem("two-agent")


def build(jobs, bound):
    rows = [{"id": k, "agent": agent, "processing_time": p} for k, (agent, p) in enumerate(jobs)]
    return {"jobs": rows, "bound": bound}


def totals(jobs):
    ends = list(itertools.accumulate(p for _, p in jobs))
    return [sum(end for end, job in zip(ends, jobs, strict=True) if job[0] == a) for a in "AB"]


def brute_force(jobs, bound):
    outcomes = map(totals, itertools.permutations(jobs))
    return min((a for a, b in outcomes if b <= bound), default=None)


def merge_labels(instance):
    """Unpruned Pareto labels over the merges of the two SPT lists."""
    a, b = (sorted(j.processing_time for j in instance.jobs if j.agent == x) for x in "AB")
    labels = {(0, 0): {0: 0}}
    for i, j in itertools.product(range(len(a) + 1), range(len(b) + 1)):
        clock, here = sum(a[:i]) + sum(b[:j]), labels.setdefault((i, j), {})
        offers = [(tb, ta + clock) for tb, ta in labels.get((i - 1, j), {}).items()]
        offers += [(tb + clock, ta) for tb, ta in labels.get((i, j - 1), {}).items()]
        least = math.inf
        for total_b, total_a in sorted(offers):
            if total_b <= instance.bound and total_a < least:
                least = here[total_b] = total_a
    return min(labels[len(a), len(b)].values())


job_lists = st.lists(st.tuples(st.sampled_from("AB"), st.integers(0, 12)), max_size=6)


@settings(max_examples=150)
@given(job_lists, st.integers(0, 120))
def test_exact_methods_equal_brute_force(jobs, bound):
    optimum = brute_force(jobs, bound)
    for method in ("exact", "branch-and-bound"):
        result = tempra.solve(PROBLEM, build(jobs, bound), method, compile=False)
        status = "infeasible" if optimum is None else "optimal"
        assert (result.status, result.objective) == (status, optimum)


@pytest.mark.parametrize("longest", [4, 100, 10**9])
def test_exact_equals_unpruned_labels(longest):
    rng = np.random.default_rng(longest)
    for _ in range(25):
        jobs = [(rng.choice(["A", "B"]), int(rng.integers(1, longest))) for _ in range(22)]
        least, most = (totals(sorted(jobs, key=lambda j: (j[0] != x, j[1])))[1] for x in "BA")
        instance = toolkit.load_instance(PROBLEM, build(jobs, int(rng.uniform(least, most))))
        result = tempra.solve(PROBLEM, instance)
        assert (result.status, result.objective) == ("optimal", merge_labels(instance))


def test_exact_claims_no_proof_once_it_has_dropped_labels(monkeypatch):
    instances = tempra.generate(PROBLEM, {"n": 40, "alpha": 0.25}, count=10)
    optima = [tempra.solve(PROBLEM, instance).objective for instance in instances]
    monkeypatch.setattr(_exact, "_MOST_LABELS", 1)
    results = [tempra.solve(PROBLEM, instance) for instance in instances]
    assert any(result.status == "feasible" for result in results)
    assert all(r.bound <= best <= r.objective for r, best in zip(results, optima, strict=True))


def test_branch_and_bound_counts_nodes_and_stops_without_a_claim():
    (instance,) = tempra.generate(PROBLEM, {"n": 12, "alpha": 0.3})
    whole = tempra.solve(PROBLEM, instance, "branch-and-bound")
    assert (whole.status, whole.objective) == ("optimal", merge_labels(instance))
    part = tempra.solve(PROBLEM, instance, "branch-and-bound", iterations=50)
    assert part.status == "feasible"
    assert whole.metrics["nodes"] > part.metrics["nodes"] == 50


@given(job_lists.filter(lambda jobs: len(jobs) > 1), st.integers(0, 20), st.integers(0, 99))
def test_deltas_and_updates_equal_evaluation(jobs, slack, seed):
    instance = toolkit.load_instance(PROBLEM, build(jobs, totals(jobs)[1] + slack))
    params = {"neighbourhood": list(PROBLEM.deltas), "T0": 50, "T_end": 50}
    options = {"params": params, "iterations": 200, "seed": seed, "compile": False}
    plain = tempra.Problem("plain", PROBLEM.schema, PROBLEM.representation, PROBLEM.objective,
                           prepare=PROBLEM.prepare, start=PROBLEM.start)  # fmt: skip
    trade = toolkit.Registry().find("neighbourhood", "trade", PROBLEM)
    params["neighbourhood"].append(trade)
    priced = tempra.solve(PROBLEM, instance, "sa", **options)
    params["neighbourhood"][-1] = dataclasses.replace(trade, delta=None, update=None)
    evaluated = tempra.solve(plain, instance, "sa", **options)
    assert priced.statistics == evaluated.statistics


@pytest.mark.parametrize("method", ["sa1", "sa2", "sa3", "sa4"])
def test_the_papers_annealers_take_100n_iterations_each(method):
    result = tempra.solve(PROBLEM, None, method, compile=False)
    assert result.iterations == 2000 * (3 if method == "sa4" else 1)
    assert result.parameters["delta"] == 6
    assert result.objective >= tempra.solve(PROBLEM).objective


def test_the_three_starting_sequences_on_a_case_worked_by_hand():
    # B alone totals 2 + 7 = 9, which leaves 2: room to put A's job of length 1 first, or to swap
    # it with B's second job, and never to put A's job of length 4 ahead of any B job.
    instance = build([("A", 4), ("B", 5), ("A", 1), ("B", 2)], 11)
    starts = [
        tempra.solve(PROBLEM, instance, method, iterations=0, compile=False).solution["sequence"]
        for method in ("sa1", "sa2", "sa3")
    ]
    assert ["".join(start) for start in starts] == ["3120", "3210", "2310"]


def test_sa4_resumes_in_any_of_its_stages(tmp_path):
    options = {"algorithm": "sa4", "params": {"delta": 9000}, "compile": False}
    unbroken = tempra.solve(PROBLEM, **options)
    for after in (100, 2100, 4100):
        stop = threading.Event()
        watch = [lambda event, after=after, stop=stop: event.iterations >= after and stop.set()]
        tempra.solve(PROBLEM, checkpoint=tmp_path / "c", stop=stop, observers=watch, **options)
    resumed = tempra.solve(PROBLEM, checkpoint=tmp_path / "c", **options)
    assert (resumed.solution, resumed.statistics) == (unbroken.solution, unbroken.statistics)


def test_generic_annealing_finds_the_optimum_compiled_or_not():
    fast, slow = (tempra.solve(PROBLEM, None, "sa", iterations=4000, compile=c) for c in (1, 0))
    assert (fast.solution, fast.statistics) == (slow.solution, slow.statistics)
    long = tempra.solve(PROBLEM, None, "sa", iterations=3_000_000)
    assert long.objective == pytest.approx(tempra.solve(PROBLEM).objective, rel=0.003)


@pytest.mark.parametrize("jobs", [[], [("A", 3)], [("B", 3)], [("A", 3), ("B", 2)]])
@pytest.mark.parametrize("method", ["sa", "sa1", "sa2", "sa3", "sa4"])
def test_tiny_instances(jobs, method):
    result = tempra.solve(PROBLEM, build(jobs, 5), method, iterations=60, compile=False)
    assert result.objective == brute_force(jobs, 5)


def test_too_low_a_bound_names_the_least_that_works():
    jobs = [("B", 5), ("A", 1), ("B", 2)]
    result = tempra.solve(PROBLEM, build(jobs, 8), "sa")
    assert (result.status, result.metrics["least_bound"]) == ("infeasible", 9)
    assert tempra.solve(PROBLEM, build(jobs, 9)).status == "optimal"


def test_costs_that_would_overflow_are_refused():
    with pytest.raises(tempra.InputError, match="overflow"):
        tempra.solve(PROBLEM, build([("A", 2**62), ("B", 2**62)], 10**30))


def test_the_generator_follows_the_papers_rule():
    (instance,) = tempra.generate(PROBLEM, {"n": 16, "pro": 0.25, "alpha": 0.75})
    jobs = sorted(((j.agent, j.processing_time) for j in instance.jobs), key=lambda j: j[1])
    total_a, total_b = totals(sorted(jobs, key=lambda job: job[0] == "A"))
    assert [agent for agent, _ in jobs].count("B") == 4
    assert instance.bound < total_b + 0.75 * total_a <= instance.bound + 1


@pytest.mark.parametrize("bound", [70, 1000])
def test_the_front_within_the_bound_equals_brute_force(bound):
    jobs = [("A", 4), ("B", 7), ("A", 9), ("B", 2), ("A", 1), ("B", 11)]
    outcomes = {tuple(totals(order)) for order in itertools.permutations(jobs)}
    exact = exact_front({point for point in outcomes if point[1] <= bound})
    result = tempra.solve(PROBLEM, build(jobs, bound), front=True, iterations=1500, compile=False)
    assert front_of(result) == exact
    assert tempra.verify(PROBLEM, build(jobs, bound), result).feasible
