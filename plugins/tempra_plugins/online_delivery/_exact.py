"""The offline optimum, by depth-first branch and bound over the order on the machine."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import tempra
from tempra import toolkit
from tempra_plugins.online_delivery import _bounds, _model, _starts

_MOST_REMEMBERED_BITS = 2**29
_BITS_PER_ENTRY = 1000


class _Node(NamedTuple):
    placed: int  # a bit for each job
    clock: float
    cost: float
    branches: Iterator[int]


class OfflineSearch:
    """`cost` and `order` are the best so far; they are optimal once `steps()` is exhausted."""

    def __init__(self, run: tempra.Run) -> None:
        self._data = _model.as_lists(run.data)
        self._jobs: list[int] = _starts.by_release(run.instance, run.data).tolist()
        self._path: list[int] = []
        # For a set of jobs, the earliest end from which the rest is known to gain nothing.
        self._dead_ends: dict[int, float] = {}
        self._bound = run.bound or 0.0
        self.order = self._jobs
        self.cost = _model.objective(self._data, self.order)

    def steps(self) -> Iterator[None]:
        """Search, pausing after each node."""
        releases, times, tails = self._data
        room = _MOST_REMEMBERED_BITS // (_BITS_PER_ENTRY + len(times))
        stack = [_Node(0, 0.0, 0.0, self._branches(0.0))]
        while stack and self._beats_best(self._bound):
            node = stack[-1]
            del self._path[len(stack) - 1 :]
            if not self._beats_best(node.cost):
                stack.pop()  # its own start is to blame, so it is no dead end for others
            elif (job := next(node.branches, None)) is None:
                stack.pop()
                if len(self._dead_ends) < room:
                    self._dead_ends[node.placed] = node.clock
            else:
                placed = node.placed | 1 << job
                clock = max(node.clock, releases[job]) + times[job]
                if clock < self._dead_ends.get(placed, math.inf):
                    cost = max(node.cost, clock + tails[len(self._path)])
                    self._path.append(job)
                    stack.append(_Node(placed, clock, cost, self._branches(clock)))
            yield

    def _beats_best(self, cost: float) -> bool:
        return toolkit.clearly_less(cost, self.cost, terms=len(self._jobs))

    def _branches(self, clock: float) -> Iterator[int]:
        """The jobs worth trying next. The relaxation's own order is tried as a solution too."""
        releases, times, _ = self._data
        on_path = set(self._path)
        rest = [job for job in self._jobs if job not in on_path]
        bound, ended = _bounds.relax(self._data, rest, clock)
        if not (rest and self._beats_best(bound)):
            return iter(())
        order = self._path + ended
        if self._beats_best(cost := _model.objective(self._data, order)):
            self.cost, self.order = cost, order
        # To wait for a job is pointless if another could be done in the meantime.
        soonest = min(rest, key=lambda job: max(clock, releases[job]) + times[job])
        first_end = max(clock, releases[soonest]) + times[soonest]
        worth = (job for job in ended if job == soonest or max(clock, releases[job]) < first_end)
        return iter(list(worth) if self._beats_best(bound) else ())


def _search(run: tempra.Run) -> None:
    search = OfflineSearch(run)
    run.offer_state(search.cost, search.order)
    for _ in search.steps():
        run.iterations += 1
        run.offer_state(search.cost, search.order)
        if not run.running():
            return
    run.offer_state(search.cost, search.order)
    run.prove(search.cost)


EXACT = tempra.Algorithm(
    "exact",
    _search,
    help="The offline optimum, knowing every job in advance, by branch and bound.",
    seconds=60.0,
)
