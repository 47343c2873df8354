"""Random layouts: symmetric flows between half of the pairs, and locations on a square grid."""

import math
from typing import Any

import numpy as np

import tempra
from tempra_plugins.qap._model import MOST_ROWS

PARAMETERS = (tempra.Parameter("n", 20, "How many facilities.", low=0, high=MOST_ROWS),)


def generate(rng: np.random.Generator, n: int) -> dict[str, Any]:
    flow = np.triu(rng.integers(1, 11, (n, n)) * (rng.random((n, n)) < 0.5), 1)
    row, column = np.divmod(np.arange(n), max(1, math.isqrt(n)))
    distance = abs(row[:, None] - row) + abs(column[:, None] - column)
    return {"flow": flow + flow.T, "distance": distance}
