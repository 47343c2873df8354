"""Reversal of a stretch: the 2-opt move of a tour."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import on_lists
from tempra._stock.neighbourhoods.swap import propose_pair


@kernel
def reverse(data: Any, state: Any, move: tuple[int, int]) -> None:
    i, j = move
    while i < j:
        state[i], state[j] = state[j], state[i]
        i += 1
        j -= 1


@on_lists(reverse)
def _reverse_in_list(data: Any, state: list[Any], move: tuple[int, int]) -> None:
    i, j = move
    state[i : j + 1] = state[i : j + 1][::-1]


REVERSE = Neighbourhood(
    "reverse",
    propose_pair,
    reverse,
    help="Reverse positions i to j, inclusive. Move: (i, j).",
    representations=("permutation",),
)
