"""Pairwise interchange. The move is (i, j), positions with i < j."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_pair
from tempra._stock.neighbourhoods.entries import limits_of

_TRIES = 8


@uniform_draws
@kernel
def propose_pair(data: Any, state: Any, rng: Any) -> tuple[int, int] | None:
    if len(state) < 2:
        return None
    return random_pair(rng, len(state))


@uniform_draws
@kernel
def _propose_within_limits(data: Any, state: Any, rng: Any, params: Any) -> tuple[int, int] | None:
    low, high, free = params
    for _ in range(_TRIES if len(free) > 1 else 0):
        first, second = random_pair(rng, len(free))
        i, j = int(free[first]), int(free[second])
        a, b = state[i], state[j]
        if a != b and low[i] <= b <= high[i] and low[j] <= a <= high[j]:
            return i, j
    return None


@kernel
def exchange(data: Any, state: Any, move: tuple[int, int]) -> None:
    i, j = move
    state[i], state[j] = state[j], state[i]


SWAP = Neighbourhood(
    "swap",
    propose_pair,
    exchange,
    help="Exchange the entries at positions i < j. Move: (i, j).",
    representations=("permutation", "binary", "integer-vector"),
    _proposals={"integer-vector": (_propose_within_limits, lambda params, run: limits_of(run))},
)
