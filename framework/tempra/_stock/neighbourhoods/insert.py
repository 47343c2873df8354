"""Insertion, also called shift."""

from math import floor
from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import on_lists, uniform_draws
from tempra._stock.neighbourhoods.draws import POSITIONS


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any) -> tuple[int, int] | None:
    count = len(state)
    if count < 2:
        return None
    scaled = rng.random() * count
    source = floor(scaled) & POSITIONS
    target = floor((scaled - source) * (count - 1)) & POSITIONS
    return source, target + (target >= source)


@kernel
def shift(data: Any, state: Any, move: tuple[int, int]) -> None:
    """Move the entry at `move[0]` so that it ends at `move[1]`."""
    source, target = move
    item = state[source]
    for position in range(source, target):
        state[position] = state[position + 1]
    for position in range(source, target, -1):
        state[position] = state[position - 1]
    state[target] = item


@on_lists(shift)
def _shift_in_list(data: Any, state: list[Any], move: tuple[int, int]) -> None:
    state.insert(move[1], state.pop(move[0]))


INSERT = Neighbourhood(
    "insert",
    _propose,
    shift,
    help="Take out the entry at i and put it back so that it ends at j. Move: (i, j).",
    representations=("permutation",),
)
