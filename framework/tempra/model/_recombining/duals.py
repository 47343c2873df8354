"""The linear program of set partitioning, solved roughly by scaling.

With an entropy term of weight `heat`, the best share of a column is exp(-reduced cost / heat). Each
row in turn moves its dual so that its columns' shares add up to 1, as in Sinkhorn's method. That is
far quicker than the simplex method on so degenerate a program, and its duals do not swing.
"""

import functools
import math
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.native import compiled
from tempra._compiler.packs import pack
from tempra.model._recombining.columns import Columns

_STEEPEST = 200.0  # an exponent
_TINY = 1e-9
_OVERSHOOT = 1.5


def _index(store: Any, lp: Any) -> None:
    """List the columns of each row."""
    first = lp.first
    for row in range(len(first)):
        first[row] = 0
    for at in range(store.begin[store.count]):
        first[store.rows[at]] += 1
    for row in range(1, len(first)):
        first[row] += first[row - 1]
    for column in range(store.count):
        for at in range(store.begin[column], store.begin[column + 1]):
            first[store.rows[at]] -= 1
            lp.holders[first[store.rows[at]]] = column


@kernel
def _balance(store: Any, lp: Any, rows: Any, sweeps: int) -> None:
    _index(store, lp)
    share, holders, dual, heat = lp.share, lp.holders, lp.dual, lp.heat
    for column in range(store.count):
        gain = -store.cost[column]
        for at in range(store.begin[column], store.begin[column + 1]):
            gain += dual[store.rows[at]]
        share[column] = math.exp(min(max(gain / heat, -_STEEPEST), _STEEPEST))
    for sweep in range(sweeps):
        for row in rows:
            total = _TINY
            for at in range(lp.first[row], lp.first[row + 1]):
                total += share[holders[at]]
            step = -math.log(total)
            if abs(step) < 0.5 and sweep < sweeps - 1:
                step *= _OVERSHOOT
            dual[row] += heat * step
            factor = math.exp(step)
            for at in range(lp.first[row], lp.first[row + 1]):
                share[holders[at]] *= factor


class Relaxation:
    """`lp` is what kernels get. Row r's columns are `holders[first[r]:first[r + 1]]`."""

    def __init__(self, columns: Columns) -> None:
        store, self.columns = columns.store, columns
        members = {
            "dual": np.zeros(columns.row_count),
            "share": np.zeros(len(store.cost)),
            "first": np.zeros(columns.row_count + 1, np.int64),
            "holders": np.zeros(len(store.rows), np.uint32),
            "heat": 1.0,
        }
        self.lp = pack("Relaxation", members)

    @functools.cached_property
    def _balance(self) -> Any:
        return compiled(_balance, self.columns.store, self.lp, self.columns.rows, 0)

    @property
    def shares(self) -> Any:
        return self.lp.share[: len(self.columns)]

    def best(self, most: int) -> Any:
        """The columns with the largest shares, in their order."""
        return np.sort(np.argsort(-self.shares, kind="stable")[:most])

    def balance(self, rows: Any, sweeps: int) -> int:
        """Go through these rows so many times, and give the entries that this took."""
        self._balance(self.columns.store, self.lp, rows, sweeps)
        return (sweeps + 2) * len(self.columns.rows)
