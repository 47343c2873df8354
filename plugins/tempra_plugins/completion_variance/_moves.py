"""The stock moves, priced in O(1) from the cache."""

from typing import Any

import tempra
from tempra_plugins.completion_variance._model import (
    Data,
    weight,
)


@tempra.kernel
def swap_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    """p gains `step` at i and loses it at j."""
    n, (i, j) = len(order), move
    step = data.times[order[j]] - data.times[order[i]]
    curvature = weight(n, i, i) - 2 * weight(n, i, j) + weight(n, j, j)
    return step * (2 * (data.products[i] - data.products[j]) + step * curvature)


@tempra.kernel
def insert_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    """One completion moves by `jump`, and those that it passes by `shift`.

    From one position to the next, W p falls by n x (that completion - the mean).
    """
    source, target = move
    starts, products = data.starts, data.products
    time = data.times[order[source]]
    if source < target:
        begin, end, shift, jump = source + 1, target + 1, -time, starts[target + 1]
    else:
        begin, end, shift, jump = target, source, time, starts[target] + time
    jump -= starts[source + 1]
    linear = shift * (products[begin] - products[end])
    linear += jump * (products[source] - products[source + 1])
    passed = end - begin
    return 2 * linear + len(order) * (passed * shift**2 + jump**2) - (passed * shift + jump) ** 2
