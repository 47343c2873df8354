"""What the parts of a sequence or of lists all need to know of the instance."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra._base.errors import InputError, PluginError
from tempra._base.records import RowLists
from tempra.model._source import Column, Labels, Over, Source

End = str | int | None
Ends = tuple[End, End]


@dataclass
class Frame:
    """`first` and `last` hold each list's ends, or -1. Lists that are `anonymous` are all alike.

    `pin_list` and `pin_position` are FREE where nothing is pinned. `previous` is a plan, or None.
    """

    source: Source
    items: Labels
    lists: Labels
    first: Any
    last: Any
    is_end: Any
    key: Any  # what the lists are sorted by, or None
    rank: Any  # by that key, and then by row
    anonymous: bool
    is_sequence: bool
    closed: bool
    optional: bool
    pin_list: Any = None
    pin_position: Any = None
    previous: list[list[int]] | None = None

    @property
    def visits(self) -> Any:
        """The items that go on lists."""
        return np.flatnonzero(~self.is_end)

    def list_name(self, number: int) -> str:
        """A list as messages and tables name it."""
        return str(self.lists[number]) if self.lists.table else str(number + 1)

    def plan(self, state: Any) -> list[list[int]]:
        """A state as a Python list for each list."""
        if self.is_sequence:
            return [[item for item in np.asarray(state).tolist() if item >= 0]]
        rows, starts = np.asarray(state.rows).tolist(), np.asarray(state.starts).tolist()
        return [rows[begin:end] for begin, end in itertools.pairwise(starts)]

    def state(self, plan: list[list[int]]) -> Any:
        """The reverse of `plan`. What items that are out leave unused holds -1."""
        placed = [item for items in plan for item in items]
        rows = np.full(len(self.visits), -1)
        rows[: len(placed)] = placed
        if self.is_sequence:
            return rows
        sizes = [0, *map(len, plan), *[0] * (len(self.lists) - len(plan))]
        return RowLists(np.cumsum(sizes, dtype=np.int64), rows)


def frame_of(
    source: Source,
    owner: str,
    over: Over,
    on: Over | None,
    ends: Ends,
    *,
    is_sequence: bool = False,
    closed: bool = False,
    optional: bool = False,
    sorted_by: str | None = None,
) -> Frame:
    """As a shape's arguments say."""
    items = source.labels(over, owner)
    lists = Labels(range(max(len(items), 1))) if on is None else source.labels(on, owner)
    first, last = (_ends(source, owner, end, items, lists) for end in ends)
    is_end = np.zeros(len(items), bool)
    is_end[first[first >= 0]] = is_end[last[last >= 0]] = True
    if not (len(lists) or optional or is_end.all()):
        raise InputError(f"there are items, but no {lists.table or 'lists'} to put them on.")
    key = source.numbers(sorted_by, items, owner) if sorted_by else None
    rank = None if key is None else np.argsort(np.argsort(key, kind="stable"))
    return Frame(
        source,
        items,
        lists,
        first,
        last,
        is_end,
        key,
        rank,
        on is None,
        is_sequence,
        closed,
        optional,
    )


def _ends(source: Source, owner: str, end: End, items: Labels, lists: Labels) -> Any:
    if end is None or not len(items):
        return np.full(len(lists), -1)
    row: int | None
    if isinstance(end, int):
        row = end if 0 <= end < len(items) else None
    elif end in source.values or (lists.table and end in source.tables[lists.table]):
        column = source.column(end, owner, lists.table)
        if np.ndim(column.values) == 0:
            is_row = isinstance(column.values, int) and (
                not items.table or source.target(None, end)
            )
            column = Column(
                [column.values] if is_row or column.values is None else [str(column.values)], None
            )
            return np.full(len(lists), source.references(end, column, items)[0])
        if len(column.values) != len(lists) or column.table not in (None, lists.table):
            raise PluginError(f"{owner}: ends='{end}' must be a setting, or a column of the lists.")
        return np.array(source.references(end, column, items))
    else:
        row = items.row(end)
    if row is None:
        whose = f"'{items.table}'" if items.table else "the items"
        raise InputError(
            f"{owner}: its end {end!r} is no setting and no row of {whose}. {items.advice(end)}"
        )
    return np.full(len(lists), row)
