"""Algorithm A of Wan (2015): fill the sequence from its end.

The last free position goes to a job of the bounded agent if one is within the limit there, and
otherwise to the other agent's cheapest. A choice depends only on the jobs left and on that one
comparison, so a new limit redoes only the stretches of the last sequence where either changed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tempra_plugins.two_agent_max_cost._costs import Costs

_COSTS_PER_CHECK = 20_000


class CutShort(Exception):  # noqa: N818 - a stop, not an error
    """The run's time is up, or Ctrl-C was pressed."""


class Point(NamedTuple):
    """A sequence with each agent's greatest cost, which is 0 for an agent without jobs."""

    cost_a: float
    cost_b: float
    sequence: list[int]


class Sweep:
    """Minimises one agent's greatest cost, for one limit after another on the `bounded` agent's."""

    def __init__(self, costs: Costs, bounded: str, halted: Callable[[], bool]) -> None:
        self._costs, self._halted, self._unchecked = costs, halted, 0
        count = len(costs.times)
        self._is_bounded = [agent == bounded for agent in costs.agents]
        self._sequence = list(range(count))
        self._is_filled = False
        # By position: the end, the cost paid, the bounded agent's pick's cost, and who got it.
        self._ends = [costs.end_of(self._sequence)] * count
        self._paid, self._offered = np.zeros(count), np.zeros(count)
        self._went_to_bounded = np.zeros(count, bool)
        self._bounded_is_a = bounded == "A"

    def solve(self, limit: float) -> Point | None:
        """None if no sequence keeps the bounded agent's costs within the limit, which is finite."""
        was_filled, self._is_filled = self._is_filled, False
        settled = len(self._sequence)
        if was_filled:
            stale = np.flatnonzero((self._offered <= limit) != self._went_to_bounded).tolist()
        else:
            stale = list(range(settled))
        for position in reversed(stale):
            if position < settled:
                settled = self._refill(position, limit, may_rejoin=was_filled)
                if settled < 0:
                    return None
        self._is_filled = True
        is_a = self._went_to_bounded == self._bounded_is_a
        cost_a, cost_b = (
            float(paid.max()) if len(paid) else 0.0
            for paid in (self._paid[is_a], self._paid[~is_a])
        )
        return Point(cost_a, cost_b, self._sequence[:])

    def _pick(self, jobs: list[int], end: int, enough: float) -> tuple[float, int]:
        """The cost and index of the first job that costs at most `enough`, or else the cheapest."""
        self._unchecked += len(jobs)
        if self._unchecked >= _COSTS_PER_CHECK:
            self._unchecked = 0
            if self._halted():
                raise CutShort
        cost_of, least, cheapest = self._costs.of, math.inf, -1
        for job in jobs:
            if (cost := cost_of[job](end)) < least:
                least, cheapest = cost, job
                if cost <= enough:
                    break
        return least, jobs.index(cheapest) if jobs else -1

    def _refill(self, top: int, limit: float, *, may_rejoin: bool) -> int:
        """Choose from `top` down, until the jobs left are those that were left before.

        Gives the last position chosen for, or -1 if there is no job for one.
        """
        before, end = self._sequence[: top + 1], self._ends[top]
        # Latest first, so that a tie keeps the old order and the stretch stays short.
        bounded = [job for job in reversed(before) if self._is_bounded[job]]
        others = [job for job in reversed(before) if not self._is_bounded[job]]
        differing: set[int] = set()
        chosen = []
        for position in range(top, -1, -1):
            paid, index = self._pick(bounded, end, limit)
            self._offered[position], self._went_to_bounded[position] = paid, paid <= limit
            if paid <= limit:
                job = bounded.pop(index)
            elif others:
                paid, index = self._pick(others, end, -math.inf)
                job = others.pop(index)
            else:
                return -1
            chosen.append(job)
            self._ends[position], self._paid[position] = end, paid
            end -= self._costs.duration(job, position + 1)
            differing ^= {job} ^ {before[position]}
            if may_rejoin and not differing:
                break
        self._sequence[position : top + 1] = chosen[::-1]
        return position
