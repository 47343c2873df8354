"""Random instances, and the instance with which the paper's adversary answers its policies."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.online_delivery._policies import ALPHA
from tempra_plugins.online_delivery._schema import MOST_JOBS

_SHORTEST = 10.0
_INSTANT = 0.001

PARAMETERS = (
    tempra.Parameter("n", 12, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter(
        "spread", 1.618, "The longest processing time over the shortest, 10.", low=1, high=1e4
    ),
    tempra.Parameter(
        "load", 1.0, "The work over the time in which it arrives.", low=0.01, high=1e6
    ),
    tempra.Parameter(
        "round_trip", None, "By default 60, or 100,000 for the adversary.", low=0, high=1e9
    ),
    tempra.Parameter("adversary", False, "The paper's two-job worst case, not random jobs."),
)


def generate(
    rng: np.random.Generator,
    n: int,
    spread: float,
    load: float,
    round_trip: float | None,
    adversary: bool,
) -> dict[str, Any]:
    if round_trip is None:
        round_trip = 100_000.0 if adversary else 60.0
    if adversary:
        # The second job turns up just after the vehicle has left with the first.
        releases = np.array([0.0, max(_SHORTEST, ALPHA * round_trip) + _INSTANT])
        times = np.full(2, _SHORTEST)
    else:
        longest = _SHORTEST * spread
        times = rng.uniform(_SHORTEST, longest, n).round(2).clip(max=longest)
        releases = np.sort(rng.uniform(0, times.sum() / load, n)).round(2)
    pairs = zip(releases.tolist(), times.tolist(), strict=True)
    return {
        "jobs": [
            {"id": str(number), "release_time": release, "processing_time": time}
            for number, (release, time) in enumerate(pairs, 1)
        ],
        "round_trip": round_trip,
        "vehicle_capacity": 4,
    }
