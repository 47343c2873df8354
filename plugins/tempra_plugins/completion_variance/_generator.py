"""Random instances with uniform processing times."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.completion_variance._reader import as_instance
from tempra_plugins.completion_variance._schema import MOST_JOBS

PARAMETERS = (
    tempra.Parameter("n", 50, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("longest", 100, "The longest possible time.", low=1, high=10**8),
)


def generate(rng: np.random.Generator, n: int, longest: int) -> dict[str, Any]:
    return as_instance(rng.integers(1, longest, size=n, endpoint=True).tolist())
