"""What makes each algorithm the one that it is named after."""

import dataclasses
import itertools
import math
import time
import types

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from framework.stock.toys import KNAPSACK, SHELVES, TOUR, Items, items
from tempra import toolkit
from tempra._stock.algorithms import tabu_list
from tempra._stock.algorithms.parallel_tempering import _trades
from tempra._stock.representations.crossover import order_crossover

SELECTORS = toolkit.Registry().names("selector")
RULES = toolkit.Registry().names("acceptance")


def solve(problem, instance, algorithm, iterations=2000, **params):
    options = {"iterations": iterations, "params": params, "compile": False}
    return tempra.solve(problem, instance, algorithm, **options)


def ridge(width):
    """From all zeros, the only better state lies behind `width` - 1 worsenings."""
    return tempra.Problem(
        "ridge",
        Items,
        tempra.binary(width),
        lambda data, bits: -1 if all(bits) else sum(bits),
        start=lambda instance, data, rng: [0] * width,
        neighbourhoods=["flip"],
    )


@pytest.mark.parametrize(
    ("algorithm", "width"),
    [("hill-climb", 4), ("ils", 4), ("vns", 4), ("lahc", 2), ("great-deluge", 2)],
)
def test_leaves_a_start_that_is_a_strict_local_optimum(algorithm, width):
    assert solve(ridge(width), items(0), algorithm, 5000).objective == -1
    assert solve(ridge(width), items(0), "sa", 5000, acceptance="improving").objective == 0


def test_tabu_climbs_because_the_way_back_is_forbidden():
    assert solve(ridge(4), items(0), "tabu", 150, candidates=30, tenure=8).objective == -1
    assert solve(ridge(4), items(0), "tabu", 150, candidates=10**6, tenure=8).objective == 0


@pytest.mark.parametrize(
    "shape",
    [list, np.array, lambda x: (7, np.zeros(2), np.array([x])), lambda x: {"cells": x}],
)
def test_an_undoing_is_tabu_for_a_while(shape):
    first, second, third = map(shape, ([1, 2, 3], [2, 1, 3], [1, 3, 2]))
    compare, expiry = tabu_list.comparer(first), np.zeros(tabu_list.SLOTS, np.int64)
    compare(first, second, expiry, 0, 0, 5)
    assert compare(second, first, expiry, 0, 4, 0) == tabu_list.FORBIDDEN
    assert compare(second, first, expiry, 0, 5, 0) == tabu_list.FREE
    assert compare(second, third, expiry, 0, 4, 0) == tabu_list.FREE


def test_replicas_trade_in_detailed_balance():
    rng = np.random.default_rng(0)
    share = np.mean([_trades(10, 1.0, 12, 2.0, rng) for _ in range(5000)])
    as_they_are, traded = math.exp(-10 / 1 - 12 / 2), math.exp(-12 / 1 - 10 / 2)
    assert share == pytest.approx(traded / as_they_are, abs=0.02)
    assert _trades(12, 1.0, 10, 2.0, rng)


@pytest.mark.parametrize("algorithm", ["lahc", "great-deluge"])
@pytest.mark.parametrize("budget", [4000, 20_000])
def test_a_paced_rule_explores_half_way_and_has_settled_at_the_end(algorithm, budget):
    costs, clock, tour = [], [0], TOUR.objective
    spy = dataclasses.replace(TOUR, refresh=lambda d, s: costs.append((clock[0], tour(d, s))))

    def counting(data, order):
        clock[0] += 1
        return tour(data, order)

    solve(dataclasses.replace(spy, objective=counting), items(15), algorithm, budget)
    rises = [at / budget for (_, old), (at, new) in itertools.pairwise(costs) if new > old + 1e-9]
    assert sum(0.3 < at < 0.6 for at in rises) > budget / 1000
    assert sum(at > 0.85 for at in rises) < budget / 1000


def test_calibration_samples_also_after_a_slow_set_up(monkeypatch):
    now = [1.0]

    def tick(seconds, value):
        now[0] += seconds
        return value

    slow = dataclasses.replace(
        TOUR,
        start=lambda instance, data, rng: tick(0.1, rng.permutation(20)),
        objective=lambda data, order: tick(0.001, TOUR.objective(data, order)),
    )
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    result = tempra.solve(slow, items(20, scale=1e6), "sa", time=0.5)
    assert result.statistics["temperatures"]["T0"] > 1e6


@given(st.permutations(range(7)), st.permutations(range(7)), st.integers(0, 99))
def test_order_crossover_keeps_what_both_parents_agree_on(first, second, seed):
    child = [0] * 7
    order_crossover(None, child, first, second, np.random.default_rng(seed))
    assert sorted(child) == list(range(7))
    for a, b in itertools.permutations(range(7), 2):
        if first.index(a) < first.index(b) and second.index(a) < second.index(b):
            assert child.index(a) < child.index(b)


def test_memetic_breeds_with_the_representations_crossover():
    children = []

    def cross(data, child, first, second, rng):
        order_crossover(data, child, first, second, rng)
        children.append(list(child))

    shape = dataclasses.replace(TOUR.representation, crossover=cross)
    result = solve(dataclasses.replace(TOUR, representation=shape), items(8), "memetic", 5000)
    assert len(children) == result.statistics["children"] > 20


def test_an_algorithm_says_why_it_does_not_apply():
    barren = dataclasses.replace(TOUR.representation, crossover=None)
    with pytest.raises(tempra.InputError, match="no crossover"):
        solve(dataclasses.replace(TOUR, representation=barren), items(3), "memetic")
    with pytest.raises(tempra.InputError, match="no destroy operator"):
        solve(KNAPSACK, items(3), "alns")


@pytest.mark.parametrize("way", ["hook", "params"])
def test_alns_takes_operators_for_any_representation(way):
    def clear(data, state, count, rng):
        state[rng.integers(len(state))] = 0
        return 1

    def fill(data, state, count, rng):
        state[rng.integers(len(state))] = 1
        return 1

    destroy = tempra.Operator("clear", "destroy", clear, representations=["binary"])
    repair = tempra.Operator("fill", "repair", fill, representations=["binary"])
    plugin = types.SimpleNamespace(tempra_operators=tempra.hookimpl(lambda: [destroy, repair]))
    how = {"plugins": [plugin]} if way == "hook" else {}
    params = {"destroy": destroy, "repair": repair} if way == "params" else None
    result = tempra.solve(KNAPSACK, items(6), "alns", iterations=3000, params=params, **how)
    assert result.objective == solve(KNAPSACK, items(6), "sa", 3000).objective


@pytest.mark.parametrize("name", ["random-removal", "segment-removal"])
@given(size=st.integers(0, 9), count=st.integers(1, 12), seed=st.integers(0, 99))
def test_removal_moves_items_to_the_end_and_keeps_the_rest_in_order(name, size, count, seed):
    state = list(range(size))
    destroy = toolkit.Registry().find("operator", name).function
    removed = destroy(None, state, count, np.random.default_rng(seed))
    kept, out = state[: size - removed], sorted(state[size - removed :])
    assert removed == max(0, min(count, size - 1))
    assert kept == sorted(kept)
    assert sorted(state) == list(range(size))
    if name == "segment-removal" and out:
        assert out == list(range(out[0], out[0] + removed))


def test_greedy_insertion_finds_the_best_place():
    start = np.random.default_rng(0).permutation(9).tolist()
    problem = dataclasses.replace(TOUR, start=lambda *_: start)
    instance = items(9)
    data = Items.model_validate(instance).items
    points = [(item.a, item.b) for item in data]

    def length(order):
        return sum(math.dist(points[order[i - 1]], points[item]) for i, item in enumerate(order))

    last = tempra.Operator("last", "destroy", lambda data, state, count, rng: 1)
    result = solve(problem, instance, "alns", 10, destroy=last, repair="greedy-insertion")
    placed = (start[:place] + start[8:] + start[place:8] for place in range(9))
    assert result.statistics["rounds"] == 1
    assert result.objective == pytest.approx(min(map(length, placed)))
    assert result.objective < length(start)


def test_insertion_by_delta_compiled_equals_insertion_in_full():
    problem = toolkit.Registry().problem("two-agent")
    (instance,) = tempra.generate(problem, {"n": 15})
    by_delta = tempra.solve(problem, instance, "alns", iterations=5000)
    in_full = solve(dataclasses.replace(problem, deltas={}), instance, "alns", 5000)
    assert by_delta.compiled
    assert (by_delta.solution, by_delta.statistics) == (in_full.solution, in_full.statistics)


@pytest.mark.parametrize("selector", SELECTORS)
def test_alns_takes_any_selector(selector):
    operators = solve(TOUR, items(8), "alns", selector=selector).statistics["operators"]
    assert len(operators) == 5
    assert all(tally["used"] for tally in operators.values())


@pytest.mark.parametrize("algorithm", ["alns", "ils"])
@pytest.mark.parametrize("rule", RULES)
def test_rounds_are_judged_by_any_acceptance_rule(algorithm, rule):
    first = solve(TOUR, items(12), algorithm, 0, acceptance=rule)
    assert solve(TOUR, items(12), algorithm, acceptance=rule).objective < 0.7 * first.objective


def test_a_problems_own_operator_gets_its_parameters():
    careless, careful = (solve(SHELVES, items(40), "alns", 600, care=care) for care in (0, 1))
    improved = [
        r.statistics["operators"]["lightest-first"]["improved"] for r in (careless, careful)
    ]
    assert improved[0] != improved[1]


def test_a_kick_and_a_descent_stop_where_they_are_told():
    def search(run):
        engine = toolkit.Engine(run)
        assert (engine.kick(1000, 5), run.iterations) == (5, 5)
        assert engine.descend(10, 300) <= 10
        assert engine.descend(10**6, 300) == 300
        cost, before = engine.cost, run.iterations
        assert engine.descend(10**6, 300, stalled=290) == 300
        assert (engine.cost, run.iterations) == (pytest.approx(cost), before + 10)

    solve(TOUR, items(7), tempra.Algorithm("probe", search, uses={"neighbourhood": None}))


@pytest.mark.parametrize("algorithm", ["sa", "alns"])
def test_rounding_error_does_not_set_the_temperature(algorithm):
    def nearly_flat(data, order):
        return sum(data.a[item] / 7 for item in order) + 5 * (order[0] % 2)

    result = solve(dataclasses.replace(TOUR, objective=nearly_flat), items(30), algorithm, 20_000)
    assert result.statistics["temperatures"]["T_end"] > 1e-4
