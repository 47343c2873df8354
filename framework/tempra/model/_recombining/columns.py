"""Legal lists with their costs, as the columns of a set partitioning problem.

It has a row for each item, and after those one for each list, unless the lists are all alike. A
column's `owner` is its list, or 0 if they are alike. An item on no list is a column of OUT, and a
row that nothing legal covers has a dear one of MISSING.
"""

from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.native import compiled
from tempra._compiler.packs import pack

MISSING = -2
_ROWS_PER_COLUMN = 12


def items_of(store: Any, column: int) -> Any:
    """In their order."""
    end = store.begin[column + 1] - (store.has_lists and store.owner[column] >= 0)
    return store.rows[store.begin[column] : end]


@kernel(inline=False)
def add(store: Any, items: Any, owner: int, cost: float, times: int) -> None:
    """Of two orders of the same items, the cheaper stays. A full store takes nothing new."""
    key = store.salt[store.items + owner - MISSING]
    for item in items:
        key ^= store.salt[item] if item < store.items else store.salt[item - MISSING] >> 1
    slot = key & (len(store.table) - 1)
    while store.table[slot] >= 0 and store.key[store.table[slot]] != key:
        slot = (slot + 1) & (len(store.table) - 1)
    column = store.table[slot]
    if column < 0:
        column, end = store.count, store.begin[store.count] + len(items)
        if column == len(store.cost) or end >= len(store.rows):
            return
        if store.has_lists and owner >= 0:
            store.rows[end], end = store.items + owner, end + 1
        store.table[slot], store.key[column], store.owner[column] = column, key, owner
        store.begin[column + 1], store.count = end, column + 1
        store.cost[column], store.times[column] = np.inf, 0
    store.times[column] = max(times, store.times[column] + (times > 0))
    if cost < store.cost[column]:
        store.cost[column] = cost
        for n in range(len(items)):
            store.rows[store.begin[column] + n] = items[n]


@kernel
def _copy(source: Any, chosen: Any, target: Any) -> None:
    for column in chosen:
        owner, cost, times = source.owner[column], source.cost[column], source.times[column]
        add(target, items_of(source, column), owner, cost, times)


class Columns:
    """Room for `most` columns. `lists` is 0 if they are all alike. Kernels get the `store`."""

    def __init__(self, items: int, lists: int, most: int) -> None:
        self.row_count = items + lists
        members = {
            "items": items,
            "has_lists": int(lists > 0),
            "count": 0,
            "rows": np.zeros(_ROWS_PER_COLUMN * most + 1, np.int64),
            "begin": np.zeros(most + 1, np.int64),
            "cost": np.zeros(most),
            "owner": np.zeros(most, np.int64),
            "times": np.zeros(most, np.int64),  # how often the annealing had it
            "key": np.zeros(most, np.int64),
            "table": np.full(2 << most.bit_length(), -1, np.int32),
            "salt": np.random.default_rng(0).integers(2**62, size=self.row_count + 1 - MISSING),
        }
        self.store = store = pack("Columns", members)
        self._copy = compiled(_copy, store, store.owner, store)

    def __len__(self) -> int:
        return self.store.count

    @property
    def costs(self) -> Any:
        return self.store.cost[: len(self)]

    @property
    def owners(self) -> Any:
        return self.store.owner[: len(self)]

    @property
    def times(self) -> Any:
        return self.store.times[: len(self)]

    @property
    def begins(self) -> Any:
        """Where each column begins in `rows`, and then where the last one ends."""
        return self.store.begin[: len(self) + 1]

    @property
    def rows(self) -> Any:
        return self.store.rows[: self.store.begin[len(self)]]

    def rows_of(self, column: int) -> Any:
        return self.store.rows[self.store.begin[column] : self.store.begin[column + 1]]

    def reduced_costs(self, duals: Any) -> Any:
        return self.costs - np.add.reduceat(duals[self.rows], self.begins[:-1])

    def within(self, is_open: Any) -> Any:
        """The columns that have no other rows than these."""
        return np.flatnonzero(np.logical_and.reduceat(is_open[self.rows], self.begins[:-1]))

    def clear(self) -> None:
        self.store.count = 0
        self.store.table.fill(-1)

    def extend(self, source: "Columns", chosen: Any = None) -> None:
        """Add some or all of another's columns."""
        self._copy(source.store, np.arange(len(source)) if chosen is None else chosen, self.store)

    def keep(self, chosen: Any) -> None:
        """Drop the others. `chosen` must rise, or a column is overwritten before it is read."""
        self.clear()
        self.extend(self, chosen)

    def make_room(self) -> None:
        """Once it is two thirds full, drop the older half."""
        if max(len(self), len(self.rows) / _ROWS_PER_COLUMN) > len(self.store.cost) * 2 / 3:
            self.keep(np.arange(len(self) // 2, len(self)))

    def dump(self) -> dict[str, Any]:
        """For a checkpoint. They are views, so a change outdates them."""
        figures = {"cost": self.costs, "owner": self.owners, "times": self.times}
        return {"rows": self.rows, "begin": self.begins} | figures

    def load(self, dumped: dict[str, Any]) -> None:
        for name, values in dumped.items():
            getattr(self.store, name)[: len(values)] = values
        self.keep(np.arange(len(dumped["cost"])))
