"""First lists of tasks, from rules of priority."""

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.frame import Frame
from tempra.model._schedule.tastes import Tastes

_LOOKED_AT = 12


def priorities(frame: Frame, tastes: Tastes) -> Iterator[Any]:
    """Keys by which tasks might go first: most work left, latest start, and least work per cost."""
    arcs, shortest = frame.precedences, frame.shortest
    work = frame.tails + shortest
    yield -work
    limit = np.where(frame.deadline < NEVER, frame.deadline, np.inf)
    into = frame.into_pins
    np.minimum.at(limit, arcs.first[into], (frame.pinned_start[arcs.then] - arcs.lag)[into])
    for due in [limit] * bool(np.isfinite(limit).any()) + [np.minimum(limit, tastes.due)]:
        if np.isfinite(due).any():
            due = np.minimum(due, due[np.isfinite(due)].max() + work.max())
            yield -arcs.tails(-due, shortest) - shortest
    if tastes.slope.any():
        slope = tastes.slope.tolist()
        for task in reversed(arcs.order):
            slope[task] += max((slope[then] for then, _ in arcs.following[task]), default=0.0)
        yield -np.array(slope) / (work + 1)


def in_order(frame: Frame, keys: Any) -> Any:
    """The tasks by their keys, but none before one that it waits for."""
    arcs, count = frame.precedences, len(frame.tasks)
    keys, rank = keys.tolist(), np.empty(count, np.int64)
    for task in arcs.order:
        for then, _ in arcs.following[task]:
            keys[then] = max(keys[then], keys[task])
    rank[arcs.order] = np.arange(count)
    return np.lexsort((rank, keys))


class Dispatcher:
    """Whenever a machine is free, it takes the most urgent task that is ready.

    Resources, closed times and pins are left to the decoder.
    """

    def __init__(self, frame: Frame, keys: Any, *, saves_setups: bool) -> None:
        self._frame, self._keys, self._saves_setups = frame, keys.tolist(), saves_setups
        modes, begin = (each.tolist() for each in frame.choices)
        self._mode = frame.safe_mode.tolist()
        self._choices = [
            modes[begin[task] : begin[task + 1]] if start == NONE else [self._mode[task]]
            for task, start in enumerate(frame.pinned_start.tolist())
        ]
        self._machine, self._duration = frame.modes.occupied.tolist(), frame.modes.duration.tolist()
        count, machines = len(frame.tasks), len(frame.modes.machines)
        self._has_setups = bool(frame.setups.time.any())
        self._clock, self._last = [0] * machines, [count] * machines
        self._queues: list[list[tuple[float, int]]] = [[] for _ in range(machines)]
        self._is_called = [False] * machines
        self._ready = frame.earliest.tolist()
        self._waiting = np.bincount(frame.precedences.then, minlength=count).tolist()
        self._start: dict[int, int] = {}
        # At one time, tasks arrive before machines choose. Machine m is the number count + m.
        self._events = [(self._ready[t], t) for t in range(count) if not self._waiting[t]]
        heapq.heapify(self._events)

    def run(self) -> tuple[Any, Any]:
        """The order and the modes."""
        count = len(self._keys)
        while self._events:
            time, who = heapq.heappop(self._events)
            if who >= count:
                self._serve(who - count, time)
            elif NONE in (machines := {self._machine[mode] for mode in self._choices[who]}):
                self._begin(who)
            else:
                for machine in machines:
                    heapq.heappush(self._queues[machine], (self._keys[who], who))
                    self._call(machine, time)
        order = sorted(self._start, key=self._start.__getitem__)
        return np.array(order, np.int64), np.array(self._mode, np.int64)

    def _call(self, machine: int, time: int) -> None:
        if self._queues[machine] and not self._is_called[machine]:
            self._is_called[machine] = True
            event = max(time, self._clock[machine]), len(self._keys) + machine
            heapq.heappush(self._events, event)

    def _setup(self, machine: int, task: int) -> int:
        if not self._has_setups:
            return 0
        return int(self._frame.setups.between(machine, self._last[machine], task))

    def _serve(self, machine: int, time: int) -> None:
        queue, looked = self._queues[machine], list[tuple[float, int]]()
        most = _LOOKED_AT if self._saves_setups else 1
        while queue and self._clock[machine] <= time and len(looked) < most:
            if (entry := heapq.heappop(queue))[1] not in self._start:
                looked.append(entry)
        if looked:
            looked.remove(best := min(looked, key=lambda entry: self._setup(machine, entry[1])))
            self._begin(best[1])
        for entry in looked:
            heapq.heappush(queue, entry)
        self._is_called[machine] = False
        self._call(machine, time)

    def _begin(self, task: int) -> None:
        """In the mode that ends first."""
        options = []
        for mode in self._choices[task]:
            machine, start = self._machine[mode], self._ready[task]
            if machine != NONE:
                start = max(start, self._clock[machine] + self._setup(machine, task))
            options.append((start + self._duration[mode], self._duration[mode], mode))
        end, duration, mode = min(options)
        self._start[task], self._mode[task] = end - duration, mode
        if (machine := self._machine[mode]) != NONE:
            self._clock[machine], self._last[machine] = end, task
        for then, lag in self._frame.precedences.following[task]:
            self._ready[then] = max(self._ready[then], end + lag)
            self._waiting[then] -= 1
            if not self._waiting[then]:
                heapq.heappush(self._events, (self._ready[then], then))
