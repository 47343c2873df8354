"""Random graphs, whose edges weigh 1 or -1."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.max_cut._model import MOST_EDGES, MOST_VERTICES
from tempra_plugins.max_cut._reader import as_instance

PARAMETERS = (
    tempra.Parameter("n", 60, "How many vertices.", low=0, high=MOST_VERTICES),
    tempra.Parameter("degree", 6, "The mean number of edges at a vertex.", low=0, high=1000),
    tempra.Parameter("negative", 0.0, "The share of edges that weigh -1.", low=0.0, high=1.0),
)


def generate(rng: np.random.Generator, n: int, degree: int, negative: float) -> dict[str, Any]:
    pairs = n * (n - 1) // 2
    count = min(n * degree // 2, pairs)
    if count > MOST_EDGES:
        raise tempra.InputError(f"That makes {count:,} edges; the limit is {MOST_EDGES:,}.")
    # Pair number k joins a vertex to the one that is 1 + k // n further round a circle.
    further, u = np.divmod(rng.choice(pairs, count, replace=False), max(n, 1))
    v = (u + 1 + further) % max(n, 1)
    weights = np.where(rng.random(count) < negative, -1, 1)
    return as_instance(n, np.column_stack([u + 1, v + 1, weights]).tolist())
