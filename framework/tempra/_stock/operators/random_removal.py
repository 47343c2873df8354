"""Random removal: the destruction of iterated greedy (Ruiz and Stützle, 2007)."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Operator
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.neighbourhoods.insert import shift


@kernel
def _destroy(data: Any, state: Any, count: int, rng: Any) -> int:
    size = len(state)
    count = max(0, min(count, size - 1))
    for removed in range(count):
        shift(data, state, (random_index(rng, size - removed), size - 1))
    return count


RANDOM_REMOVAL = Operator(
    "random-removal",
    "destroy",
    _destroy,
    help="Take out items at random.",
    representations=("permutation",),
)
