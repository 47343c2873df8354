"""The lengths of legs for the checkers: whole arrays at once, and no code of the terms'."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tempra_plugins.routing._places import Map

_MOTOR_SPEEDS = {"xray1": (1.0, 1.0, 1.0), "xray2": (1.25, 1.5, 1.15)}


def total_length(instance: Map, rounds: Iterable[Sequence[str]]) -> float:
    """Of some rounds of ids, each of which returns to its first. Whole if it can be."""
    rows = {place.id: row for row, place in enumerate(instance.rows)}
    legs = [
        (rows[names[at - 1]], rows[name])
        for names in rounds
        if len(names) > 1
        for at, name in enumerate(names)
    ]
    starts, ends = np.array(legs, int).reshape(-1, 2).T
    if instance.matrix is None:
        points = instance.points()
        lengths = _measured(instance.measure, points[starts], points[ends])
    else:
        lengths = instance.matrix[starts, ends]
    if instance.rounding != "exact":
        lengths = np.ceil(lengths) if instance.rounding == "up" else np.floor(lengths + 0.5)
    total = math.fsum(lengths)
    return int(total) if total.is_integer() else total


def _measured(metric: str, starts: Any, ends: Any) -> Any:
    apart = abs(starts - ends)
    match metric:
        case "euclidean":
            return np.sqrt((apart**2).sum(axis=1))
        case "manhattan":
            return apart.sum(axis=1)
        case "maximum":
            return apart.max(axis=1)
        case "att":
            return np.sqrt((apart[:, :2] ** 2).sum(axis=1) / 10)
        case "great-circle":
            return 6371.0088 * _angles(np.radians(starts), np.radians(ends))
        case "geo":
            return np.trunc(6378.388 * _angles(_geo_radians(starts), _geo_radians(ends)) + 1)
    apart[:, 0] = np.minimum(apart[:, 0], abs(apart[:, 0] - 360))
    return 100 * (apart / _MOTOR_SPEEDS[metric]).max(axis=1)


def _geo_radians(points: Any) -> Any:
    minutes, degrees = np.modf(points)
    return 3.141592 * (degrees + 5 * minutes / 3) / 180


def _angles(starts: Any, ends: Any) -> Any:
    """Between points on a sphere."""
    u, v = (
        np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        for lat, lon, _ in (starts.T, ends.T)
    )
    return np.arctan2(np.linalg.norm(np.cross(u, v), axis=1), (u * v).sum(axis=1))
