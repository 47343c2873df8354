"""The paper's road, with random traffic and prices."""

from typing import Any

import numpy as np


def generate(rng: np.random.Generator) -> dict[str, Any]:
    shortest_dwell = int(rng.integers(15, 40, endpoint=True))
    return {
        "entry_probability": round(rng.uniform(0.2, 0.9), 2),
        "bus_share": round(rng.uniform(0.05, 0.3), 2),
        "shortest_dwell": shortest_dwell,
        "longest_dwell": 2 * shortest_dwell,
        "stop_cost": round(rng.uniform(0.002, 0.006), 4),
        "zone_cost": round(rng.uniform(0.0001, 0.0005), 5),
        "traffic_seed": int(rng.integers(2**31)),
    }
