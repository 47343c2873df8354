"""The knapsack of docs/hooks.md at its third step: compiled, and priced incrementally."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

import tempra


class Item(tempra.Row):
    id: str
    weight: int = Field(ge=0, le=10**9)
    value: int = Field(ge=0, le=10**9)


class Knapsack(tempra.Instance):
    items: list[Item]
    capacity: int = Field(ge=0, le=10**15, description="The most weight that fits.")


class Data(NamedTuple):
    weight: Any
    value: Any
    capacity: int
    load: Any  # the cache: the weight of the current state


def prepare(instance: Knapsack) -> Data:
    weight = np.array([item.weight for item in instance.items], np.int64)
    value = np.array([item.value for item in instance.items], np.int64)
    return Data(weight, value, instance.capacity, np.zeros(1, np.int64))


@tempra.kernel
def packed_value(data: Data, chosen: Any) -> float:
    weight = value = 0
    for item in range(len(chosen)):
        weight += chosen[item] * data.weight[item]
        value += chosen[item] * data.value[item]
    return value if weight <= data.capacity else tempra.INFEASIBLE


@tempra.kernel
def refresh(data: Data, chosen: Any) -> None:
    load = 0
    for item in range(len(chosen)):
        load += chosen[item] * data.weight[item]
    data.load[0] = load


@tempra.kernel
def flip_delta(data: Data, chosen: Any, item: int) -> float:
    added = 1 - 2 * chosen[item]
    if data.load[0] + added * data.weight[item] > data.capacity:
        return tempra.INFEASIBLE
    return added * data.value[item]


@tempra.kernel
def swap_delta(data: Data, chosen: Any, move: tuple[int, int]) -> float:
    i, j = move
    added = chosen[j] - chosen[i]
    if data.load[0] + added * (data.weight[i] - data.weight[j]) > data.capacity:
        return tempra.INFEASIBLE
    return added * (data.value[i] - data.value[j])


@tempra.kernel
def flip_update(data: Data, chosen: Any, item: int) -> None:
    data.load[0] += (2 * chosen[item] - 1) * data.weight[item]


@tempra.kernel
def swap_update(data: Data, chosen: Any, move: tuple[int, int]) -> None:
    i, j = move
    data.load[0] += (chosen[i] - chosen[j]) * (data.weight[i] - data.weight[j])


def generate(rng: np.random.Generator, n: int) -> dict[str, Any]:
    weights = rng.integers(1, 100, n).tolist()
    items = [{"weight": w, "value": w + int(rng.integers(20))} for w in weights]
    return {"items": items, "capacity": sum(weights) // 3}


KNAPSACK = tempra.Problem(
    "knapsack",
    Knapsack,
    tempra.binary("items"),
    packed_value,
    maximize=True,
    prepare=prepare,
    refresh=refresh,
    deltas={"flip": flip_delta, "swap": swap_delta},
    updates={"flip": flip_update, "swap": swap_update},
    generate=generate,
    generator_parameters=[tempra.Parameter("n", 200, "How many items.", low=0, high=10**5)],
    example=lambda: generate(np.random.default_rng(0), 30),
    help="The most value that fits.",
)


@tempra.hookimpl
def tempra_problems() -> list[tempra.Problem]:
    return [KNAPSACK]
