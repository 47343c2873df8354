import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.weighted_tardiness.shared_checks import assert_deltas_are_exact
from tempra import toolkit

NAME = "common-due-date"
PROBLEM = toolkit.Registry().problem(NAME)
COLUMNS = ("processing_time", "earliness_weight", "tardiness_weight")
JOBS = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 6), st.integers(0, 9)), max_size=5)


def instance_of(jobs, **settings):
    rows = [dict(zip(COLUMNS, job, strict=True)) for job in jobs]
    return toolkit.load_instance(PROBLEM, {"jobs": rows, **settings})


def brute_force(jobs, lead):
    """The least cost over all orders, with the due date `lead` after the start."""

    def cost(order):
        ends = itertools.accumulate(job[0] for job in order)
        pairs = zip(ends, order, strict=True)
        return sum(
            max(early * (lead - end), tardy * (end - lead)) for end, (_, early, tardy) in pairs
        )

    return min(map(cost, itertools.permutations(jobs)))


def least_over_all_states(instance):
    """Each state's cost is also confirmed by the checker, on the schedule that it stands for."""
    data, costs = PROBLEM.prepare(instance), []
    for sides in itertools.product((0, 1), repeat=len(instance.jobs)):
        cost = PROBLEM.objective(data, np.array(sides))
        if cost != tempra.INFEASIBLE:
            solution = PROBLEM.representation.write(instance, data, np.array(sides))
            verdict = PROBLEM.check(instance, solution)
            assert verdict.feasible
            assert verdict.objective == cost
            costs.append(cost)
    return min(costs)


@given(JOBS, st.integers(0, 24))
def test_the_v_shapes_hold_an_optimum_for_a_given_due_date(jobs, due_date):
    best = min(brute_force(jobs, lead) for lead in range(due_date + 1))
    assert least_over_all_states(instance_of(jobs, due_date=due_date)) == best


@given(JOBS, st.integers(0, 12))
def test_the_v_shapes_hold_an_optimum_for_an_assigned_due_date(jobs, price):
    leads = range(sum(job[0] for job in jobs) + 1)
    best = min(price * lead + brute_force(jobs, lead) for lead in leads)
    assert least_over_all_states(instance_of(jobs, due_date_cost=price)) == best


def test_a_job_out_of_ratio_order_may_straddle_the_due_date():
    jobs = [(9, 9, 9), (1, 9, 2), (1, 1, 9)]
    result = tempra.solve(NAME, instance_of(jobs, due_date=8), iterations=200, compile=False)
    assert result.objective == min(brute_force(jobs, lead) for lead in range(9))
    assert result.solution == {"sequence": ["3", "1", "2"], "start": 0, "due_date": 8}


@pytest.mark.parametrize("moves", ["flip", "swap", "trade"])
@pytest.mark.parametrize("settings", [{"h": 0.2}, {"h": 0.5}, {"h": 2}, {"due_date_cost": 7}])
def test_each_delta_is_the_change_in_cost(moves, settings):
    assert_deltas_are_exact(NAME, tempra.generate(NAME, {"n": 12, **settings})[0], moves)


@pytest.mark.parametrize(("jobs", "best"), [([], 0), ([(5, 1, 2)], 4), ([(2, 1, 2), (1, 3, 4)], 1)])
def test_none_one_and_two_jobs(jobs, best):
    assert tempra.solve(NAME, instance_of(jobs, due_date=3), iterations=500).objective == best


def test_random_states_and_their_children_are_feasible():
    instance, rng = tempra.generate(NAME, {"n": 15, "h": 0.2})[0], np.random.default_rng(0)
    data, sides = PROBLEM.prepare(instance), PROBLEM.representation
    for _ in range(30):
        child, first, second = (sides.create(instance, data, rng) for _ in range(3))
        sides.crossover(data, child, first, second, rng)
        assert all((first & second <= child) & (child <= first | second))
        assert max(PROBLEM.objective(data, state) for state in (child, first)) < tempra.INFEASIBLE


@pytest.mark.parametrize("settings", [{"h": 0.2}, {"h": 3}, {"due_date_cost": 20}])
def test_a_solution_reads_back_as_a_state_of_equal_cost(settings):
    instance = tempra.generate(NAME, {"n": 15, **settings})[0]
    result, data = tempra.solve(NAME, instance, iterations=5000), PROBLEM.prepare(instance)
    state = PROBLEM.representation.read(instance, data, result.solution)
    assert PROBLEM.objective(data, state) == result.objective


def test_compiled_and_uncompiled_runs_are_equal():
    fast, slow = (tempra.solve(NAME, iterations=1500, compile=c) for c in (True, False))
    assert fast.compiled
    assert (fast.solution, fast.statistics) == (slow.solution, slow.statistics)


@pytest.mark.parametrize(("h", "best"), [(0.2, 1936), (0.4, 1025), (0.6, 841), (0.8, 818)])
def test_published_optima(shared_data, h, best):
    path = shared_data / NAME / "sch10.txt#1"
    assert tempra.solve(NAME, path, settings={"h": h}, iterations=50_000).objective == best
