"""Temperatures from the deltas that a short descent met."""

from typing import Any

import numpy as np

SAMPLES = 1024
MOST_MOVES = 3000
SHARE_OF_BUDGET = 0.05


def temperatures(deltas: Any) -> tuple[float, float]:
    """The first and last temperature, from quantiles, which a few huge penalties cannot move.

    At first a worsening of the lower quartile is taken one time in seven. At the end one of the
    smallest is taken about one time in 3,000.
    """
    worsenings = deltas[deltas > 0]
    sizes = np.sort(worsenings if len(worsenings) >= 5 else np.abs(deltas))
    # Differences that are only rounding error would drag the end down by many decades.
    sizes = sizes[sizes > 1e-9 * sizes[len(sizes) // 4]] if len(sizes) else sizes
    if not len(sizes):
        return 1.0, 1e-3
    first = float(sizes[len(sizes) // 4]) / 2
    return first, min(float(sizes[len(sizes) // 100]) / 8, first / 10)
