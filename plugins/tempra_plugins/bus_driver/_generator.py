"""Random timetables: buses that shuttle between a hub and a terminus, more of them at the peaks."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_driver._schema import MOST_PIECES

PARAMETERS = (
    tempra.Parameter("n", 100, "How many pieces of work.", low=0, high=MOST_PIECES),
    tempra.Parameter("lines", 4, "How many lines leave the hub.", low=1, high=200),
    tempra.Parameter("peak_share", 0.3, "The share of peak-only buses.", low=0, high=1),
)

_HUB = "hub"
_ALL_DAY = ((5 * 60, 22 * 60),)
_PEAKS = ((6 * 60, 9 * 60), (15 * 60 + 30, 18 * 60 + 30))


def _trips(rng: np.random.Generator, running: Any, peak_share: float) -> Iterator[dict[str, Any]]:
    for bus in itertools.count(1):
        line = int(rng.integers(len(running)))
        for opens, closes in _PEAKS if rng.random() < peak_share else _ALL_DAY:
            clock, closes = opens + int(rng.integers(90)), closes + int(rng.integers(90))
            here, there = _HUB, f"terminus {line + 1}"
            while clock < closes or here != _HUB:
                end = clock + int(running[line] * rng.uniform(0.9, 1.15))
                yield {
                    "start": clock,
                    "end": end,
                    "vehicle": f"bus {bus}",
                    "from": here,
                    "to": there,
                }
                clock, here, there = end + int(rng.integers(3, 16)), there, here


def generate(rng: np.random.Generator, n: int, lines: int, peak_share: float) -> dict[str, Any]:
    running = rng.integers(30, 91, size=lines)
    trips = itertools.islice(_trips(rng, running, peak_share), n)
    return {
        "pieces": [{"id": str(number), **trip} for number, trip in enumerate(trips, 1)],
        "travel": [
            {"from": _HUB, "to": f"terminus {line}", "minutes": int(time * 0.6)}
            for line, time in enumerate(running, 1)
        ],
    }
