"""Pairwise interchange. The move is (i, j), positions with i < j."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_pair


@uniform_draws
@kernel
def propose_pair(data: Any, state: Any, rng: Any) -> tuple[int, int] | None:
    if len(state) < 2:
        return None
    return random_pair(rng, len(state))


@kernel
def exchange(data: Any, state: Any, move: tuple[int, int]) -> None:
    i, j = move
    state[i], state[j] = state[j], state[i]


SWAP = Neighbourhood(
    "swap",
    propose_pair,
    exchange,
    help="Exchange the entries at positions i < j. Move: (i, j).",
    representations=("permutation", "binary"),
)
