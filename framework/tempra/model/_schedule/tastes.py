"""What the user's terms seem to want of each task, found by asking them about various times.

This only steers the search. If it misses something, a schedule may be worse, but is never wrong.
"""

import bisect
import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from tempra._base.errors import PluginError
from tempra._compiler.packs import pack
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.frame import Frame
from tempra.model._terms import Term, checked

_CALLS = 40_000
_FEWEST_POINTS, _MOST_POINTS = 3, 100
_DOUBLINGS = (2, 4, 16, 256)
Cost = Callable[[int], float]


class Tastes:
    """`waits` says whether any delay pays, and `wish` is each task's best start if it were alone.

    A task's end costs more after `due`, by about `slope` for each unit of time.
    """

    def __init__(self, frame: Frame, terms: Sequence[Term]) -> None:
        self._frame, count = frame, len(frame.tasks)
        self.wish, self.due, self.slope = (
            frame.heads.copy(),
            np.full(count, np.inf),
            np.zeros(count),
        )
        self.waits = any(term.kind == "whole" or term.is_change for term in terms)
        self._span = span = self._likely_span()
        data = pack("Data", frame.source.values, frozen=True)
        for term in terms:
            if term.kind in ("each_task", "each_group"):
                subjects = list(self._subjects(term, checked(term, data)))
                points = min(max(_CALLS // max(len(subjects), 1), _FEWEST_POINTS), _MOST_POINTS)
                for tasks, end, cost, is_of_ends in subjects:
                    self._ask(tasks, end, partial(self._safely, term, cost), points, is_of_ends)
        if frame.source.replanning.change_cost:
            self.wish = np.where(frame.previous_start == NONE, self.wish, frame.previous_start)
        self.latest = (
            int(max(self.wish.max(initial=0), frame.previous_start.max(initial=0))) + 2 * span
        ) * self.waits
        self.longest_wait = max(2, 4 * int(frame.shortest.max(initial=0)), span // 4)

    def _likely_span(self) -> int:
        """Somewhat more than a fair schedule takes."""
        frame, mode = self._frame, self._frame.safe_mode
        machine, duration = frame.modes.occupied[mode], frame.modes.duration[mode].astype(float)
        loads = np.bincount(machine + 1, duration + frame.setups.time.mean())[1:]
        shares = duration @ frame.need[mode] / np.maximum(frame.capacity, 1)
        chain = int((frame.heads + frame.shortest).max(initial=0))
        return chain + 2 * int(max(loads.max(initial=0), shares.max(initial=0))) + 1

    def _subjects(self, term: Term, call: Any) -> Iterator[tuple[Any, int, Cost, bool]]:
        """Tasks, their earliest end, their cost by delay, and whether it is that end's delay."""
        frame, late = self._frame, self._span
        starts, ends = frame.heads, frame.heads + frame.shortest

        def delayed(leading: tuple[int, ...], start: int, end: int, delay: int) -> float:
            return call(*leading, start + delay, end + delay)

        def begun_later(group: int, start: int, end: int, delay: int) -> float:
            return call(group, start + min(delay, late), end + late)

        if term.kind == "each_task":
            shown = frame.modes.shown[frame.safe_mode].tolist()
            for task, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
                yield task, end, partial(delayed, (task, shown[task]), start, end), True
            return
        groups = frame.groups(term)[0]
        order = np.argsort(groups, kind="stable")
        for tasks in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
            if len(tasks) and (group := int(groups[tasks[0]])) != NONE:
                start, end = int(starts[tasks].min()), int(ends[tasks].max())
                yield tasks[ends[tasks] == end], end, partial(delayed, (group,), start, end), True
                if "start" in term.takes:
                    yield tasks, end, partial(begun_later, group, start, end), False

    def _safely(self, term: Term, cost: Cost, delay: int) -> float:
        """A term need have no answer for a time that no schedule comes to."""
        with contextlib.suppress(PluginError):
            return term.sign(self._frame.source.maximize) * cost(delay)
        return math.inf

    def _ask(self, tasks: Any, end: int, cost: Cost, points: int, is_of_ends: bool) -> None:
        span = self._span
        delays = sorted({0, 1, *(span * n // (points - 1) for n in range(points))})
        delays += [span * factor for factor in _DOUBLINGS[: points // 2]]
        costs = [cost(delay) for delay in delays]
        self.waits |= any(later < sooner < math.inf for sooner, later in itertools.pairwise(costs))
        least = min(costs)
        if not is_of_ends or least == math.inf:
            return
        best = costs.index(least)
        if best:
            low, high = delays[best - 1], delays[min(best + 1, len(delays) - 1)]
            found = _first(low, high, lambda delay: cost(delay + 1) >= cost(delay))
            found = found if cost(found) <= least else delays[best]
            self.wish[tasks] = self._frame.heads[tasks] + found
        rise = next((n for n in range(best, len(costs)) if least < costs[n] < math.inf), 0)
        if rise:
            low, high = delays[rise - 1], delays[rise]
            due = (
                low
                if points == _FEWEST_POINTS
                else _first(low, high, lambda d: cost(d + 1) > least)
            )
            self.due[tasks] = np.minimum(self.due[tasks], end + due)
            self.slope[tasks] += (costs[rise] - least) / max(high - due, 1)


def _first(low: int, high: int, holds: Callable[[int], bool]) -> int:
    return low + bisect.bisect_left(range(low, high), True, key=holds)
