"""Adjacent pairwise interchange. The move has the form of a swap's, so one delta prices both."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.neighbourhoods.swap import exchange


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any) -> tuple[int, int] | None:
    if len(state) < 2:
        return None
    i = random_index(rng, len(state) - 1)
    return i, i + 1


ADJACENT_SWAP = Neighbourhood(
    "adjacent-swap",
    _propose,
    exchange,
    help="Exchange two neighbours. Move: (i, i + 1).",
    representations=("permutation", "binary"),
)
