"""The objective, and moves priced over only the stretch of the sequence that they change."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness

TIME, WEIGHT, DUE = range(3)
START, LATENESS = 0, 2


class Data(NamedTuple):
    jobs: Any  # rows TIME, WEIGHT and DUE, by job
    placed: Any  # the cache: rows START, WEIGHT and LATENESS, by position; START has one more


def prepare(instance: WeightedTardiness) -> Data:
    rows = [(job.processing_time, job.weight, job.due_date) for job in instance.jobs]
    jobs = np.array(rows, np.int64).reshape(-1, 3).T.copy()
    jobs[DUE] = jobs[DUE].clip(max=jobs[TIME].sum())  # any later date is met just as surely
    return Data(jobs, np.zeros((3, len(rows) + 1), np.int64))


def _smith_order(data: Data) -> Any:
    times, weights = data.jobs[TIME], data.jobs[WEIGHT]
    ratios = np.divide(times, weights, out=np.full(len(times), np.inf), where=weights > 0)
    return np.argsort(ratios, kind="stable")


def best_rule(instance: WeightedTardiness, data: Data, rng: Any) -> Any:
    """The better of earliest due date first and least time per weight first."""
    orders = (np.argsort(data.jobs[DUE], kind="stable"), _smith_order(data))
    return min(orders, key=lambda order: objective(data, order))


def lower_bound(instance: WeightedTardiness, data: Data) -> int:
    """No job ends before its own time, and Smith's order has the least weighted lateness."""
    times, weights, dues = data.jobs[:, _smith_order(data)]
    return int(max(weights @ (times - dues).clip(min=0), weights @ (np.cumsum(times) - dues)))


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    jobs = data.jobs
    clock = total = 0
    for position in range(len(order)):
        job = order[position]
        clock += jobs[TIME, job]
        total += jobs[WEIGHT, job] * max(clock - jobs[DUE, job], 0)
    return total


@tempra.kernel
def place(data: Data, order: Any, begin: int, end: int) -> None:
    """Mend the cache for the positions [begin, end)."""
    jobs, placed = data
    clock = placed[START, begin]
    for position in range(begin, end):
        job = order[position]
        clock += jobs[TIME, job]
        placed[START, position + 1] = clock
        placed[WEIGHT, position] = jobs[WEIGHT, job]
        placed[LATENESS, position] = clock - jobs[DUE, job]


@tempra.kernel
def refresh(data: Data, order: Any) -> None:
    place(data, order, 0, len(order))


@tempra.kernel
def delay_cost(placed: Any, begin: int, end: int, delay: int) -> int:
    """The change when the jobs at [begin, end) all end `delay` later."""
    change = 0
    # The max tells the compiler that no index is negative, so that it can vectorise the loop.
    for position in range(max(begin, 0), end):
        late = placed[LATENESS, position]
        change += placed[WEIGHT, position] * (max(late + delay, 0) - max(late, 0))
    return change


@tempra.kernel
def delay_one(placed: Any, position: int, delay: int) -> int:
    late = placed[LATENESS, position]
    return placed[WEIGHT, position] * (max(late + delay, 0) - max(late, 0))


@tempra.kernel
def swap_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    i, j = move
    placed = data.placed
    forward = placed[START, j + 1] - placed[START, i + 1]
    back = placed[START, i] - placed[START, j]
    between = delay_cost(placed, i + 1, j, forward + back)
    return delay_one(placed, i, forward) + between + delay_one(placed, j, back)


@tempra.kernel
def block_delta(data: Data, order: Any, move: tuple[int, int, int]) -> float:
    i, j, k = move
    placed = data.placed
    forward, back = placed[START, k] - placed[START, j], placed[START, i] - placed[START, j]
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
