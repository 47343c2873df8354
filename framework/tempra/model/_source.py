"""An instance as a model sees it: named columns, settings and ids."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import InputError, PluginError, suggest
from tempra._base.records import RowLists
from tempra._compiler.packs import pack
from tempra._contracts.schema import ids_of, links_of, rows_of
from tempra._engine.data import columns_of, settings_of
from tempra.model._replanning import Replanning, replanning_of

# A table's name, a count, the name of a setting or array that gives one, or a function that does.
Over = str | int | Callable[[Any], int | range]
_MOST_ROWS = 10**7


class Labels:
    """The rows of a table, or plain numbers, as solutions and messages name them."""

    def __init__(self, names: Any, table: str | None = None) -> None:
        self.names, self.table = names, table

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, row: Any) -> Any:
        return self.names[row]

    @functools.cached_property
    def _rows(self) -> dict[str, int]:
        return {str(name): row for row, name in enumerate(self.names)}

    def row(self, name: Any) -> int | None:
        """The row of that id, if there is one."""
        text = str(int(name) if isinstance(name, float) and name.is_integer() else name)
        if not isinstance(self.names, range):
            return self._rows.get(text)
        is_number = text.removeprefix("-").isdecimal() and len(text) < 20
        return self.names.index(int(text)) if is_number and int(text) in self.names else None

    def advice(self, name: Any) -> str:
        """What to say of an id that has no row."""
        if isinstance(self.names, range):
            return f"Give a number from {self.names.start} to {self.names.stop - 1}."
        return suggest(str(name), map(str, self.names))


class Column(NamedTuple):
    """An array and, if it is a table's column, that table."""

    values: Any
    table: str | None


class Source:
    """`values` is what terms get as `data`. `extra` is what the model's `prepare` gave."""

    def __init__(
        self, instance: Any, extra: Mapping[str, Any], added: frozenset[str], maximize: bool = False
    ) -> None:
        self.instance, self.maximize = instance, maximize
        self.replanning: Replanning = replanning_of(instance, added)
        self.tables = {n: c for n, c in columns_of(instance).items() if n not in added}
        self.values: dict[str, Any] = {}
        self._table_of: dict[str, str] = {}
        names = [column for columns in self.tables.values() for column in columns]
        for table, columns in self.tables.items():
            for column, cells in columns.items():
                for name in (f"{table}_{column}", *([column] if names.count(column) == 1 else ())):
                    self.values[name], self._table_of[name] = _frozen(cells), table
        settings = {n: v for n, v in settings_of(instance).items() if n not in added}
        for name, value in {**settings, **extra}.items():
            self.values[name] = _frozen(value)
            self._table_of.pop(name, None)

    def labels(self, over: Over | range, owner: str) -> Labels:
        """What a shape is over. `owner` names the user's line for errors."""
        if isinstance(over, str) and over in self.tables:
            return Labels(ids_of(rows_of(self.instance, over)), over)
        size = self.given(over, owner)
        if isinstance(size, range) and size.step == 1:
            return Labels(size)
        if isinstance(size, np.ndarray | list | tuple):
            size = len(size)
        if not isinstance(size, int | np.integer) or isinstance(size, bool):
            raise PluginError(f"{owner}: {over!r} gives {size!r}, not a table or a count.")
        if not 0 <= size <= _MOST_ROWS:
            raise InputError(f"{over!r} is {size}; a count must be from 0 to {_MOST_ROWS:,}.")
        return Labels(range(int(size)))

    def ids(self) -> set[str]:
        """Those of all tables, to suggest one from."""
        return {name for table in self.tables for name in ids_of(rows_of(self.instance, table))}

    def given(self, wanted: Any, owner: str) -> Any:
        """A setting or array by name, what a function gives for the instance, or the value."""
        if callable(wanted):
            return wanted(self.instance)
        if not isinstance(wanted, str):
            return wanted
        if wanted not in self.values:
            advice = suggest(wanted, [*self.tables, *self.values])
            raise PluginError(f"{owner}: there is no table, column or setting '{wanted}'. {advice}")
        return self.values[wanted]

    def column(self, name: str, owner: str, *tables: str | None) -> Column:
        """An array by name. A column of one of `tables` comes first."""
        for table in tables:
            if table is not None and name in self.tables[table]:
                return Column(self.values[f"{table}_{name}"], table)
        return Column(self.given(name, owner), self._table_of.get(name))

    def numbers(self, name: str, rows: Labels, owner: str) -> Any:
        """A finite number for each of these rows."""
        values, table = self.column(name, owner, rows.table)
        is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "biuf"
        if not is_numeric or values.shape != (len(rows),) or table not in (None, rows.table):
            whose = f"row of '{rows.table}'" if rows.table else f"of the {len(rows)} items"
            raise PluginError(f"{owner}: '{name}' must hold a number for each {whose}.")
        for row in np.flatnonzero(~np.isfinite(values))[:1]:
            raise InputError(
                f"'{name}' needs a number for '{rows[row]}'.", table=table, row=int(row)
            )
        return values.astype(float)

    def references(self, name: str, column: Column, rows: Labels) -> Any:
        """A column that names rows, as row numbers; -1 for an empty cell.

        A table names them by id, and a bare array of whole numbers by their place.
        """
        values, target = column.values, self.target(column.table, name)
        if target not in (None, rows.table):
            raise PluginError(f"'{name}' refers to '{target}', not to '{rows.table}'.")
        if target or (np.asarray(values).dtype.kind in "iu" and not (rows.table and column.table)):
            found = np.asarray(values, np.int64)
            for number in found[(found < -1) | (found >= len(rows))][:1]:
                raise InputError(
                    f"'{name}' holds {number}, but there are {len(rows)} rows, from 0."
                )
            return found
        cells = values.tolist() if isinstance(values, np.ndarray) else values
        numbers = [-1 if cell in (None, "") or cell != cell else rows.row(cell) for cell in cells]
        if None in numbers:
            row = numbers.index(None)
            cause = f"'{name}' has the unknown id '{cells[row]}'. {rows.advice(cells[row])}"
            raise InputError(cause, table=column.table, row=row if column.table else None)
        return np.array(numbers, np.int64)

    def groups(self, name: str, column: Column) -> tuple[Any, Labels]:
        """A column's cells as numbers of groups, -1 for an empty one, and the groups' names."""
        values = column.values
        if target := self.target(column.table, name):
            return getattr(values, "rows", values), self.labels(target, "")
        if (
            isinstance(values, np.ndarray)
            and values.dtype.kind in "bi"
            and values.min(initial=0) >= 0
        ):
            count = int(values.max(initial=-1)) + 1
            if count <= 10 * len(values) + 1000:
                return values.astype(np.int64), Labels(range(count))
        cells = list(values)
        names = Labels(list(dict.fromkeys(str(c) for c in cells if c not in (None, "") and c == c)))
        return np.array(
            [-1 if (row := names.row(str(c))) is None else row for c in cells], np.int64
        ), names

    def target(self, table: str | None, name: str) -> str | None:
        """The table whose rows a column or setting names, if the schema says."""
        schema: Any = type(self.instance)
        links = (link for link in links_of(schema) if link.table == table)
        return next(
            (link.target for link in links if name in (link.field, f"{table}_{link.field}")), None
        )


def _frozen(value: Any) -> Any:
    """Numbers as 64-bit arrays that nothing can change, so compiled and Python code agree."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, RowLists):
        parts = RowLists(*map(_frozen, value))
        return pack("RowLists", parts._asdict() | {"of": parts.of}, frozen=True)
    if isinstance(value, list | tuple) or hasattr(value, "__array__"):
        try:
            array = np.asarray(value)
        except ValueError:  # ragged
            return value
        if array.dtype.kind not in "biuf":
            return value if isinstance(value, list | tuple) else array
        wide = {"b": np.bool_, "f": np.float64}.get(array.dtype.kind, np.int64)
        value = np.ascontiguousarray(array, wide).view()
        value.flags.writeable = False
    return value


def first_values(source: Source, term: Any, rows: Labels) -> Any:
    """The running value with which an `along` term begins each of these rows or lists."""
    start = term.options["start"]
    value = source.column(start, term.label, rows.table).values if isinstance(start, str) else start
    if isinstance(value, int | float):
        return np.full(len(rows), float(value))
    return source.numbers(start, rows, term.label)
