"""The stock moves, priced over only the stretch of the sequence that they change."""

from typing import Any

import tempra
from tempra_plugins.weighted_tardiness._model import (
    Data,
    Placed,
    place,
)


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
