"""The objective, and moves priced over only the stretch of the sequence that they change."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness

_JOB = np.dtype([("time", np.int64), ("weight", np.int64), ("due", np.int64)])


class Placed(NamedTuple):
    """By position, with one entry more. Apart, so that loops over them become vector code."""

    start: Any
    weight: Any
    lateness: Any


class Data(NamedTuple):
    jobs: Any
    placed: Placed  # the cache


def room_to_place(count: int) -> Placed:
    return Placed(*np.zeros((len(Placed._fields), count + 1), np.int64))


def prepare(instance: WeightedTardiness) -> Data:
    jobs = np.array([(j.processing_time, j.weight, j.due_date) for j in instance.jobs], _JOB)
    jobs["due"] = jobs["due"].clip(max=jobs["time"].sum())  # any later date is met just as surely
    return Data(jobs, room_to_place(len(jobs)))


def _smith_order(data: Data) -> Any:
    times, weights = data.jobs["time"], data.jobs["weight"]
    ratios = np.divide(times, weights, out=np.full(len(times), np.inf), where=weights > 0)
    return np.argsort(ratios, kind="stable")


def best_rule(instance: WeightedTardiness, data: Data, rng: Any) -> Any:
    """The better of earliest due date first and least time per weight first."""
    orders = (np.argsort(data.jobs["due"], kind="stable"), _smith_order(data))
    return min(orders, key=lambda order: objective(data, order))


def lower_bound(instance: WeightedTardiness, data: Data) -> int:
    """No job ends before its own time, and Smith's order has the least weighted lateness."""
    jobs = data.jobs[_smith_order(data)]
    times, weights, dues = jobs["time"], jobs["weight"], jobs["due"]
    return int(max(weights @ (times - dues).clip(min=0), weights @ (np.cumsum(times) - dues)))


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    jobs = data.jobs
    clock = total = 0
    for position in range(len(order)):
        job = jobs[order[position]]
        clock += job["time"]
        total += job["weight"] * max(clock - job["due"], 0)
    return total


@tempra.kernel
def place(data: Data, order: Any, begin: int, end: int) -> None:
    """Mend the cache for the positions [begin, end)."""
    jobs, placed = data
    clock = placed.start[begin]
    for position in range(begin, end):
        job = jobs[order[position]]
        clock += job["time"]
        placed.start[position + 1] = clock
        placed.weight[position] = job["weight"]
        placed.lateness[position] = clock - job["due"]


@tempra.kernel
def refresh(data: Data, order: Any) -> None:
    place(data, order, 0, len(order))


@tempra.kernel
def delay_cost(placed: Placed, begin: int, end: int, delay: int) -> int:
    """The change when the jobs at [begin, end) all end `delay` later."""
    change = 0
    # The max tells the compiler that no index is negative, so that it can vectorise the loop.
    for position in range(max(begin, 0), end):
        late = placed.lateness[position]
        change += placed.weight[position] * (max(late + delay, 0) - max(late, 0))
    return change


@tempra.kernel
def delay_one(placed: Placed, position: int, delay: int) -> int:
    late = placed.lateness[position]
    return placed.weight[position] * (max(late + delay, 0) - max(late, 0))


@tempra.kernel
def swap_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    i, j = move
    placed = data.placed
    forward = placed.start[j + 1] - placed.start[i + 1]
    back = placed.start[i] - placed.start[j]
    between = delay_cost(placed, i + 1, j, forward + back)
    return delay_one(placed, i, forward) + between + delay_one(placed, j, back)


@tempra.kernel
def block_delta(data: Data, order: Any, move: tuple[int, int, int]) -> float:
    i, j, k = move
    placed = data.placed
    forward, back = placed.start[k] - placed.start[j], placed.start[i] - placed.start[j]
    return delay_cost(placed, i, j, forward) + delay_cost(placed, j, k, back)


@tempra.kernel
def insert_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    source, target = move
    cut = source + int(source < target)
    return block_delta(data, order, (min(source, target), cut, max(source, target) + 1))


@tempra.kernel
def pair_update(data: Data, order: Any, move: tuple[int, int]) -> None:
    place(data, order, min(move[0], move[1]), max(move[0], move[1]) + 1)


@tempra.kernel
def block_update(data: Data, order: Any, move: tuple[int, int, int]) -> None:
    place(data, order, move[0], move[2])
