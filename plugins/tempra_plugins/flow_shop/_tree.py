"""The search tree of the beam: a node fixes some first jobs and some last jobs.

Its bound is, for the worst machine, the head of the first jobs, the load of the open ones and the
tail of the last. A node branches at whichever end leaves fewer children below the best makespan.
"""

import math
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit

# A node's account of one machine. The pairs are indexed by side: 0 is the front, 1 the back.
_CLOCK = np.dtype([("reach", np.float64, 2), ("idle", np.float64, 2), ("load", np.float64)])
# Loops over the open jobs run on to a multiple of this, so that they are vector code throughout.
_LANES = 16


class Nodes(NamedTuple):
    orders: Any  # the first jobs, the open jobs, the last jobs
    firsts: Any  # how many first jobs
    clocks: Any  # by node and machine


class Work(NamedTuple):
    """Scratch, by open job."""

    bounds: Any  # a row per side
    ends: Any
    wastes: Any
    times: Any  # a row per machine


class Children(NamedTuple):
    guides: Any
    codes: Any  # (parent * jobs + position) * 2 + side


def node_bytes(n: int, m: int) -> int:
    return 2 * n + 8 + _CLOCK.itemsize * m


def roots(times: Any, count: int) -> Nodes:
    """Room for `count` nodes, of which the first has no job fixed."""
    n, m = times.shape
    nodes = Nodes(
        np.zeros((count, n), np.int16), np.zeros(count, np.int64), np.zeros((count, m), _CLOCK)
    )
    nodes.orders[0], nodes.clocks["load"][0] = np.arange(n), times.sum(axis=0)
    return nodes


def work_space(times: Any) -> Work:
    n, m = times.shape
    width = n + _LANES
    return Work(np.zeros((2, width)), np.zeros(width), np.zeros(width), np.zeros((m, width)))


@tempra.kernel
def _larger(first: float, second: float) -> float:
    """Unlike `max`, which must mind NaN, this becomes one vector instruction."""
    return first if first > second else second


@tempra.kernel
def _bound_children(clocks: Any, work: Work, side: int, count: int) -> None:
    m = len(clocks)
    bounds, ends = work.bounds[side], work.ends
    for k in range(count):
        bounds[k] = ends[k] = 0.0
    for step in range(m):
        machine = m - 1 - step if side else step
        free = clocks[machine]["reach"][side]
        rest = clocks[machine]["load"] + clocks[machine]["reach"][1 - side]
        times = work.times[machine]
        for k in range(count):
            start = _larger(ends[k], free)
            bounds[k] = _larger(bounds[k], start + rest)
            ends[k] = start + times[k]


@tempra.kernel
def _waste_of_children(clocks: Any, work: Work, side: int, count: int) -> None:
    """The share of idle time at both ends, summed over the machines."""
    m = len(clocks)
    wastes, ends = work.wastes, work.ends
    other_end = 0.0
    for machine in range(m):
        reach = clocks[machine]["reach"][1 - side]
        other_end += clocks[machine]["idle"][1 - side] / reach if reach else 1.0
    for k in range(count):
        wastes[k], ends[k] = other_end, 0.0
    for step in range(m):
        machine = m - 1 - step if side else step
        free = clocks[machine]["reach"][side]
        busy = free - clocks[machine]["idle"][side]
        times = work.times[machine]
        for k in range(count):
            start = _larger(ends[k], free)
            ends[k] = end = start + times[k]
            wastes[k] += np.divide(start - busy, end + 1e-9)


@tempra.kernel
def branch(
    arrays: tuple[Any, Nodes, Children, Work],
    span: tuple[int, int],
    depth: int,
    filled: int,
    limits: tuple[float, float, float],
) -> tuple[int, int]:
    """Add the children of a span of nodes whose bound is below `best` and guide below `cutoff`.

    `limits` is those two and the weight of idle time in the guide. Gives the new number of
    children, and how many only the cutoff kept out.
    """
    times, nodes, children, work = toolkit.borrow(arrays)
    n, m = times.shape
    count, dropped = n - depth, 0
    best, cutoff, idle_weight = limits
    idle_price = idle_weight * (count - 1) / (n * m)
    padded = -(-count // _LANES) * _LANES
    for node in range(span[0], span[1]):
        first, clocks = nodes.firsts[node], nodes.clocks[node]
        for k in range(count):
            job = nodes.orders[node, first + k]
            for machine in range(m):
                work.times[machine, k] = times[job, machine]
        side, fewest, highest = 0, n + 1, 0.0
        for end in range(2):
            _bound_children(clocks, work, end, padded)
            alive, total = 0, 0.0
            for k in range(count):
                if work.bounds[end, k] < best:
                    alive += 1
                    total += work.bounds[end, k]
            if alive < fewest or (alive == fewest and total > highest):
                side, fewest, highest = end, alive, total
        if fewest == 0:
            continue
        _waste_of_children(clocks, work, side, padded)
        for k in range(count):
            bound = work.bounds[side, k]
            if bound < best:
                # Early on the bound says little, and idle time is the better guide.
                guide = idle_price * work.wastes[k] - math.log(best - bound)
                if guide < cutoff:
                    children.guides[filled] = guide
                    children.codes[filled] = (node * n + first + k) * 2 + side
                    filled += 1
                else:
                    dropped += 1
    return filled, dropped


@tempra.kernel
def grow(arrays: tuple[Any, Nodes, Any, Nodes], span: tuple[int, int], depth: int) -> None:
    """Make a span of the next layer's nodes from their codes."""
    times, parents, codes, nodes = toolkit.borrow(arrays)
    n, m = times.shape
    for node in range(span[0], span[1]):
        side, position, parent = codes[node] % 2, codes[node] // 2 % n, codes[node] // 2 // n
        order, clocks, first = nodes.orders[node], nodes.clocks[node], parents.firsts[parent]
        toolkit.copy_state(order, parents.orders[parent])
        toolkit.copy_state(clocks, parents.clocks[parent])
        nodes.firsts[node] = first + 1 - side
        place = first + side * (n - depth - 1)
        job = order[position]
        order[position] = order[place]
        order[place] = job
        clock = 0.0
        for step in range(m):
            machine = m - 1 - step if side else step
            account, time = clocks[machine], times[job, machine]
            reach = account["reach"]
            start = _larger(clock, reach[side])
            account["idle"][side] += start - reach[side]
            reach[side] = clock = start + time
            account["load"] -= time
