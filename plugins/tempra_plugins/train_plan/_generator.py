"""Synthetic instances: branches that meet at a hub, with a morning and an evening peak."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

import tempra
from tempra_plugins.train_plan._schema import MOST_STATIONS

PARAMETERS = (
    tempra.Parameter("n", 21, "How many stations.", low=3, high=MOST_STATIONS),
    tempra.Parameter("branches", 3, "How many lines meet at the hub.", low=2, high=12),
    tempra.Parameter("km", 96.0, "The length of the network.", low=1, high=5000),
    tempra.Parameter("passengers", 110_000.0, "Passengers a day.", low=0, high=1e7),
)
# Start, end, share of the day's passengers, and the tide: the lean toward the hub.
_PERIODS = (
    ("06:30", "07:30", 0.07, 0.1),
    ("07:30", "09:30", 0.23, 0.15),
    ("09:30", "16:30", 0.37, 0.0),
    ("16:30", "18:30", 0.23, -0.15),
    ("18:30", "20:00", 0.10, -0.1),
)
_CITY = 3.0
_KM_PER_DEGREE = 111.2


def generate(
    rng: np.random.Generator, n: int, branches: int, km: float, passengers: float
) -> dict[str, Any]:
    if n <= branches:
        raise tempra.InputError(f"{branches} branches need n = {branches + 1} or more.")
    lengths = [rng.uniform(0.6, 1.4, len(part)) for part in np.array_split(range(n - 1), branches)]
    scale = km / sum(part.sum() for part in lengths)
    lines = [[max(0.01, round(float(scale * x), 2)) for x in part] for part in lengths]
    instance = _instance(lines, rng.lognormal(0, 0.5, n).tolist(), passengers)
    # A small network could not pay at the paper's fare, and a large one needs longer to clear.
    longest = sorted(60 * sum(line) / 200 + 4 * len(line) for line in lines)
    closes = max(22 * 60, 20 * 60 + math.ceil(1.5 * sum(longest[-2:])))
    return instance | {"closes": closes, "fare": max(2.5, round(2.5 * 32 * branches / km, 2))}


def example() -> dict[str, Any]:
    lines = [
        [3.2, 3.6, 4.4, 4.8, 5.6, 5.2, 6.0, 5.2],
        [4.6, 5.4, 5.8, 5.0, 4.8, 4.4],
        [5.0, 4.2, 5.6, 4.8, 4.4, 4.0],
    ]
    sizes = [0.9, 1.4, 1.1, 0.5, 0.9, 0.4, 0.7, 1.0, 1.2]
    sizes += [0.8, 0.4, 0.6, 0.5, 1.2, 1.1, 0.9, 0.5, 0.5, 0.4, 1.0, 0.9]
    return _instance(lines, sizes, 110_000) | {
        "agency_name": "Synthetic Railway",
        "agency_url": "https://example.com",
        "agency_timezone": "Etc/UTC",
        "start_date": "2030-01-01",
        "end_date": "2030-12-31",
    }


def small_example() -> dict[str, Any]:
    """A junction, a stop that trains may skip, and one hour of demand for a few trains."""
    pairs = ("A", "B"), ("B", "Hub"), ("Hub", "C"), ("Hub", "D")
    trips = ("A", "C", 300), ("A", "D", 120), ("B", "C", 60), ("D", "Hub", 150), ("C", "B", 90)
    return {
        "stations": [
            {"id": name, "technical": name != "B"} for name in ("A", "B", "C", "D", "Hub")
        ],
        "sections": [{"from": here, "to": there, "km": 10} for here, there in pairs],
        "demand": [
            {"origin": here, "destination": there, "start": 420, "end": 480, "passengers": count}
            for here, there, count in trips
        ],
        "opens": 420,
        "closes": 540,
        "max_trains": 12,
        "max_vehicles": 4,
        "train_cost": 3000,
        "vehicle_cost": 400,
    }


def _instance(lines: list[list[float]], sizes: list[float], passengers: float) -> dict[str, Any]:
    """A gravity model. The hub, the ends and the middle of each branch are technical cities."""
    stations: list[dict[str, Any]] = [{"id": "Hub", "technical": True, "lat": 10.0, "lon": -30.0}]
    sections, from_hub = [], [0.0]
    for branch, line in enumerate(lines):
        names = ["Hub", *(f"{chr(ord('A') + branch)}{k + 1}" for k in range(len(line)))]
        angle = 2 * math.pi * branch / len(lines)
        for k, (here, there) in enumerate(pairwise(names), 1):
            sections.append({"from": here, "to": there, "km": line[k - 1]})
            from_hub.append(sum(line[:k]))
            degrees = from_hub[-1] / _KM_PER_DEGREE
            stations.append(
                {
                    "id": there,
                    "technical": k == len(line) or 2 < k == len(line) // 2,
                    "lat": round(10 + degrees * math.cos(angle), 5),
                    "lon": round(-30 + degrees * math.sin(angle), 5),
                }
            )
    weights = np.array(sizes) * [_CITY if station["technical"] else 1 for station in stations]
    gravity = np.outer(weights, weights) * (1 - np.eye(len(weights)))
    inward = np.sign(np.subtract.outer(from_hub, from_hub))
    demand = [
        {
            "origin": stations[origin]["id"],
            "destination": stations[destination]["id"],
            "start": start,
            "end": end,
            "passengers": round(float(count), 2),
        }
        for start, end, share, tide in _PERIODS
        for (origin, destination), count in np.ndenumerate(
            passengers * share * gravity * (1 + tide * inward) / gravity.sum()
        )
        if origin != destination
    ]
    size = f"{len(lines)} branches, {len(stations)} stations, {sum(map(sum, lines)):.0f} km"
    return {
        "description": f"Synthetic: {size}",
        "stations": stations,
        "sections": sections,
        "demand": demand,
    }
