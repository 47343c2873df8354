"""Random instances with the distributions of the OR-Library sets."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.weighted_tardiness._schema import MOST_JOBS

PARAMETERS = (
    tempra.Parameter("n", 40, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("tf", 0.6, "Tardiness factor: how early the due dates are.", low=0, high=1),
    tempra.Parameter("rdd", 0.6, "Range of due dates, over the total time.", low=0, high=1),
)


def generate(rng: np.random.Generator, n: int, tf: float, rdd: float) -> dict[str, Any]:
    times = rng.integers(1, 100, size=n, endpoint=True)
    weights = rng.integers(1, 10, size=n, endpoint=True)
    earliest, latest = (round(times.sum() * (1 - tf + side * rdd / 2)) for side in (-1, 1))
    dues = rng.integers(earliest, latest, size=n, endpoint=True).clip(min=0)
    return {
        "jobs": [
            {"id": str(number), "processing_time": time, "weight": weight, "due_date": due}
            for number, (time, weight, due) in enumerate(np.c_[times, weights, dues].tolist(), 1)
        ]
    }
