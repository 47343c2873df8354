"""Removal of items that stand together, so that the repair can rearrange one stretch."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Operator
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.neighbourhoods.insert import shift


@kernel
def _destroy(data: Any, state: Any, count: int, rng: Any) -> int:
    size = len(state)
    count = max(0, min(count, size - 1))
    first = random_index(rng, size - count + 1)
    for removed in range(count):
        shift(data, state, (first + random_index(rng, count - removed), size - 1))
    return count


SEGMENT_REMOVAL = Operator(
    "segment-removal",
    "destroy",
    _destroy,
    help="Take out a stretch of neighbours, in random order.",
    representations=("permutation",),
)
