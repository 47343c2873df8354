"""Column generation and diving, over the lists of one instance. It keeps count of its work."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tempra._compiler.native import compiled
from tempra.model._orders.frame import Frame
from tempra.model._orders.partners import PartnerSurvey, narrow, new_partners
from tempra.model._recombining.columns import MISSING, Columns, items_of
from tempra.model._recombining.duals import Relaxation
from tempra.model._recombining.meeting import collector, filler
from tempra.model._recombining.regrowing import new_nursery, regrower

_SWEEPS = 40
_KEPT_PER_ROW, _ROOM_PER_ROW, _LEAST_ROOM = 15, 50, 30_000
_MARGIN = 8.0  # a new column may have a reduced cost of this many times the heat
_ROUNDS_PER_FIXING = 2
_SURE = 0.8  # a column with this share is fixed at once
_FEW_ROWS, _SHRUNK = 500, 0.7  # partners are found anew among so few, or after such a fall
# Rough times, in nanoseconds.
_PER_ENTRY, _PER_TRIAL, _PER_PAIR, _PER_ROUND = 1.5, 250.0, 50.0, 1e5


class Workshop:
    """`rows` are those that a plan must cover. `dear` is what it costs to miss one.

    Only a timetable's lists can be generated and dived for.
    """

    def __init__(self, frame: Frame, data: Any, book: Any, state: Any, rng: Any) -> None:
        self._frame, self._leading, helpers = frame, (data, book), book.helpers["appraisers"]()
        self._items, self._lists = len(frame.items), 0 if frame.anonymous else len(frame.lists)
        self.rows = np.r_[frame.visits, self._items + np.arange(self._lists)]
        self.dear, self.nanoseconds = 1.0, 0.0
        self._work = work = self.relaxation()
        leading = data, book, work.columns.store
        self._collect = compiled(collector(helpers["appraise"]), *leading, state)
        fill = filler(helpers["appraise"], helpers["appraise_out"])
        self._fill = compiled(fill, *leading, self.rows, 0.0)
        if book.is_timetable:
            self._partners, self._nursery = new_partners(self._items), new_nursery(self._items)
            self._survey = PartnerSurvey(data, book, self._partners)
            more = work.lp, book.partners, self._nursery, self.rows, self.rows, rng
            self._walk = compiled(regrower(helpers["appraise"]), *leading, *more)

    def columns(self, most: int = 0) -> Columns:
        """An empty store; by default with room for one plan."""
        return Columns(self._items, self._lists, max(most, len(self.rows)))

    def relaxation(self) -> Relaxation:
        """Over an empty store with room for a search."""
        return Relaxation(self.columns(max(_LEAST_ROOM, _ROOM_PER_ROW * len(self.rows))))

    def collect(self, columns: Columns, state: Any) -> None:
        """Add a state's legal lists."""
        self._collect(*self._leading, columns.store, state)

    def fill(self, columns: Columns, rows: Any) -> None:
        """Add a column for each of these rows alone."""
        self._fill(*self._leading, columns.store, rows, self.dear)

    def plan_of(self, state: Any) -> Columns:
        """A state's legal lists, and each other row alone."""
        plan = self.columns()
        self.collect(plan, state)
        self.fill(plan, np.setdiff1d(self.rows, plan.rows))
        return plan

    def state_of(self, plan: Columns) -> Any:
        """The state of a plan, or None if it misses a row."""
        frame, owners = self._frame, plan.owners.tolist()
        if MISSING in owners:
            return None
        placed, loose = {}, []
        for column, owner in enumerate(owners):
            if owner >= 0:
                items = items_of(plan.store, column)
                k = int(frame.pin_list[items].max()) if frame.anonymous else owner
                if k >= 0:
                    placed[k] = items.tolist()
                else:
                    loose.append(items.tolist())
        rest = iter(loose)
        return frame.state([placed.get(k) or next(rest, []) for k in range(len(frame.lists))])

    def generate(self, program: Relaxation, rows: Any, rng: Any, partners: Any = None) -> None:
        """One round: move the duals, look for new columns, and drop the worst old ones."""
        (data, book), columns = self._leading, program.columns
        self.nanoseconds += _PER_ROUND + _PER_ENTRY * program.balance(rows, _SWEEPS)
        known = len(columns)
        kept = program.best(_KEPT_PER_ROW * len(rows))
        nursery, items = self._nursery, rows[rows < self._items]
        owners = rows[len(items) :] - self._items if self._lists else np.zeros(1, np.int64)
        nursery.margin, nursery.tried = _MARGIN * program.lp.heat, 0
        nursery.usual = len(columns.rows) // known
        more = program.lp, partners or book.partners, nursery, items, owners, rng
        self._walk(data, book, columns.store, *more)
        self.nanoseconds += _PER_TRIAL * nursery.tried
        columns.keep(np.r_[kept, known : len(columns)])
        self.fill(columns, rows)

    def dive(
        self,
        root: Relaxation,
        old: Columns,
        rows: Any,
        pace: tuple[int, float],
        rng: Any,
        may_go_on: Callable[[], bool],
    ) -> Columns | None:
        """Columns that cover these rows: fix those with the largest shares, generate more, repeat.

        It starts from the columns of `root` and `old`. `pace` is the rounds before the first
        fixing, and the part of the lists to fix at a time. None if it may not go on.
        """
        work, fixed, (rounds, part) = self._work, self.columns(), pace
        is_open = np.zeros(fixed.row_count, bool)
        is_open[rows] = True
        work.lp.dual[:], work.lp.heat = root.lp.dual, root.lp.heat
        work.columns.clear()
        for source in (old, root.columns):
            work.columns.extend(source, source.within(is_open))
        self.fill(work.columns, rows)
        surveyed = np.inf
        while len(rows):
            items = rows[rows < self._items]
            if len(items) < max(_FEW_ROWS, _SHRUNK * surveyed):
                surveyed = len(items)
                self.nanoseconds += _PER_PAIR * self._survey.among(items)
            else:
                narrow(self._partners, items, is_open)
            for _ in range(rounds):
                self.generate(work, rows, rng, self._partners)
                if not may_go_on():
                    return None
            self.nanoseconds += _PER_ROUND + _PER_ENTRY * work.balance(rows, _SWEEPS)
            fixed.extend(work.columns, _surest(work, is_open, part))
            rows, rounds = rows[is_open[rows]], _ROUNDS_PER_FIXING
            work.columns.keep(work.columns.within(is_open))
        return fixed


def _surest(program: Relaxation, is_open: Any, part: float) -> Any:
    """Columns with large shares and no row in common. Their rows are closed."""
    shares = program.shares
    wanted, chosen = max(1, int(part * shares.sum())), list[int]()
    for column in np.argsort(-shares, kind="stable")[: is_open.sum()].tolist():
        if len(chosen) >= wanted and shares[column] < _SURE:
            break
        if is_open[rows := program.columns.rows_of(column)].all():
            is_open[rows] = False
            chosen.append(column)
    return np.array(chosen)
