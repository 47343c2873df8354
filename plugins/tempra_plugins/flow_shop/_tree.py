"""The search tree of the beam: a node fixes some first jobs and some last jobs.

Its bound is, for the worst machine, the head of the first jobs, the load of the open ones and the
tail of the last. A node branches at whichever end leaves fewer children below the best makespan.
"""

import math
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit

# Rows of a node's `clocks`. The first two pairs are indexed by side: 0 is the front, 1 the back.
_REACH, _IDLE, _LOAD, _ROWS = 0, 2, 4, 5
# Rows of `work`, by open job; _BOUND is a pair too. A row of times per machine follows them.
_BOUND, _CLOCK, _WASTE, _TIMES = 0, 2, 3, 4
# Loops over the open jobs run on to a multiple of this, so that they are vector code throughout.
_LANES = 16


class Nodes(NamedTuple):
    orders: Any  # the first jobs, the open jobs, the last jobs
    firsts: Any  # how many first jobs
    clocks: Any


class Children(NamedTuple):
    guides: Any
    codes: Any  # (parent * jobs + position) * 2 + side


def node_bytes(n: int, m: int) -> int:
    return 2 * n + 8 + 8 * _ROWS * m


def roots(times: Any, count: int) -> Nodes:
    """Room for `count` nodes, of which the first has no job fixed."""
    n, m = times.shape
    nodes = Nodes(
        np.zeros((count, n), np.int16), np.zeros(count, np.int64), np.zeros((count, _ROWS, m))
    )
    nodes.orders[0], nodes.clocks[0, _LOAD] = np.arange(n), times.sum(axis=0)
    return nodes


def work_space(times: Any) -> Any:
    n, m = times.shape
    return np.zeros((_TIMES + m, n + _LANES))


@tempra.kernel
def _larger(first: float, second: float) -> float:
    """Unlike `max`, which must mind NaN, this becomes one vector instruction."""
    return first if first > second else second


@tempra.kernel
def _bound_children(clocks: Any, work: Any, side: int, count: int) -> None:
    m = clocks.shape[1]
    bounds, ends = work[_BOUND + side], work[_CLOCK]
    for k in range(count):
        bounds[k] = ends[k] = 0.0
    for step in range(m):
        machine = m - 1 - step if side else step
        free = clocks[_REACH + side, machine]
        rest = clocks[_LOAD, machine] + clocks[_REACH + 1 - side, machine]
        times = work[_TIMES + machine]
        for k in range(count):
            start = _larger(ends[k], free)
            bounds[k] = _larger(bounds[k], start + rest)
            ends[k] = start + times[k]


@tempra.kernel
def _waste_of_children(clocks: Any, work: Any, side: int, count: int) -> None:
    """The share of idle time at both ends, summed over the machines."""
    m = clocks.shape[1]
    wastes, ends = work[_WASTE], work[_CLOCK]
    other_end = 0.0
    for machine in range(m):
        reach = clocks[_REACH + 1 - side, machine]
        other_end += clocks[_IDLE + 1 - side, machine] / reach if reach else 1.0
    for k in range(count):
        wastes[k], ends[k] = other_end, 0.0
    for step in range(m):
        machine = m - 1 - step if side else step
        free = clocks[_REACH + side, machine]
        busy = free - clocks[_IDLE + side, machine]
        times = work[_TIMES + machine]
        for k in range(count):
            start = _larger(ends[k], free)
            ends[k] = end = start + times[k]
            wastes[k] += np.divide(start - busy, end + 1e-9)


@tempra.kernel
def branch(
    arrays: tuple[Any, Nodes, Children, Any],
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
                work[_TIMES + machine, k] = times[job, machine]
        side, fewest, highest = 0, n + 1, 0.0
        for end in range(2):
            _bound_children(clocks, work, end, padded)
            alive, total = 0, 0.0
            for k in range(count):
                if work[_BOUND + end, k] < best:
                    alive += 1
                    total += work[_BOUND + end, k]
            if alive < fewest or (alive == fewest and total > highest):
                side, fewest, highest = end, alive, total
        if fewest == 0:
            continue
        _waste_of_children(clocks, work, side, padded)
        for k in range(count):
            bound = work[_BOUND + side, k]
            if bound < best:
                # Early on the bound says little, and idle time is the better guide.
                guide = idle_price * work[_WASTE, k] - math.log(best - bound)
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
            start = _larger(clock, clocks[_REACH + side, machine])
            clocks[_IDLE + side, machine] += start - clocks[_REACH + side, machine]
            clocks[_REACH + side, machine] = clock = start + times[job, machine]
            clocks[_LOAD, machine] -= times[job, machine]
