"""The stock moves, priced in O(1) from the cache, and the trade: two adjacent swaps at once.

When B's total is at its bound, one swap must give up the slack that another takes. Made one after
the other, the first is a barrier that a cold search cannot cross.
"""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.two_agent._model import Data


@tempra.kernel
def swap_changes(data: Data, i: int, j: int) -> tuple[int, int]:
    """The changes in A's and in B's total."""
    elapsed, count_a = data.elapsed, data.count_a
    shift = (elapsed[j + 1] - elapsed[j]) - (elapsed[i + 1] - elapsed[i])
    change_a = (
        (count_a[j] - count_a[i + 1]) * shift
        + (count_a[i + 1] - count_a[i]) * (elapsed[j + 1] - elapsed[i + 1])
        + (count_a[j + 1] - count_a[j]) * (elapsed[i] - elapsed[j])
    )
    return change_a, (j - i) * shift - change_a


@tempra.kernel
def swap_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    change_a, change_b = swap_changes(data, move[0], move[1])
    return change_a if change_b <= data.slack[0] else tempra.INFEASIBLE


@tempra.kernel
def swap_update(data: Data, order: Any, move: tuple[int, int]) -> None:
    i, j = move
    data.slack[0] -= swap_changes(data, i, j)[1]
    elapsed, count_a = data.elapsed, data.count_a
    shift = (elapsed[j + 1] - elapsed[j]) - (elapsed[i + 1] - elapsed[i])
    more_a = (count_a[j + 1] - count_a[j]) - (count_a[i + 1] - count_a[i])
    for position in range(i + 1, j + 1):
        elapsed[position] += shift
        count_a[position] += more_a


@tempra.kernel
def _block_changes(data: Data, i: int, j: int, k: int) -> tuple[int, int]:
    """The changes in both totals when the stretches [i, j) and [j, k) trade places."""
    left, right = data.elapsed[j] - data.elapsed[i], data.elapsed[k] - data.elapsed[j]
    count_a = data.count_a
    change_a = (count_a[j] - count_a[i]) * right - (count_a[k] - count_a[j]) * left
    return change_a, (j - i) * right - (k - j) * left - change_a


@tempra.kernel
def block_delta(data: Data, order: Any, move: tuple[int, int, int]) -> float:
    change_a, change_b = _block_changes(data, move[0], move[1], move[2])
    return change_a if change_b <= data.slack[0] else tempra.INFEASIBLE


@tempra.kernel
def block_update(data: Data, order: Any, move: tuple[int, int, int]) -> None:
    i, j, k = move
    data.slack[0] -= _block_changes(data, i, j, k)[1]
    clock, count_a = data.elapsed[i], data.count_a[i]
    for position in range(i, k):
        clock += data.times[order[position]]
        count_a += data.is_a[order[position]]
        data.elapsed[position + 1] = clock
        data.count_a[position + 1] = count_a


@tempra.kernel
def _as_blocks(move: tuple[int, int]) -> tuple[int, int, int]:
    source, target = move
    return min(source, target), source + int(source < target), max(source, target) + 1


@tempra.kernel
def insert_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    return block_delta(data, order, _as_blocks(move))


@tempra.kernel
def insert_update(data: Data, order: Any, move: tuple[int, int]) -> None:
    block_update(data, order, _as_blocks(move))


@tempra.kernel
def _propose_trade(data: Data, order: Any, rng: Any) -> tuple[int, int] | None:
    if len(order) < 4:
        return None
    i, j = toolkit.random_pair(rng, len(order) - 2)
    return i, j + 1


@tempra.kernel
def _apply_trade(data: Data, order: Any, move: tuple[int, int]) -> None:
    for i in move:
        order[i], order[i + 1] = order[i + 1], order[i]


@tempra.kernel
def _trade_changes(data: Data, first: int, second: int) -> tuple[int, int]:
    """The changes in A's and in B's total when job `second` passes job `first`."""
    delay, advance = data.times[second], data.times[first]
    change_a = data.is_a[first] * delay - data.is_a[second] * advance
    return change_a, delay - advance - change_a


@tempra.kernel
def _trade_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    i, j = move
    early, late = (
        _trade_changes(data, order[i], order[i + 1]),
        _trade_changes(data, order[j], order[j + 1]),
    )
    return early[0] + late[0] if early[1] + late[1] <= data.slack[0] else tempra.INFEASIBLE


@tempra.kernel
def _trade_update(data: Data, order: Any, move: tuple[int, int]) -> None:
    for i in move:
        data.slack[0] -= _trade_changes(data, order[i + 1], order[i])[1]
        data.elapsed[i + 1] = data.elapsed[i] + data.times[order[i]]
        data.count_a[i + 1] = data.count_a[i] + data.is_a[order[i]]


TRADE = tempra.Neighbourhood(
    "trade",
    _propose_trade,
    _apply_trade,
    delta=_trade_delta,
    update=_trade_update,
    help="Swap positions i and i + 1, and also j and j + 1. Move: (i, j).",
)
