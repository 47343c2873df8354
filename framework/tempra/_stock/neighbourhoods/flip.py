"""One bit changes."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any) -> int | None:
    if len(state) == 0:
        return None
    return random_index(rng, len(state))


@kernel
def _apply(data: Any, state: Any, move: int) -> None:
    state[move] = 1 - state[move]


FLIP = Neighbourhood(
    "flip",
    _propose,
    _apply,
    help="Turn entry i from 0 to 1 or back. Move: i.",
    representations=("binary",),
)
