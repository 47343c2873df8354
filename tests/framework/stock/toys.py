"""Small problems of every shape that the general algorithms have to cope with."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit

ALGORITHMS = (
    "hill-climb",
    "sa",
    "lahc",
    "threshold",
    "great-deluge",
    "tabu",
    "ils",
    "vns",
    "parallel-tempering",
    "alns",
    "memetic",
    "adaptive",
)


class Item(tempra.Row):
    a: float
    b: float


class Items(tempra.Instance):
    items: list[Item]


def items(count, seed=0, scale=1.0):
    pairs = np.random.default_rng(seed).integers(1, 100, (count, 2)) * scale
    return {"items": [{"a": a, "b": b} for a, b in pairs.tolist()]}


def pairs(algorithms, problems):
    """Each algorithm with each problem that it applies to, as test parameters."""
    registry = toolkit.Registry()
    return [
        (name, problem.name)
        for name in algorithms
        for problem in problems
        if registry.find("algorithm", name) in registry.all("algorithm", problem)
    ]


def tour_length(data, order):
    x, y = data.a, data.b
    steps = zip(order, order[1:] + order[:1], strict=True)
    return sum(math.hypot(x[i] - x[j], y[i] - y[j]) for i, j in steps)


def packed_value(data, chosen):
    """Few random choices fit in the knapsack."""
    if sum(itertools.compress(data.b, chosen)) > sum(data.b) / 4:
        return tempra.INFEASIBLE
    return sum(itertools.compress(data.a, chosen))


def imbalance(data, machines):
    loads = [0.0, 0.0, 0.0]
    for size, machine in zip(data.a, machines, strict=True):
        loads[machine] += size
    return max(loads)


def distance(data, point):
    return sum((x - a) ** 2 for x, a in zip(point, data.a, strict=True))


def weighted_position(data, order):
    """To maximise, with the first three items in their own order."""
    firsts = [item for item in order if item < 3]
    if firsts != sorted(firsts):
        return tempra.INFEASIBLE
    return sum(position * data.a[item] for position, item in enumerate(order))


TOUR = tempra.Problem("tour", Items, tempra.permutation(), tour_length)
RANKING = tempra.Problem("ranking", Items, tempra.permutation(), weighted_position, maximize=True)
KNAPSACK = tempra.Problem("knapsack", Items, tempra.binary(), packed_value, maximize=True)
MACHINES = tempra.Problem("machines", Items, tempra.integers(high=2), imbalance)
SPHERE = tempra.Problem("sphere", Items, tempra.reals(high=100), distance)


# Shelves: kernels, a tuple of arrays, a cache, a guide, and moves and operators of its own.


class Shelving(NamedTuple):
    shelf: Any
    holds: Any  # the same again, as a grid of shelves by items


class Shelves(NamedTuple):
    sizes: Any
    loads: Any  # the cache


def _shelving(shelf):
    shelf = np.array(shelf, np.int64)
    return Shelving(shelf, np.arange(3)[:, None] == shelf)


@tempra.kernel
def _load(data, state, shelf):
    total = 0.0
    for item in range(len(state.shelf)):
        if state.holds[shelf, item]:
            total += data.sizes[item]
    return total


@tempra.kernel
def _squares(data, state):
    total = 0.0
    for shelf in range(3):
        total += _load(data, state, shelf) ** 2
    return total


@tempra.kernel
def _refresh(data, state):
    for shelf in range(3):
        data.loads[shelf] = _load(data, state, shelf)


@tempra.kernel
def _heaviest(data, state):
    return max(data.loads[0], data.loads[1], data.loads[2])


@tempra.kernel
def _propose(data, state, rng):
    if len(state.shelf) == 0:
        return None
    item = toolkit.random_index(rng, len(state.shelf))
    return item, (state.shelf[item] + 1 + toolkit.random_index(rng, 2)) % 3


@tempra.kernel
def _put(data, state, move):
    item, shelf = move
    state.shelf[item] = shelf
    for each in range(3):
        state.holds[each, item] = each == shelf


@tempra.kernel
def _delta(data, state, move):
    size = data.sizes[move[0]]
    return 2 * size * (size + data.loads[move[1]] - data.loads[state.shelf[move[0]]])


@tempra.kernel
def _cross(data, child, first, second, rng):
    for item in range(len(child.shelf)):
        _put(data, child, (item, first.shelf[item] if rng.random() < 0.5 else second.shelf[item]))


@tempra.kernel
def _unshelve(data, state, count, rng):
    count = min(count, len(state.shelf))
    for _ in range(count):
        _put(data, state, (toolkit.random_index(rng, len(state.shelf)), -1))
    return count


@tempra.kernel
def _lightest_first(data, state, count, rng, params):
    for item in range(len(state.shelf)):
        if state.shelf[item] < 0:
            _refresh(data, state)
            lightest = toolkit.random_index(rng, 3)
            for shelf in range(3):
                if data.loads[shelf] < data.loads[lightest] and rng.random() < params.care:
                    lightest = shelf
            _put(data, state, (item, lightest))
    return 3 * count


def _check_shelves(instance, solution):
    placed = list(zip(instance.items, solution["shelves"], strict=True))
    assert all(0 <= shelf < 3 for _, shelf in placed)
    return tempra.Verdict(max(sum(i.a for i, s in placed if s == shelf) for shelf in range(3)))


SHELVES = tempra.Problem(
    "shelves",
    Items,
    tempra.Representation(
        "shelving",
        lambda instance, data, rng: _shelving(rng.integers(3, size=len(instance.items))),
        lambda instance, data, state: {"shelves": state.shelf.tolist()},
        lambda instance, data, solution: _shelving(solution["shelves"]),
        crossover=_cross,
    ),
    _heaviest,
    prepare=lambda instance: Shelves(np.array([i.a for i in instance.items], float), np.zeros(3)),
    guide=_squares,
    refresh=_refresh,
    check=_check_shelves,
    components=[
        tempra.Neighbourhood("reshelve", _propose, _put, delta=_delta),
        tempra.Operator("unshelve", "destroy", _unshelve),
        tempra.Operator(
            "lightest-first", "repair", _lightest_first, parameters=[tempra.Parameter("care", 0.7)]
        ),
    ],
)

PROBLEMS = {p.name: p for p in (TOUR, RANKING, KNAPSACK, MACHINES, SPHERE, SHELVES)}


def optimum(name, instance):
    """By brute force."""
    if name == "sphere":
        return 0.0
    problem = MACHINES if name == "shelves" else PROBLEMS[name]
    columns = [[row[key] for row in instance["items"]] for key in "ab"]
    data = Item.model_construct(a=columns[0], b=columns[1])
    count = len(instance["items"])
    if problem.representation.name == "permutation":
        candidates = itertools.permutations(range(count))
    else:
        candidates = itertools.product(range(2 if name == "knapsack" else 3), repeat=count)
    values = (problem.objective(data, list(state)) for state in candidates)
    return (max if problem.maximize else min)(v for v in values if v != tempra.INFEASIBLE)
