"""Or-opt: a short block goes elsewhere, which is to exchange two stretches that touch."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._contracts.parameters import Parameter
from tempra._engine.interpreted import on_lists, uniform_draws
from tempra._stock.neighbourhoods.draws import random_index, random_pair
from tempra._stock.neighbourhoods.reverse import reverse


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any, params: Any) -> tuple[int, int, int] | None:
    count = len(state)
    if count < 2:
        return None
    length = 1 + random_index(rng, min(params.block_length, count - 1))
    first, last = random_pair(rng, count - length + 1)
    middle = first + length if rng.random() < 0.5 else last
    return first, middle, last + length


@kernel
def _apply(data: Any, state: Any, move: tuple[int, int, int]) -> None:
    i, j, k = move
    reverse(data, state, (i, j - 1))
    reverse(data, state, (j, k - 1))
    reverse(data, state, (i, k - 1))


@on_lists(_apply)
def _apply_to_list(data: Any, state: list[Any], move: tuple[int, int, int]) -> None:
    i, j, k = move
    state[i:k] = state[j:k] + state[i:j]


BLOCK_MOVE = Neighbourhood(
    "block-move",
    _propose,
    _apply,
    help="Exchange the stretches [i, j) and [j, k), one of them short. Move: (i, j, k).",
    parameters=[Parameter("block_length", 3, "The longest block.", low=1, tune=(2, 10))],
    representations=("permutation",),
)
