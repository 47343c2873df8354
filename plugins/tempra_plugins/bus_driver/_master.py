"""The restricted master problem, kept in HiGHS so that each solve starts from the last basis."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_driver import _timetable as at

IN_USE = 1e-6


class Master:
    """A row per piece, one for the number of duties and one per duty type; a column per duty.

    Each row also has a column that makes up a shortfall and one that takes an excess. Their costs
    confine the row's dual to a box, and they keep the program feasible.
    """

    def __init__(self, run: tempra.Run, table: at.Timetable, *, covering: bool) -> None:
        with run.off_the_clock():  # loading the library is no part of the search
            import highspy

        self._statuses = highspy.HighsModelStatus
        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 0}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.cbSimplexInterrupt += lambda event: event.interrupt(run.halted)

        self.pieces = count = len(table.pieces)
        self.rows = rows = count + 1 + at.KINDS
        self.lower = np.r_[np.ones(count), 0, table.rules.fewest_of_kind]
        self.upper = np.r_[
            np.full(count, np.inf if covering else 1), np.inf, table.rules.most_of_kind
        ]
        none = np.zeros(0, np.int32)
        highs.addRows(rows, self.lower, self.upper, 0, none, none, np.zeros(0))
        each = np.arange(2 * rows, dtype=np.int32)
        self._add(np.zeros(2 * rows), each, each % rows, np.repeat([1.0, -1.0], rows))

        self.duties = np.zeros((0, table.rules.most_in_duty), np.int32)
        self.tags: Any = np.zeros(0, np.int64)
        self._is_open: Any = np.zeros(0, bool)
        self.values: Any = np.zeros(0)
        self.reduced: Any = np.zeros(0)
        self.duals = self.slack = np.zeros(rows)
        self.objective, self.pivots = np.inf, 0

    def _add(self, costs: Any, starts: Any, rows: Any, entries: Any) -> None:
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, len(rows), starts, rows, entries)

    def add(self, duties: Any, costs: Any, kinds: Any, tags: Any) -> None:
        """Add padded duties, each with a tag of the caller's."""
        cells = np.column_stack(
            [duties, np.full(len(duties), self.pieces), self.pieces + 1 + kinds]
        )
        filled = cells != at.NONE
        starts = np.cumsum(filled.sum(axis=1)) - filled.sum(axis=1)
        rows = cells[filled].astype(np.int32)
        self._add(costs.astype(float), starts.astype(np.int32), rows, np.ones(len(rows)))
        self.duties = np.concatenate([self.duties, duties])
        self.tags = np.append(self.tags, tags)
        self._is_open = np.append(self._is_open, np.ones(len(duties), bool))
        self.values, self.reduced = (
            np.append(old, np.zeros(len(duties))) for old in (self.values, self.reduced)
        )

    def drop_dearest(self, threshold: float, keep: int) -> None:
        """Remove unused duties of a reduced cost over `threshold`, the dearest first."""
        idle = (np.abs(self.reduced) > IN_USE) & (self.values < IN_USE)
        dearness = np.where(idle, np.where(self._is_open, self.reduced, np.inf), -np.inf)
        order = np.argsort(dearness, kind="stable")[keep:]
        gone = np.sort(order[dearness[order] > threshold])
        self._highs.deleteCols(len(gone), (gone + 2 * self.rows).astype(np.int32))
        self.duties, self.tags, self._is_open, self.values, self.reduced = (
            np.delete(array, gone, axis=0)
            for array in (self.duties, self.tags, self._is_open, self.values, self.reduced)
        )

    def open_only(self, is_open: Any) -> None:
        """Hold the other duties at zero."""
        changed = np.flatnonzero(is_open != self._is_open)
        columns = (changed + 2 * self.rows).astype(np.int32)
        upper = np.where(is_open[changed], np.inf, 0.0)
        self._highs.changeColsBounds(len(changed), columns, np.zeros(len(changed)), upper)
        self._is_open = is_open

    def set_drivers(self, fewest: float, most: float) -> None:
        self.lower[self.pieces], self.upper[self.pieces] = fewest, most
        self._highs.changeRowBounds(self.pieces, fewest, most)

    def set_box(self, lowest: Any, highest: Any) -> None:
        """Confine each row's dual."""
        columns = np.arange(2 * self.rows, dtype=np.int32)
        self._highs.changeColsCost(len(columns), columns, np.r_[highest, -lowest])

    def solve(self, most_pivots: int = 2**31 - 1) -> bool:
        """False if the run was halted first, or the pivots ran out. Another call goes on."""
        highs, status = self._highs, self._statuses
        pauses = (status.kInterrupt, status.kIterationLimit)
        highs.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.run()
        if highs.getModelStatus() not in (status.kOptimal, *pauses):
            # The basis has gone bad, or other code started HiGHS with another number of threads.
            highs.resetGlobalScheduler(True)
            highs.clearSolver()
            highs.run()
        self.pivots += max(0, highs.getInfoValue("simplex_iteration_count")[1])
        if highs.getModelStatus() in pauses:
            return False
        if highs.getModelStatus() != status.kOptimal:
            raise tempra.PluginError(f"HiGHS ended with the status {highs.getModelStatus().name}.")
        solution, boxes = highs.getSolution(), 2 * self.rows
        values = np.array(solution.col_value)
        self.values, self.slack = values[boxes:], values[: self.rows] - values[self.rows : boxes]
        self.reduced, self.duals = np.array(solution.col_dual)[boxes:], np.array(solution.row_dual)
        self.objective = highs.getObjectiveValue()
        return True
