"""The engine under the Metropolis rule, keeping books on the moves that it takes."""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._engine.engine import NO_COOLING, Engine
from tempra._engine.machine import ACCEPTED, SAME_COST, Machine
from tempra._engine.moves import attempt_with
from tempra._engine.run import Run
from tempra._stock.acceptance.metropolis import METROPOLIS
from tempra._stock.adaptive.lanes import Lanes
from tempra._stock.adaptive.points import ROWS, new_points, noting_costs, point_moves
from tempra._stock.algorithms.effort import entries
from tempra._stock.neighbourhoods.entries import Limits, limits_of

INFINITY = math.inf
_KEPT_GAINS = 512


class Books(NamedTuple):
    """`gains` has each lane's sum since it was last read, and `latest` is a ring of single ones.

    A move's lane is the one last `drawn`, or else its neighbourhood's `first`. `costs` are those
    of the points last priced.
    """

    gains: Any
    latest: Any
    counts: Any
    drawn: Any
    first: Any
    costs: Any


@kernel
def _book(books: Books, lane: int, before: float, after: float) -> None:
    counts, gain = books.counts[0], before - after
    if gain < -SAME_COST * abs(before):
        counts["losses"] += 1
    elif SAME_COST * abs(before) < gain < INFINITY:
        books.gains[lane] += gain
        books.latest[counts["gains"] % _KEPT_GAINS] = gain
        counts["gains"] += 1


def _booking(attempt: Routine, has_reaches: bool) -> Routine:
    def booked(arm: int, m: Machine, now: Now, sampling: bool) -> tuple[int, float]:
        outcome, after = attempt(arm, m, now, sampling)
        if outcome >= ACCEPTED and after != now.cost:
            books = m.acceptance
            _book(books, books.drawn[0] if has_reaches else books.first[arm], now.cost, after)
        return outcome, after

    return booked


class BookedEngine(Engine):
    """Its moves come from `lanes`. Given a vector's `limits`, it can also price whole points."""

    def __init__(self, run: Run, limits: Limits | None = None, start: Any = None) -> None:
        shape = run.problem.representation
        assert shape is not None
        is_first = start is None
        start = run.first_state() if is_first else start
        self.size = len(limits_of(run).free) if shape.limits else entries(start)
        is_plain = not (run.compile and is_kernel(run.problem.objective))
        self.lanes = lanes = Lanes(run, self.size, lists=is_plain)
        counts = cells(np.int64, gains=0, losses=0)
        self.books = Books(
            np.zeros(len(lanes.arm)),
            np.zeros(_KEPT_GAINS),
            counts,
            lanes.drawn,
            np.array(lanes.first),
            np.zeros(ROWS),
        )
        self.counts = counts[0]
        self._points = limits and new_points(limits.free, limits.low.dtype)
        more = [point_moves(self._points, is_plain=is_plain)] if self._points else []
        super().__init__(
            run,
            start,
            neighbourhoods=lanes.neighbourhoods + more,
            acceptance=METROPOLIS,
            cooling=NO_COOLING,
            selector=lanes.selector,
        )
        if is_first and run.start is None and not run.iterations:
            self._try_fallbacks()

    def overlook_idling(self) -> None:
        """Go on although no neighbourhood had a move, as something else may change the state."""
        self._integers["idle"], self._run.stop_reason = 0, None

    def latest_gains(self, count: int) -> Any:
        """The sizes of that many of the last gains, or of as many as are kept."""
        made = int(self.counts["gains"])
        return self.books.latest[
            np.arange(made - min(count, made, _KEPT_GAINS), made) % _KEPT_GAINS
        ]

    def price(self, rows: Any) -> list[float]:
        """The costs of the first of these points. The engine goes to any that is no worse."""
        assert self._points
        rows, cursor = rows[:ROWS], self._points.cursor
        self._points.rows[: len(rows)], cursor[0] = rows, 0
        self.walk(len(rows), 0.0, len(self._moves) - 1)
        return self.books.costs[: cursor[0]].tolist()

    def _judging(self, rule: Acceptance, state: Any) -> tuple[list[Routine], Any]:
        attempts = [
            _booking(attempt_with(moves, rule), arm in self.lanes.reaching)
            for arm, moves in enumerate(self._moves)
        ]
        if self._points:
            attempts[-1] = noting_costs(attempt_with(self._moves[-1], rule))
        return attempts, self.books
