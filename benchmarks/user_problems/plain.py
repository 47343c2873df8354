"""Plain Python. All but the tour have constraints that most states break."""

import itertools
import math
from typing import Any

import numpy as np

import tempra
from user_problems.case import Case, case


def tour() -> Case:
    """60 random cities."""

    def length(points: Any, order: Any) -> float:
        return sum(math.dist(points[order[k - 1]], points[order[k]]) for k in range(len(order)))

    return case(tempra.permutation(60), length, np.random.default_rng(4).random((60, 2)).tolist())


def knapsack() -> Case:
    """100 items in five dimensions, of which a quarter fit."""
    rng = np.random.default_rng(5)
    sizes = rng.integers(1, 1001, (5, 100))
    values = (sizes.sum(axis=0) // 5 + rng.integers(500, size=100)).tolist()

    def value(limits: Any, chosen: Any) -> float:
        if any(sum(itertools.compress(row, chosen)) > most for row, most in limits):
            return tempra.INFEASIBLE
        return sum(itertools.compress(values, chosen))

    limits = [(row, sum(row) // 4) for row in sizes.tolist()]
    return case(tempra.binary(100), value, limits, maximize=True)


def cover() -> Case:
    """The cheapest of 300 sets that cover 100 elements."""
    rng = np.random.default_rng(6)
    sets = [set(rng.choice(100, 6, replace=False).tolist()) for _ in range(300)]

    def price(costs: Any, chosen: Any) -> float:
        if len(set().union(*itertools.compress(sets, chosen))) < 100:
            return tempra.INFEASIBLE
        return sum(itertools.compress(costs, chosen))

    return case(tempra.binary(300), price, rng.integers(10, 100, 300).tolist())


def setups() -> Case:
    """50 jobs with one-way set-up times, under 60 precedences. It starts from a legal order."""
    rng = np.random.default_rng(7)
    arcs = [sorted(rng.choice(50, 2, replace=False).tolist()) for _ in range(60)]

    def total(times: Any, order: Any) -> float:
        place = {job: position for position, job in enumerate(order)}
        if any(place[a] > place[b] for a, b in arcs):
            return tempra.INFEASIBLE
        return sum(times[a][b] for a, b in itertools.pairwise(order))

    times = rng.integers(1, 100, (50, 50)).tolist()
    return case(tempra.permutation(50), total, times, start=lambda *_: np.arange(50))
