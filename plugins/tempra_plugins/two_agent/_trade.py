"""Two adjacent swaps at once.

When B's total is at its bound, one swap must give up the slack that another takes. Made one after
the other, the first is a barrier that a cold search cannot cross.
"""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.two_agent._model import Data


@tempra.kernel
def _propose(data: Data, order: Any, rng: Any) -> tuple[int, int] | None:
    if len(order) < 4:
        return None
    i, j = toolkit.random_pair(rng, len(order) - 2)
    return i, j + 1


@tempra.kernel
def _apply(data: Data, order: Any, move: tuple[int, int]) -> None:
    for i in move:
        order[i], order[i + 1] = order[i + 1], order[i]


@tempra.kernel
def _changes(data: Data, first: int, second: int) -> tuple[int, int]:
    """The changes in A's and in B's total when job `second` passes job `first`."""
    delay, advance = data.times[second], data.times[first]
    change_a = data.is_a[first] * delay - data.is_a[second] * advance
    return change_a, delay - advance - change_a


@tempra.kernel
def _delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    i, j = move
    early, late = _changes(data, order[i], order[i + 1]), _changes(data, order[j], order[j + 1])
    return early[0] + late[0] if early[1] + late[1] <= data.slack[0] else tempra.INFEASIBLE


@tempra.kernel
def _update(data: Data, order: Any, move: tuple[int, int]) -> None:
    for i in move:
        data.slack[0] -= _changes(data, order[i + 1], order[i])[1]
        data.elapsed[i + 1] = data.elapsed[i] + data.times[order[i]]
        data.count_a[i + 1] = data.count_a[i] + data.is_a[order[i]]


TRADE = tempra.Neighbourhood(
    "trade",
    _propose,
    _apply,
    delta=_delta,
    update=_update,
    help="Swap positions i and i + 1, and also j and j + 1. Move: (i, j).",
)
