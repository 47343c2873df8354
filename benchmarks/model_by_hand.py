"""A 2-opt and a flip as an expert would write them for Tempra's engine, each with an O(1) delta."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

import tempra
from tempra import toolkit

_NEAR = 10


class Tour(NamedTuple):
    x: Any
    y: Any
    near: Any
    position: Any


def _distance(data: Tour, a: int, b: int) -> float:
    dx, dy = data.x[a] - data.x[b], data.y[a] - data.y[b]
    return np.floor(math.sqrt(dx * dx + dy * dy) + 0.5)


@tempra.kernel
def _length(data: Tour, order: Any) -> float:
    total = 0.0
    for at in range(len(order)):
        total += _distance(data, order[at - 1], order[at])
    return total


@tempra.kernel
def _index(data: Tour, order: Any) -> None:
    for at in range(len(order)):
        data.position[order[at]] = at


@tempra.kernel
def _join_near(data: Tour, order: Any, rng: Any) -> tuple[int, int] | None:
    """The stretch whose reversal puts a city beside one of its nearest."""
    at = toolkit.random_index(rng, len(order))
    other = data.position[data.near[order[at], toolkit.random_index(rng, _NEAR)]]
    first, last = min(at, other) + 1, max(at, other)
    return (first, last) if first < last else None


@tempra.kernel
def _reversal_delta(data: Tour, order: Any, move: tuple[int, int]) -> float:
    first, last = move
    a, b, c = order[first - 1], order[first], order[last]
    d = order[last + 1 if last + 1 < len(order) else 0]
    added = _distance(data, a, c) + _distance(data, b, d)
    return added - _distance(data, a, b) - _distance(data, c, d)


@tempra.kernel
def _reverse(data: Tour, order: Any, move: tuple[int, int]) -> None:
    first, last = move
    while first < last:
        order[first], order[last] = order[last], order[first]
        first, last = first + 1, last - 1


@tempra.kernel
def _reindex(data: Tour, order: Any, move: tuple[int, int]) -> None:
    for at in range(move[0], move[1] + 1):
        data.position[order[at]] = at


def two_opt(instance: Any, solution: Any) -> tempra.Problem:
    """For rounded Euclidean distances, from this solution."""
    points = np.array([(place.x, place.y) for place in instance.places])
    near = np.ascontiguousarray(KDTree(points).query(points, _NEAR + 1)[1][:, 1:])
    rows = {place.id: row for row, place in enumerate(instance.places)}
    move = tempra.Neighbourhood(
        "two-opt", _join_near, _reverse, delta=_reversal_delta, update=_reindex
    )
    return tempra.Problem(
        "tour-by-hand",
        type(instance),
        tempra.permutation("places"),
        _length,
        prepare=lambda _: Tour(*points.T.copy(), near, np.zeros(len(points), np.int64)),
        start=lambda *_: np.array([rows[name] for name in solution["sequence"]]),
        refresh=_index,
        neighbourhoods=[move.name],
        components=[move],
    )


class Graph(NamedTuple):
    begin: Any
    other: Any
    weight: Any
    gain: Any


@tempra.kernel
def _cut(data: Graph, side: Any) -> float:
    total = 0.0
    for vertex in range(len(side)):
        for at in range(data.begin[vertex], data.begin[vertex + 1]):
            total += data.weight[at] * (side[vertex] > side[data.other[at]])
    return total


@tempra.kernel
def _gains(data: Graph, side: Any) -> None:
    for vertex in range(len(side)):
        data.gain[vertex] = 0.0
        for at in range(data.begin[vertex], data.begin[vertex + 1]):
            data.gain[vertex] += data.weight[at] * (
                1 if side[vertex] == side[data.other[at]] else -1
            )


@tempra.kernel
def _flip_delta(data: Graph, side: Any, vertex: int) -> float:
    return data.gain[vertex]


@tempra.kernel
def _after_flip(data: Graph, side: Any, vertex: int) -> None:
    data.gain[vertex] = -data.gain[vertex]
    for at in range(data.begin[vertex], data.begin[vertex + 1]):
        other = data.other[at]
        data.gain[other] += data.weight[at] * (2 if side[vertex] == side[other] else -2)


def flip(instance: Any, solution: Any) -> tempra.Problem:
    """With each vertex's gain cached, from this solution."""
    rows = {vertex.id: row for row, vertex in enumerate(instance.vertices)}
    links = [(rows[edge.u], rows[edge.v], edge.weight) for edge in instance.edges]
    owner, other, weight = map(
        np.array, zip(*sorted(links + [(v, u, w) for u, v, w in links]), strict=True)
    )
    begin, selected = np.searchsorted(owner, np.arange(len(rows) + 1)), set(solution["selected"])
    return tempra.Problem(
        "cut-by-hand",
        type(instance),
        tempra.binary("vertices"),
        _cut,
        maximize=True,
        prepare=lambda _: Graph(begin, other, weight, np.zeros(len(rows))),
        start=lambda *_: [int(name in selected) for name in rows],
        refresh=_gains,
        deltas={"flip": _flip_delta},
        updates={"flip": _after_flip},
    )
