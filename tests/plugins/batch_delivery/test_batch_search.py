import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from plugins.batch_delivery import oracle
from tempra import toolkit

NAME = "batch-delivery"
PROBLEM = toolkit.configure(NAME).problem
PLANS = PROBLEM.representation
MOVES = [part for part in PROBLEM.components if part.kind == "neighbourhood"]
INSTANCES = st.booleans().flatmap(lambda fixed: oracle.instances(8, fixed))


def assert_sound(instance, data, plan):
    cost, solution = PROBLEM.objective(data, plan), PLANS.write(instance, data, plan)
    verdict = PROBLEM.check(instance, solution)
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(cost))
    assert PLANS.write(instance, data, PLANS.read(instance, data, solution)) == solution


@settings(max_examples=25)
@given(INSTANCES)
def test_moves_and_crossover_keep_a_plan_sound(raw):
    instance, rng = toolkit.load_instance(PROBLEM, raw), np.random.default_rng(0)
    data = PROBLEM.prepare(instance)
    plan, other, child = (PLANS.create(instance, data, rng) for _ in range(3))
    for _ in range(8):
        for neighbourhood in MOVES:
            if (move := neighbourhood.propose(data, plan, rng)) is not None:
                neighbourhood.apply(data, plan, move)
                assert_sound(instance, data, plan)
        PLANS.crossover(data, child, other, plan, rng)
        assert_sound(instance, data, child)


@settings(max_examples=25)
@given(INSTANCES)
def test_a_plan_can_express_the_optimum(raw):
    instance = toolkit.load_instance(PROBLEM, raw)
    data, proven = PROBLEM.prepare(instance), tempra.solve(NAME, instance, "exact")
    plan = PLANS.read(instance, data, proven.solution)
    assert PROBLEM.objective(data, plan) == pytest.approx(proven.objective)


@pytest.mark.parametrize("load", [0.3, 1, 3])
def test_annealing_finds_small_optima(load):
    shape = {"n": 8, "machine_capacity": 3, "vehicle_capacity": 2, "load": load}
    for instance in tempra.generate(NAME, shape, count=8):
        least = tempra.solve(NAME, instance, "exact").objective
        assert tempra.solve(NAME, instance, iterations=200_000, target=least).objective == least


def test_annealing_beats_dp1_on_200_orders():
    (instance,) = tempra.generate(NAME, {"n": 200})
    sorted_best = tempra.solve(NAME, instance, "dp1", params={"order": "best"})
    assert tempra.solve(NAME, instance, iterations=100_000).objective < sorted_best.objective


def test_a_compiled_run_equals_an_interpreted_one():
    (instance,) = tempra.generate(NAME, {"n": 70})
    slow, fast = (tempra.solve(NAME, instance, iterations=1500, compile=c) for c in (False, True))
    assert fast.compiled
    assert fast.solution == slow.solution


@pytest.mark.parametrize("count", [0, 1])
def test_there_may_be_nothing_to_choose(count):
    result = tempra.solve(NAME, oracle.instance_of([3] * count, [2] * count), compile=False)
    assert (result.status, result.objective) == ("optimal", 10 * count)


@settings(max_examples=15)
@given(oracle.instances(8))
def test_annealing_starts_no_worse_than_dp1(raw):
    sorted_best = tempra.solve(NAME, raw, "dp1", params={"order": "best"}).objective
    assert tempra.solve(NAME, raw, iterations=0, compile=False).objective <= sorted_best + 1e-9
