"""Which task waits for which."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tempra.model._schedule.columns import NONE, Columns, fault
from tempra.model._source import Labels

_MOST_SHOWN = 12


class Arcs(NamedTuple):
    """The task `then[n]` starts at least `lag[n]` after `first[n]` ends. `row[n]` says so."""

    first: Any
    then: Any
    lag: Any
    row: Any
    rows: Labels


def arcs_of(
    columns: Columns, tasks: Labels, first: str | None, then: str | None, by: str | None, lag: Any
) -> Arcs:
    """From the arguments of `precede`."""
    rows = tasks
    if by:
        cells = columns.beside(by, tasks)
        group = columns.each_row(cells, columns.groups(cells)[0], NONE)
        order = np.argsort(group, kind="stable")
        follows = (group[order[1:]] == group[order[:-1]]) & (group[order[1:]] != NONE)
        earlier, later = order[:-1][follows], order[1:][follows]
        row = earlier
    elif first and then:
        rows = columns.rows_of(first)
        earlier, later = (columns.named(name, rows, tasks) for name in (first, then))
        row = np.arange(len(rows))
    else:
        cells = columns.beside(first or then or "", tasks)
        row, listed = cells.row, columns.find(cells, tasks)
        earlier, later = (listed, row) if first else (row, listed)
    return Arcs(earlier, later, columns.whole(lag, rows, 0)[row], row, rows)


class Precedences:
    """All arcs, which have no cycle. `order` has every task after those that it waits for."""

    def __init__(self, tasks: Labels, parts: Sequence[Arcs]) -> None:
        self._tasks, self._parts = tasks, parts
        self.first, self.then, self.lag = (
            np.concatenate([np.zeros(0, np.int64), *(getattr(part, name) for part in parts)])
            for name in ("first", "then", "lag")
        )
        # For each task, its successors with their lags.
        self.following: list[list[tuple[int, int]]] = [[] for _ in range(len(tasks))]
        for first, then, lag in self:
            self.following[first].append((then, lag))
        waiting = np.bincount(self.then, minlength=len(tasks)).tolist()
        self.order = [task for task, count in enumerate(waiting) if not count]
        for task in self.order:
            for then, _ in self.following[task]:
                waiting[then] -= 1
                if not waiting[then]:
                    self.order.append(then)
        if len(self.order) < len(tasks):
            raise self._cycle(waiting)

    def __iter__(self) -> Any:
        return zip(self.first.tolist(), self.then.tolist(), self.lag.tolist(), strict=True)

    def _cycle(self, waiting: list[int]) -> Exception:
        """Each task that still waits has a predecessor that does, so going back must repeat."""
        arc_into = {then: arc for arc, (first, then, _) in enumerate(self) if waiting[first]}
        task, seen = next(iter(arc_into)), dict[int, int]()
        while task not in seen:
            seen[task] = len(seen)
            task = int(self.first[arc_into[task]])
        ring = list(seen)[seen[task] :][::-1]
        names = [f"'{self._tasks[each]}'" for each in (*ring, ring[0])]
        shown = names if len(names) <= _MOST_SHOWN else [*names[:_MOST_SHOWN], "..."]
        places = [(part.rows, row) for part in self._parts for row in part.row]
        rows, row = places[max(arc_into[each] for each in ring)]
        return fault(rows, row, f"the precedences form a cycle: {' before '.join(shown)}.")

    def heads(self, release: Any, duration: Any) -> Any:
        """The earliest start of each task, if nothing else were in its way."""
        heads, duration = release.tolist(), duration.tolist()
        for task in self.order:
            for then, lag in self.following[task]:
                heads[then] = max(heads[then], heads[task] + duration[task] + lag)
        return np.array(heads, release.dtype)

    def tails(self, least: Any, duration: Any) -> Any:
        """The longest way from each task's end to the end of all, and at `least` so much."""
        tails, duration = least.tolist(), duration.tolist()
        for task in reversed(self.order):
            for then, lag in self.following[task]:
                tails[task] = max(tails[task], lag + duration[then] + tails[then])
        return np.array(tails, least.dtype)
