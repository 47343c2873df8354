"""The distance between two places, as the terms ask for it."""

import math
from typing import Any

import numpy as np

import tempra
from tempra_plugins.routing._places import Map

_MATRIX, _PLANE, _SPACE, _MANHATTAN, _MAXIMUM, _ATT, _XRAY1, _XRAY2, _GLOBE, _GEO = range(10)
_KINDS = {
    "euclidean": _SPACE,
    "manhattan": _MANHATTAN,
    "maximum": _MAXIMUM,
    "att": _ATT,
    "xray1": _XRAY1,
    "xray2": _XRAY2,
    "great-circle": _GLOBE,
    "geo": _GEO,
}
_EXACT, _NEAREST, _UP = range(3)
_ROUNDINGS = {"exact": _EXACT, "nearest": _NEAREST, "up": _UP}
_EARTH_KM = 6371.0088
_TSPLIB_EARTH_KM = 6378.388
_TSPLIB_PI = 3.141592


def measuring(instance: Map) -> dict[str, Any]:
    """What `between` reads. The types are the same for any metric, so it compiles once."""
    matrix, points = np.zeros((0, 0)), np.zeros((0, 3))
    if instance.matrix is not None:
        kind, matrix = _MATRIX, instance.matrix.astype(float)
        np.fill_diagonal(matrix, 0)
    else:
        kind, points = _KINDS[instance.measure], instance.points()
    if kind == _SPACE and not points[:, 2].any():
        kind = _PLANE
    elif kind == _GLOBE:
        points = np.radians(points)
    elif kind == _GEO:  # DDD.MM, with minutes that may pass 59
        points = _TSPLIB_PI * (np.trunc(points) + 5.0 * (points - np.trunc(points)) / 3.0) / 180.0
    return {
        "metric": kind,
        "rounding": _ROUNDINGS[instance.rounding],
        "distance": matrix,
        "points": points,
    }


def between(data: Any, a: int, b: int) -> float:
    """From a to b."""
    if data.metric == _PLANE:
        dx, dy = data.points[a, 0] - data.points[b, 0], data.points[a, 1] - data.points[b, 1]
        length = math.sqrt(dx * dx + dy * dy)
    elif data.metric == _MATRIX:
        length = data.distance[a, b]
    else:
        length = _by_rarer_metric(data, a, b)
    if data.rounding == _NEAREST:
        return np.floor(length + 0.5)
    return np.ceil(length) if data.rounding == _UP else length


@tempra.kernel(inline=False)
def _by_rarer_metric(data: Any, a: int, b: int) -> float:
    points, kind = data.points, data.metric
    dx, dy = abs(points[a, 0] - points[b, 0]), abs(points[a, 1] - points[b, 1])
    dz = abs(points[a, 2] - points[b, 2])
    if kind == _SPACE:
        return math.sqrt(dx * dx + dy * dy + dz * dz)
    if kind == _MANHATTAN:
        return dx + dy + dz
    if kind == _MAXIMUM:
        return max(dx, dy, dz)
    if kind == _ATT:
        return math.sqrt((dx * dx + dy * dy) / 10.0)
    if kind == _XRAY1:
        return 100.0 * max(min(dx, abs(dx - 360.0)), dy, dz)
    if kind == _XRAY2:
        return 100.0 * max(min(dx, abs(dx - 360.0)) / 1.25, dy / 1.5, dz / 1.15)
    if kind == _GLOBE:
        across = math.cos(points[a, 0]) * math.cos(points[b, 0]) * math.sin(dy / 2) ** 2
        return 2 * _EARTH_KM * math.asin(math.sqrt(min(1.0, math.sin(dx / 2) ** 2 + across)))
    q1, q2, q3 = math.cos(dy), math.cos(dx), math.cos(points[a, 0] + points[b, 0])
    cosine = max(-1.0, min(1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
    return np.floor(_TSPLIB_EARTH_KM * math.acos(cosine) + 1.0) if a != b else 0.0
