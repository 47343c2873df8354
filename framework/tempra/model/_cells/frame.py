"""What the parts of an assignment or a grid all need to know of the instance."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tempra._base.errors import PluginError
from tempra.model._cells.values import Values
from tempra.model._links import is_listing, owners
from tempra.model._source import Labels, Source
from tempra.model._terms import Term


class Totals(NamedTuple):
    """A cell adds the product of three factors to the group of its row, column and value."""

    row_group: Any
    groups: Labels
    by_row: Any
    by_column: Any
    by_value: Any


class Sums(NamedTuple):
    """Entry n adds `weight[n]` times the value of `item[n]` to the sum `row[n]`."""

    item: Any
    row: Any
    weight: Any
    rows: Labels


@dataclass
class Frame:
    """`pinned` and `previous` hold a value for each cell, or UNKNOWN."""

    source: Source
    rows: Labels
    columns: Labels
    values: Values
    different: bool
    is_grid: bool
    pinned: Any = None
    previous: Any = None

    def where(self, row: int, column: int) -> str:
        """A cell in the user's ids."""
        return (
            f"{self.rows[row]} at {self.columns[column]}" if self.is_grid else str(self.rows[row])
        )

    def totals(self, term: Term) -> Totals:
        """What an `each_total` term sums, and over what."""
        source, name, group = self.source, term.options["column"], term.options["group"]
        if self.values.count > 10**6:
            raise PluginError(
                f"{term.label}: too many values for each_total; each_sum adds up numbers."
            )
        sides = [self.rows, self.columns, self.values.labels]
        factors = [np.ones(len(side)) for side in sides]
        if name:
            order = [2, 0, 1] if self.is_grid else [0]
            values, table = source.column(name, term.label, *(sides[n].table for n in order))
            fitting = (n for n in order if sides[n].table == table or not table)
            side = next((n for n in fitting if np.shape(values) == (len(sides[n]),)), order[0])
            factors[side] = source.numbers(name, sides[side], term.label)
        row_group, groups = np.arange(len(self.rows)), self.rows
        if group:
            column = source.column(group, term.label, self.rows.table)
            if is_listing(column.values) or np.shape(column.values) != (len(self.rows),):
                raise PluginError(f"{term.label}: by='{group}' must give one group for each item.")
            row_group, groups = source.groups(group, column)
        elif "row" not in term.options["by"]:
            row_group, groups = np.zeros(len(self.rows), np.int64), Labels(range(1))
        return Totals(np.array(row_group), groups, *factors)

    def sums(self, term: Term) -> Sums:
        """The entries of an `each_sum` term."""
        source, count = self.source, len(self.rows)
        weights, by, item = (term.options[key] for key in ("weights", "by", "item"))
        if self.values.labels.table:
            raise PluginError(
                f"{term.label}: each_sum needs values that are numbers; see each_total."
            )
        matrix: Any = (
            source.column(weights, term.label, self.rows.table).values if weights else None
        )
        if np.ndim(matrix) == 2 and not by:
            if np.shape(matrix)[1] != count:
                raise PluginError(
                    f"{term.label}: '{weights}' needs a column for each of the {count} items."
                )
            rows, items = np.nonzero(matrix)
            return Sums(
                items,
                rows,
                np.asarray(matrix)[rows, items].astype(float),
                Labels(range(len(np.asarray(matrix)))),
            )
        entries, items = self.rows, np.arange(count)
        if item:
            column = source.column(item, term.label)
            items = source.references(item, column, self.rows)
            entries = Labels(range(len(items)), column.table)
        weight = source.numbers(weights, entries, term.label) if weights else np.ones(len(items))
        rows, names = np.zeros(len(items), np.int64), Labels(range(1))
        if by:
            column = source.column(by, term.label, entries.table)
            rows, names = source.groups(by, column)
            if is_listing(column.values):
                items, weight = items[owners(column.values)], weight[owners(column.values)]
            if len(rows) != len(items):
                raise PluginError(f"{term.label}: by='{by}' must be a column of the same table.")
        kept = (items >= 0) & (rows >= 0)
        return Sums(items[kept], rows[kept], weight[kept], names)
