"""Places spread evenly over a square, with rounded distances."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.routing.tsp._model import MOST_PLACES

PARAMETERS = (tempra.Parameter("n", 50, "How many places.", low=0, high=MOST_PLACES),)
_SIDE = 1_000_000


def generate(rng: np.random.Generator, n: int) -> dict[str, Any]:
    points = enumerate(rng.integers(_SIDE, size=(n, 2)).tolist(), 1)
    return {
        "places": [{"id": str(number), "x": x, "y": y} for number, (x, y) in points],
        "rounding": "nearest",
    }
