"""Random instances with the distribution of Taillard's."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.flow_shop._reader import as_instance
from tempra_plugins.flow_shop._schema import MOST_JOBS, MOST_MACHINES

PARAMETERS = (
    tempra.Parameter("n", 20, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("m", 10, "How many machines.", low=1, high=MOST_MACHINES),
)


def generate(rng: np.random.Generator, n: int, m: int) -> dict[str, Any]:
    return as_instance(rng.integers(1, 99, size=(m, n), endpoint=True).tolist())
