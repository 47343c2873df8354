"""Times, amounts and references, from the columns and settings that a schedule names."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import InputError, PluginError
from tempra.model._links import is_listing, owners
from tempra.model._source import Column, Labels, Source

LARGEST = 10**12
NEVER = 2**60
NONE = -1


def fault(rows: Labels, row: Any, cause: str) -> InputError:
    """An error that the reader places in the user's file."""
    return InputError(cause, table=rows.table, row=int(row) if rows.table else None)


class Cells(NamedTuple):
    """What a column names, without its gaps: `values[n]` stands in row `row[n]` of `rows`.

    The values are rows of `target`, if the schema declares that, or else as the user gave them.
    """

    name: str
    rows: Labels
    row: Any
    values: Any
    target: Labels | None
    is_listing: bool


def _is_empty(cell: Any) -> bool:
    return cell is None or cell == "" or cell != cell


def _plain(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


class Columns:
    """Reads for one of the user's lines, which `owner` names."""

    def __init__(self, source: Source, owner: str) -> None:
        self.source, self.owner = source, owner

    def misuse(self, cause: str) -> PluginError:
        """The model is wrong, whatever the instance."""
        return PluginError(f"{self.owner}: {cause}.")

    def given(self, wanted: Any, *tables: str | None) -> Any:
        """A column, setting or array by name, or the value itself."""
        if isinstance(wanted, str):
            return self.source.column(wanted, self.owner, *tables).values
        return wanted

    def rows_of(self, name: str, *tables: str | None) -> Labels:
        """The rows that a column has a cell for."""
        values, table = self.source.column(name, self.owner, *tables)
        if table:
            return self.source.labels(table, self.owner)
        if not isinstance(values, list | tuple | np.ndarray):
            raise self.misuse(f"'{name}' must be a column, not a single value")
        return Labels(range(len(values)))

    def whole(self, wanted: Any, rows: Labels, empty: int | None = None) -> Any:
        """A whole number for each row, from a column or from one value for all."""
        values = self.given(wanted, rows.table)
        if np.ndim(values) > 1 or (np.ndim(values) and len(values) != len(rows)):
            whose = f"row of '{rows.table}'" if rows.table else f"of {len(rows)} rows"
            raise self.misuse(f"'{wanted}' must hold a number for each {whose}")
        return np.broadcast_to(self.checked(wanted, values, rows, empty), len(rows)).copy()

    def checked(self, name: Any, values: Any, rows: Labels, empty: int | None = None) -> Any:
        """An array of any shape as whole numbers. Its first axis is over `rows`."""
        try:
            numbers = np.array(values, float)
        except (TypeError, ValueError):
            raise self.misuse(f"'{name}' must hold numbers") from None
        gaps = np.isnan(numbers) if empty is not None else np.zeros(numbers.shape, bool)
        is_good = gaps | ((numbers >= 0) & (numbers <= LARGEST) & (numbers == np.rint(numbers)))
        for place in np.argwhere(~is_good)[:1]:
            value = numbers[tuple(place)]
            cause = f"'{name}' is {'empty' if value != value else f'{value:.15g}'}"
            cause += f" for '{rows[place[0]]}'" if len(place) else ""
            cause += f", but must be a whole number from 0 to {LARGEST:.0e}."
            cause += " Use a smaller unit." if 0 < value < LARGEST else ""
            raise fault(rows, place[0], cause) if len(place) else InputError(cause)
        return np.where(gaps, empty or 0, np.nan_to_num(numbers).astype(np.int64))

    def cells(self, name: str, *tables: str | None) -> Cells:
        """A column with one reference in each cell, or a list of them."""
        source = self.source
        values, table = source.column(name, self.owner, *tables)
        rows, target = self.rows_of(name, *tables), source.target(table, name)
        if target:
            listing = is_listing(values)
            row = owners(values) if listing else np.flatnonzero(values >= 0)
            found = np.array(values.rows if listing else values[row])
            return Cells(name, rows, row, found, source.labels(target, self.owner), listing)
        cells = values.tolist() if isinstance(values, np.ndarray) else values
        listing = any(isinstance(cell, list | tuple | np.ndarray) for cell in cells)
        pairs = [
            (number, _plain(entry))
            for number, cell in enumerate(cells)
            for entry in (cell if isinstance(cell, list | tuple | np.ndarray) else [cell])
            if not (_is_empty(entry) or (entry == NONE and not table))
        ]
        row = np.array([number for number, _ in pairs], np.int64)
        return Cells(name, rows, row, [entry for _, entry in pairs], None, listing)

    def groups(self, cells: Cells) -> tuple[Any, Labels]:
        """The cells as numbers of groups, and the groups' names."""
        if cells.target is not None:
            return cells.values, cells.target
        is_counted = all(isinstance(value, int | np.integer) for value in cells.values)
        values = np.array(cells.values, np.int64 if is_counted else object)
        return self.source.groups(cells.name, Column(values, None))

    def find(self, cells: Cells, labels: Labels, *, lenient: bool = False) -> Any:
        """The cells as rows of `labels`. A bare array of whole numbers names them by place.

        If `lenient`, and the labels are only those in use, an unknown one gives NONE.
        """
        if cells.target is not None and cells.target.table == labels.table:
            return cells.values
        if cells.target is not None and labels.table:
            raise self.misuse(f"'{cells.name}' must refer to '{labels.table}'")
        names = cells.values if cells.target is None else [cells.target[n] for n in cells.values]
        if not cells.rows.table and all(isinstance(name, int | np.integer) for name in names):
            labels = Labels(range(len(labels)), labels.table)
        found = [labels.row(name) for name in names]
        if None in found:
            name, row = names[found.index(None)], cells.row[found.index(None)]
            if labels.table or not lenient:
                cause = f"'{cells.name}' has the unknown id '{name}'. {labels.advice(name)}"
                raise fault(cells.rows, row, cause)
            warnings.warn(
                f"Rows are left out in which '{cells.name}' has what no task has, such as "
                f"'{name}'. {labels.advice(name) if len(labels) else ''}",
                stacklevel=2,
            )
        return np.array([NONE if row is None else row for row in found], np.int64)

    def each_row(self, cells: Cells, found: Any, empty: int | None = None) -> Any:
        """One of the `found` for each row, with `empty` in the gaps."""
        if cells.is_listing:
            raise self.misuse(f"'{cells.name}' must name one thing in each row, not a list")
        if empty is None and len(cells.row) < len(cells.rows):
            row = np.setdiff1d(np.arange(len(cells.rows)), cells.row)[0]
            raise fault(cells.rows, row, f"'{cells.name}' is empty.")
        column = np.full(len(cells.rows), empty or 0)
        column[cells.row] = found
        return column

    def named(
        self, name: str, rows: Labels, labels: Labels, empty: int | None = None, **how: bool
    ) -> Any:
        """For each of the `rows`, the one of the `labels` that a column names."""
        cells = self.beside(name, rows)
        return self.each_row(cells, self.find(cells, labels, **how), empty)

    def beside(self, name: str, rows: Labels) -> Cells:
        """The cells of a column that must be one of these rows'."""
        cells = self.cells(name, rows.table)
        is_other = rows.table and cells.rows.table not in (None, rows.table)
        if is_other or len(cells.rows) != len(rows):
            whose = f"'{rows.table}'" if rows.table else f"{len(rows)} rows"
            raise self.misuse(f"'{name}' must be a column of {whose}")
        return cells
