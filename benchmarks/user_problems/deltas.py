"""Kernels with deltas for the stock moves."""

import math
from typing import Any, NamedTuple

import numpy as np

import tempra
from user_problems.case import Case, case, known, numbers, section


def _leg(points: Any, a: int, b: int) -> int:
    across, up = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1]
    return int(math.sqrt(across * across + up * up) + 0.5)


@tempra.kernel
def _length(points: Any, order: Any) -> int:
    total = 0
    for k in range(len(order)):
        total += _leg(points, order[k - 1], order[k])
    return total


@tempra.kernel
def _reversal(points: Any, order: Any, move: Any) -> int:
    i, j = move
    if j - i + 1 == len(order):
        return 0
    a, b, c, d = order[i - 1], order[i], order[j], order[j + 1 - len(order)]
    return _leg(points, a, c) + _leg(points, b, d) - _leg(points, a, b) - _leg(points, c, d)


@tempra.kernel
def _relocation(points: Any, order: Any, move: Any) -> int:
    i, j = move
    size = len(order)
    if abs(i - j) == size - 1:
        return 0
    a, city, b = order[i - 1], order[i], order[i + 1 - size]
    c, d = (order[j], order[j + 1 - size]) if i < j else (order[j - 1], order[j])
    added = _leg(points, a, b) + _leg(points, c, city) + _leg(points, city, d)
    return added - _leg(points, a, city) - _leg(points, city, b) - _leg(points, c, d)


def tour(name: str) -> Case:
    """A TSPLIB tour."""
    points = section("tsp", name, "NODE_COORD_SECTION")
    deltas = {"reverse": _reversal, "insert": _relocation}
    return case(tempra.permutation(len(points)), _length, points, known("tsp", name), deltas=deltas)


@tempra.kernel
def _traffic(data: Any, place: Any) -> int:
    flow, way = data
    total = 0
    for i in range(len(place)):
        for j in range(len(place)):
            total += flow[i, j] * way[place[i], place[j]]
    return total


@tempra.kernel
def _trade(data: Any, place: Any, move: Any) -> int:
    (flow, way), (i, j) = data, move
    p, q = place[i], place[j]
    change = (flow[i, j] - flow[j, i]) * (way[q, p] - way[p, q])
    for k in range(len(place)):
        if k != i and k != j:
            r = place[k]
            change += (flow[i, k] - flow[j, k]) * (way[q, r] - way[p, r])
            change += (flow[k, i] - flow[k, j]) * (way[r, q] - way[r, p])
    return change


def layout() -> Case:
    """A quadratic assignment whose flows span several orders of magnitude."""
    size, *rest = numbers("qap", "tai100b.txt")
    data, best = tuple(np.reshape(rest, (2, size, size))), known("qap", "tai100b.txt")
    return case(tempra.permutation(int(size)), _traffic, data, best, deltas={"swap": _trade})


class Graph(NamedTuple):
    """Each vertex's edges, end to end."""

    starts: Any
    ends: Any
    weights: Any


def _graph(size: int, first: Any, second: Any, weights: Any) -> Graph:
    tails, heads = np.r_[first, second], np.r_[second, first]
    order = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[order], np.arange(size + 1))
    return Graph(starts, heads[order], np.r_[weights, weights][order])


def _alike(graph: Graph, value: Any, vertex: int, own: int) -> int:
    total = 0
    for edge in range(graph.starts[vertex], graph.starts[vertex + 1]):
        total += graph.weights[edge] * (value[graph.ends[edge]] == own)
    return total


@tempra.kernel
def _clashes(graph: Graph, colour: Any) -> int:
    total = 0
    for vertex in range(len(colour)):
        total += _alike(graph, colour, vertex, colour[vertex])
    return total // 2


@tempra.kernel
def _recolouring(graph: Graph, colour: Any, move: Any) -> int:
    vertex, new = move
    return _alike(graph, colour, vertex, new) - _alike(graph, colour, vertex, colour[vertex])


def colouring() -> Case:
    """The fewest clashes on a random graph of 300 vertices, with too few colours."""
    first, second = np.nonzero(np.triu(np.random.default_rng(1).random((300, 300)) < 0.2, 1))
    graph = _graph(300, first, second, np.ones(len(first), np.int64))
    return case(tempra.integers(300, high=9), _clashes, graph, deltas={"reassign": _recolouring})


@tempra.kernel
def _cut(graph: Graph, side: Any) -> int:
    return graph.weights.sum() // 2 - _clashes(graph, side)


@tempra.kernel
def _crossing(graph: Graph, side: Any, vertex: int) -> int:
    return -_recolouring(graph, side, (vertex, 1 - side[vertex]))


def cut() -> Case:
    """A maximum cut with weights of both signs."""
    size, _, *rest = numbers("max-cut", "G39.txt")
    first, second, weights = np.reshape(rest, (-1, 3)).T
    graph, best = _graph(size, first - 1, second - 1, weights), known("max-cut", "G39.txt")
    more = {"deltas": {"flip": _crossing}, "maximize": True}
    return case(tempra.binary(int(size)), _cut, graph, best, **more)


@tempra.kernel
def _upsets(wins: Any, order: Any) -> int:
    total = 0
    for i in range(len(order)):
        for j in range(i):
            total += wins[order[i], order[j]]
    return total


@tempra.kernel
def _overtaking(wins: Any, order: Any, move: Any) -> int:
    i, j = move
    change = 0
    for k in range(min(i, j), max(i, j) + 1):
        change += wins[order[i], order[k]] - wins[order[k], order[i]]
    return change if i < j else -change


def ranking() -> Case:
    """A linear ordering of 200 teams with the fewest upsets."""
    wins = np.random.default_rng(2).geometric(0.1, (200, 200)) - 1
    wins -= np.minimum(wins, wins.T)
    return case(tempra.permutation(200), _upsets, wins, deltas={"insert": _overtaking})
