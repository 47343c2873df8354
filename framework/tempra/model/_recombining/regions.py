"""A few lists of a plan that might be better if they were made anew together."""

from typing import Any

import numpy as np

from tempra.model._recombining.columns import Columns
from tempra.model._recombining.duals import Relaxation

_SEEDS = 3
_BY_SHARES, _ANYWHERE = 0.5, 0.02


def region(plan: Columns, root: Relaxation, near: Any, size: float, rng: Any) -> Any:
    """Columns of the plan with about `size` rows in all.

    It begins with some of a high reduced cost. Then come those that hold a row of one of the
    relaxation's columns through the region, or an item that is near it.
    """
    lp, holder = root.lp, np.zeros(plan.row_count, np.int64)
    holder[plan.rows] = np.repeat(np.arange(len(plan)), np.diff(plan.begins))
    odds = (np.maximum(plan.reduced_costs(lp.dual), 0.0) / lp.heat + 1.0) ** 2
    more = rng.choice(len(plan), _SEEDS, p=odds / odds.sum())
    chosen, rows = set[int](), list[int]()
    while len(rows) < min(size, len(plan.rows)):
        for column in more.tolist():
            if column not in chosen:
                chosen.add(column)
                rows += plan.rows_of(column).tolist()
        row, draw = rows[int(rng.random() * len(rows))], rng.random()
        if draw < _ANYWHERE or lp.first[row] == lp.first[row + 1]:
            more = rng.integers(len(plan), size=1)
        elif draw < _BY_SHARES or row >= len(near):
            through = lp.holders[lp.first[row] : lp.first[row + 1]]
            steps = np.cumsum(np.sqrt(lp.share[through]))
            drawn = through[np.searchsorted(steps, rng.random() * steps[-1])]
            more = holder[root.columns.rows_of(drawn)]
        else:
            more = holder[near[row, [int(rng.random() ** 2 * near.shape[1])]]]
    return np.array(sorted(chosen))
