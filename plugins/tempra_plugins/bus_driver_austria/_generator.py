"""Vehicles that leave a depot and shuttle along a line: all day, or through one peak."""

from typing import Any

import numpy as np

import tempra

PARAMETERS = (
    tempra.Parameter("n", 60, "How many legs.", low=0, high=20_000),
    tempra.Parameter("stations", 6, "How many places beside the depot.", low=2, high=999),
)
_CHANGE = 10
# A vehicle's day: the earliest and latest start, and the least and most minutes out.
_DAYS = ((270, 420, 720, 1020), (330, 420, 120, 240), (840, 990, 150, 300))


def generate(rng: np.random.Generator, n: int, stations: int) -> dict[str, Any]:
    spots = rng.uniform(0, 40, (stations + 1, 2))
    distances = _CHANGE + np.linalg.norm(spots[:, None] - spots, axis=2).round().astype(int)
    names = ["depot", *(f"s{number}" for number in range(1, stations + 1))]
    legs: list[dict[str, Any]] = []
    for tour in range(1, n + 1):
        earliest, latest, least, most = _DAYS[rng.choice(len(_DAYS), p=(0.6, 0.2, 0.2))]
        clock, here = int(rng.integers(earliest, latest)), 0
        home, line = clock + rng.integers(least, most), 1 + rng.permutation(stations)[:2]
        while len(legs) < n:
            there = 0 if clock > home else line[int(here == line[0])]
            end = clock + int(distances[here, there] + rng.integers(5, 15))
            times = {"start": clock, "end": end, "from": names[here], "to": names[there]}
            legs.append({"id": str(len(legs) + 1), "tour": str(tour)} | times)
            clock, here = end + int(rng.integers(3, 36)), there
            if not here:
                break
    places = [{"id": "depot", "start_work": 15, "end_work": 10}, *({"id": s} for s in names[1:])]
    return {"legs": legs, "places": places, "distances": distances.tolist()}
