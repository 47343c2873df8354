"""Small problems of several objectives, and their answers by brute force."""

import itertools

import numpy as np

import tempra

WEIGHTS = (12, 7, 31, 18, 4, 25, 9, 16, 21)
VALUES = (30, 11, 52, 45, 3, 38, 24, 19, 50)
RISKS = (5, 1, 2, 9, 3, 4, 8, 1, 7)
CAPACITY = 100
CHOICES = list(itertools.product((0, 1), repeat=len(WEIGHTS)))


@tempra.kernel
def total(column, chosen):
    found = 0
    for item in range(len(chosen)):
        found += column[item] * chosen[item]
    return found


@tempra.kernel
def packed(chosen):
    weight = total(WEIGHTS, chosen)
    return (weight, -total(VALUES, chosen)) if weight <= CAPACITY else tempra.INFEASIBLE


def plain(chosen):
    return packed(chosen)


def feasible(objective, states=CHOICES):
    return {value for state in states if isinstance(value := objective(state), tuple)}


def exact_front(points):
    def beats(first, second):
        return first != second and all(a <= b for a, b in zip(first, second, strict=True))

    return sorted(p for p in set(points) if not any(beats(other, p) for other in points))


def front_of(result):
    return [tuple(point["objectives"]) for point in result.to_dict()["front"]]


def choose(objective=plain, algorithm="auto", **options):
    options = {"iterations": 6000} | options
    return tempra.optimize(tempra.binary(len(WEIGHTS)), objective, algorithm, **options)


class Item(tempra.Row):
    id: str
    weight: int
    value: int


class Items(tempra.Instance):
    items: list[Item]


ITEMS = {
    "items": [
        {"id": f"item {n}", "weight": weight, "value": value}
        for n, (weight, value) in enumerate(zip(WEIGHTS, VALUES, strict=True))
    ]
}


def load(data, chosen):
    return int(np.dot(data.weight, chosen)), int(np.dot(data.value, chosen))


def flip_changes(data, chosen, item):
    way = 1 - 2 * chosen[item]
    return way * data.weight[item], way * data.value[item]


def knapsack(**options):
    usual = {"objectives": ("weight", "value"), "maximize": (False, True), "example": ITEMS}
    return tempra.Problem("knapsack", Items, tempra.binary(), load, **usual | options)


KNAPSACK_FRONT = [
    (weight, -loss)
    for weight, loss in exact_front({(total(WEIGHTS, c), -total(VALUES, c)) for c in CHOICES})
]
