"""Small problems for testing the framework."""

import itertools

import numpy as np

import tempra


class Item(tempra.Row):
    id: str
    weight: int
    value: int


class Knapsack(tempra.Instance):
    items: list[Item]
    capacity: int


class Nothing(tempra.Instance):
    pass


WEIGHTS = [12, 7, 11, 8, 9, 6, 5, 14, 3, 10]
VALUES = [24, 13, 23, 15, 16, 11, 8, 30, 4, 17]
ITEMS = {
    "capacity": 37,
    "items": [
        {"id": f"i{k}", "weight": w, "value": v}
        for k, (w, v) in enumerate(zip(WEIGHTS, VALUES, strict=True))
    ],
}
BEST_VALUE = max(
    np.dot(bits, VALUES)
    for bits in itertools.product((0, 1), repeat=len(VALUES))
    if np.dot(bits, WEIGHTS) <= ITEMS["capacity"]
)


def packed_value(data, chosen):
    weight = value = 0
    for item in range(len(chosen)):
        weight += chosen[item] * data.weight[item]
        value += chosen[item] * data.value[item]
    return value if weight <= data.capacity else tempra.INFEASIBLE


def knapsack(objective=packed_value, **more):
    return tempra.Problem(
        "knapsack", Knapsack, tempra.binary(), objective, maximize=True, example=ITEMS, **more
    )


def displacement(data, order):
    """0 for the sorted order alone."""
    total = 0
    for position in range(len(order)):
        total += abs(order[position] - position)
    return total


def sorting(objective=displacement, size=12, **more):
    return tempra.Problem("sorting", Nothing, tempra.permutation(size), objective, **more)


def course(result):
    """What two equal runs share."""
    statistics = result.statistics["neighbourhoods"]
    return result.objective, result.solution, result.iterations, statistics
