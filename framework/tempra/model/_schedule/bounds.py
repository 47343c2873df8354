"""A makespan that no schedule can beat. Setups and closed times are left out."""

import heapq
from typing import Any

import numpy as np

from tempra.model._links import grouped
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.frame import Frame


def least_makespan(frame: Frame) -> int:
    """The most that a chain, a machine, all machines together or a resource must take."""
    if not len(frame.tasks):
        return 0
    heads, tails, shortest = frame.heads, frame.tails, frame.shortest
    modes, begin = frame.choices
    bounds = [int((heads + shortest + tails).max())]

    def shared(work: Any, capacity: int) -> None:
        least = np.minimum.reduceat(work, begin[:-1])
        if (users := least > 0).any():
            busy = -(-sum(least.tolist()) // capacity)
            bounds.append(int(heads[users].min() + tails[users].min()) + busy)

    machine, duration = frame.modes.occupied[modes], frame.modes.duration[modes]
    shared(duration * (machine != NONE), len(np.unique(machine[machine != NONE])))
    for resource, capacity in enumerate(frame.capacity.tolist()):
        need = frame.need[modes, resource]
        shared(duration.astype(object) * need, capacity)
        shared(duration * (2 * need > capacity), 1)
    lowest, highest = (way.reduceat(machine, begin[:-1]) for way in (np.minimum, np.maximum))
    bound_to = np.flatnonzero((lowest == highest) & (lowest != NONE))
    order, firsts = grouped(lowest[bound_to], len(frame.modes.machines), heads[bound_to])
    for tasks in np.split(bound_to[order], firsts[1:-1]):
        bounds.append(_interrupted(*(each[tasks].tolist() for each in (heads, shortest, tails))))
    return max(bounds)


def _interrupted(heads: list[int], durations: list[int], tails: list[int]) -> int:
    """One machine's optimum if tasks could be interrupted: the longest tail always goes first."""
    waiting: list[list[int]] = []
    clock = longest = coming = 0
    while waiting or coming < len(heads):
        clock = clock if waiting else max(clock, heads[coming])
        while coming < len(heads) and heads[coming] <= clock:
            heapq.heappush(waiting, [-tails[coming], coming, durations[coming]])
            coming += 1
        _, task, left = top = waiting[0]
        done = min(left, heads[coming] - clock) if coming < len(heads) else left
        clock, top[2] = clock + done, left - done
        if done == left:
            heapq.heappop(waiting)
            longest = max(longest, clock + tails[task])
    return longest
