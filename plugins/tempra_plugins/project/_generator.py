"""Random projects."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.project._reader import Activity, as_instance
from tempra_plugins.project._schema import MOST_TASKS

PARAMETERS = (
    tempra.Parameter("n", 30, "How many tasks.", low=0, high=MOST_TASKS),
    tempra.Parameter("kinds", 4, "How many resources.", low=0, high=20),
    tempra.Parameter(
        "supply", 16, "Each capacity is this, or up to half more.", low=10, high=10**6
    ),
)
_REACH = 20


def generate(rng: np.random.Generator, n: int, kinds: int, supply: int) -> dict[str, Any]:
    activities = []
    for task in range(1, n + 1):
        later = task + rng.integers(1, _REACH + 1, rng.integers(1, 4))
        needs = rng.integers(1, 11, kinds) * (rng.random(kinds) < 0.6)
        successors = np.unique(later[later <= n]).tolist()
        activities.append(Activity(int(rng.integers(1, 11)), needs.tolist(), successors))
    return as_instance(rng.integers(supply, supply * 3 // 2 + 1, kinds).tolist(), activities)
