import itertools
import math
from collections import Counter

import numpy as np
import pytest

import tempra
from framework.toys import Nothing, knapsack, sorting
from tempra import toolkit
from tempra._engine.machine import params_of

REGISTRY = toolkit.Registry()


def component(kind, name, context=None, **values):
    found = REGISTRY.find(kind, name)
    params = params_of(found, values)
    setup = getattr(found, "setup", None)
    return found, setup(params, context) if setup else params


@pytest.mark.parametrize(
    "slot",
    [
        f"{kind}={name}"
        for kind in ("acceptance", "cooling", "selector")
        for name in REGISTRY.names(kind)
    ],
)
def test_each_stock_component_sorts(slot):
    params = dict([slot.split("=")])
    assert tempra.solve(sorting(size=8), None, "sa", params=params, iterations=6000).objective == 0


def neighbours(name, size=5, **values):
    moves, params = component("neighbourhood", name, **values)
    rng, seen = np.random.default_rng(0), Counter()
    extra = (params,) if moves.parameters else ()
    for _ in range(4000):
        state = list(range(size))
        moves.apply(None, state, moves.propose(None, state, rng, *extra))
        seen[tuple(state)] += 1
    return seen


def test_permutation_moves_reach_exactly_their_definitions():
    x = list(range(5))
    pairs = list(itertools.combinations(range(5), 2))
    swaps = {(*x[:i], j, *x[i + 1 : j], i, *x[j + 1 :]) for i, j in pairs}
    reversals = {(*x[:i], *x[i : j + 1][::-1], *x[j + 1 :]) for i, j in pairs}
    triples = list(itertools.combinations(range(6), 3))

    def blocks(longest):
        short = (t for t in triples if min(t[1] - t[0], t[2] - t[1]) <= longest)
        return {(*x[:i], *x[j:k], *x[i:j], *x[k:]) for i, j, k in short}

    assert set(neighbours("swap")) == swaps
    assert set(neighbours("adjacent-swap")) == swaps & blocks(1)
    assert set(neighbours("reverse")) == reversals
    assert set(neighbours("insert")) == blocks(1)
    assert set(neighbours("block-move", block_length=2)) == blocks(2)
    assert all(330 < count < 470 for count in neighbours("swap").values())


@pytest.mark.parametrize("ratio", [0.1, 1, 3])
def test_metropolis_takes_moves_at_its_probability_by_either_hook(ratio):
    rule, params = component("acceptance", "metropolis")
    now, rng = toolkit.Now(10.0, 5.0, 2.0, 0.5), np.random.default_rng(1)
    taken = [rule.accept(params, now, 2 * ratio, rng) for _ in range(10_000)]
    tolerated = [rule.tolerance(params, now, rng) >= 2 * ratio for _ in range(10_000)]
    assert [np.mean(taken), np.mean(tolerated)] == pytest.approx([math.exp(-ratio)] * 2, abs=0.015)


@pytest.mark.parametrize(
    ("name", "expected"), [("improving", 0), ("threshold", 2), ("record-to-record", 5)]
)
def test_memoryless_tolerances(name, expected):
    values = {"deviation": 5.0}
    rule, params = component("acceptance", name, **values)
    assert rule.tolerance(params, toolkit.Now(10.0, 5.0, 2.0, 0.5), None) == expected


@pytest.mark.parametrize(
    ("name", "halfway"),
    [
        ("geometric", 10),
        ("linear", 50.5),
        ("lundy-mees", 1 / 0.505),
        ("logarithmic", 100 / (1 + 99 * math.log(501) / math.log(1001))),
    ],
)
def test_smooth_coolings(name, halfway):
    cooling, params = component("cooling", name, T0=100, T_end=1)
    found = [cooling.temperature(params, progress, 0) for progress in (0, 0.5, 1)]
    assert found == pytest.approx([100, halfway, 1])


@pytest.mark.parametrize(("growth", "lengths"), [(1, [10, 10, 10, 10]), (2, [10, 20, 40, 80])])
def test_plateaus_follow_their_own_count_without_a_budget(growth, lengths):
    seen = Counter()

    def accept(params, now, delta, rng):
        seen[now.temperature] += 1
        return False

    params = {"T0": 8, "T_end": 1, "rate": 0.5, "plateau": 10, "growth": growth}
    params |= {"cooling": "plateaus", "acceptance": tempra.Acceptance("spy", accept)}
    tempra.solve(sorting(), None, "sa", params=params)
    assert seen == dict(zip([8, 4, 2, 1], lengths, strict=True))


def test_reheating_starts_each_sweep_lower():
    cooling, params = component("cooling", "reheating", T0=100, T_end=1, sweeps=2, reheat=0.5)
    found = [cooling.temperature(params, progress, 0) for progress in (0, 0.499999, 0.5, 1)]
    assert found == pytest.approx([100, 1, 50, 1], rel=1e-3)


def pulls(name, rewards, count):
    selector, params = component("selector", name, len(rewards))
    rng, arms = np.random.default_rng(0), []
    for _ in range(count):
        arms.append(selector.choose(params, len(rewards), rng))
        selector.learn(params, arms[-1], rewards[arms[-1]], 1.0)
    return arms


@pytest.mark.parametrize("name", ["roulette", "ucb"])
def test_adaptive_selectors_favour_the_arm_that_pays_and_try_the_rest(name):
    counts = Counter(pulls(name, [0, 0.5, 0], 3000))
    assert counts[1] > 2000
    assert min(counts[0], counts[2]) > 10


def test_score_and_exclude_rests_the_worst_for_a_round():
    assert pulls("score-and-exclude", [1, 0, 0.5], 8) == [0, 1, 2, 0, 2, 0, 1, 2]
    assert pulls("score-and-exclude", [0, 0, 0], 6) == [0, 1, 2, 0, 1, 2]


def test_vectors_stay_within_their_limits_and_converge():
    def distance(data, x):
        return (x[0] - 2) ** 2 + (x[1] + 1) ** 2 + (x[2] - 100) ** 2

    limits = {"low": -5, "high": [5, 5, 7]}
    for shape in (tempra.integers(3, **limits), tempra.reals(3, **limits)):
        problem = tempra.Problem("bowl", Nothing, shape, distance)
        found = tempra.solve(problem, None, "sa", iterations=6000).solution["values"]
        assert found == pytest.approx([2, -1, 7], abs=0.01)


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"TO": 1}, "Did you mean 'T0'"),
        ({"T0": -1}, "least is 0"),
        ({"T0": "warm"}, "not a finite number"),
        ({"cooling": "geometrik"}, "Did you mean 'geometric'"),
        ({"cooling": "linear,geometric"}, "needs one name"),
        ({"neighbourhood": "insert"}, "needs the representation permutation"),
        ({"acceptance": "improving", "T0": 1}, "no parameter 'T0'"),
    ],
)
def test_bad_parameters_are_explained(params, words):
    with pytest.raises(tempra.InputError, match=words):
        toolkit.configure(knapsack(), "sa", params)


def test_a_results_parameters_repeat_its_run():
    first = tempra.solve(knapsack(), None, "sa", params={"cooling": "reheating"}, iterations=300)
    again = tempra.solve(knapsack(), None, "sa", params=first.parameters, iterations=300)
    assert (again.parameters, again.solution) == (first.parameters, first.solution)


@pytest.mark.parametrize(
    ("params", "name"),
    [
        ({}, "adaptive"),
        ({"neighbourhood": "flip"}, "adaptive"),
        ({"T0": 5}, "sa"),
        ({"rain": 20}, "great-deluge"),
        ({"selector": "roulette", "explore": 0.5}, "great-deluge"),
    ],
)
def test_auto_is_an_algorithm_that_takes_the_parameters_given(params, name):
    assert toolkit.configure(knapsack(), "auto", params).algorithm.name == name
