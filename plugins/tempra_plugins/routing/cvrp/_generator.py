"""Customers spread evenly around a central depot, with demands of 1 to 100."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.routing.cvrp._model import MOST_PLACES

PARAMETERS = (
    tempra.Parameter("n", 40, "How many customers.", low=0, high=MOST_PLACES - 1),
    tempra.Parameter("stops", 8, "About how many fill a vehicle.", low=2, high=MOST_PLACES),
)
_SIDE = 1_000


def generate(rng: np.random.Generator, n: int, stops: int) -> dict[str, Any]:
    drawn = rng.integers([0, 0, 1], [_SIDE, _SIDE, 100], size=(n, 3), endpoint=True).tolist()
    rows = enumerate([[_SIDE // 2, _SIDE // 2, 0], *drawn], 1)
    return {
        "places": [{"id": str(at), "x": x, "y": y, "demand": load} for at, (x, y, load) in rows],
        "capacity": 50 * stops,
        "rounding": "nearest",
    }
