"""`assignment` and `grid`, with the terms that each takes."""

from collections.abc import Callable, Sequence
from typing import Any, overload

from tempra.model._cells.layout import AssignmentLayout, CellLayout, GridLayout
from tempra.model._cells.machinery import machinery
from tempra.model._cells.values import UNKNOWN, Values
from tempra.model._links import pair_form
from tempra.model._shape import Decorator, Function, Machinery, Priced, Shape
from tempra.model._source import Over, Source
from tempra.model._terms import Term

_CELL = ("row", "column", "value")
_LINK = ("link", "a", "b", "value_a", "value_b")


def _changed(book: Any, row: int, column: int, value: int) -> float:
    before = book.previous[row, column]
    return book.change_cost if before != UNKNOWN and before != value else 0.0


class _Cells(Shape):
    def __init__(self, name: str, to: Over | range | None, optional: bool) -> None:
        super().__init__(name)
        self._to, self._optional = to, optional
        if optional and (to is None or (isinstance(to, range) and to.start != 0)):
            raise self._fault("optional=True needs values that are a table's rows or count from 0")

    def each_pair(self, *links: Any, hard: bool = False) -> Decorator:
        """A term for each two linked items, or rows of a grid in one column, and their values.

        - With two columns of ids: `(data, link, value_a, value_b)`, with their table's row.
        - With a matrix, or a column that names other items: `(data, a, b, value_a, value_b)`, for
          each entry that is not 0 or empty. With no name, for all pairs a < b.
        """
        if len(links) == 1 and callable(links[0]):
            return self.each_pair(hard=hard)(links[0])
        if len(links) > 2:
            raise self._fault("each_pair takes a matrix or two columns")
        form = [*pair_form(links), "value_a", "value_b"]
        return self._adding("each_pair", None, _LINK, [form], hard=hard, options={"links": links})

    def _values(self, source: Source) -> Values:
        return Values.of(self._to, self._optional, source, self._owner)

    def _left_out(self, function: Any, form: Sequence[str], hard: bool) -> Any:
        if not self._optional:
            raise self._fault("each_left_out needs optional=True")
        return self._adding(
            "each_left_out", function, (*form, *_CELL[len(form) :]), [form], hard=hard
        )

    def _change_term(self) -> Term:
        options = {"change": True, "name": "changes"}
        return Term("change", _changed, _CELL, _CELL, options=options)

    def _machinery(self, terms: Priced) -> Machinery:
        return machinery(self._name, terms, is_grid=isinstance(self, Grid))


class Assignment(_Cells):
    """A value for each item. The state is an array of them, with -1 for one left out."""

    def __init__(
        self, items: Over, to: Over | range | None, different: bool, optional: bool, name: str
    ) -> None:
        super().__init__(name, to, optional)
        self._items, self._different = items, different

    @overload
    def each_item(self, function: Function, /) -> Function: ...
    @overload
    def each_item(self, /, *, hard: bool = False) -> Decorator: ...
    def each_item(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, item, value)`. A hard one limits an item's values, and moves avoid the rest."""
        return self._adding(
            "each_item", function, ("item", "column", "value"), [("item", "value")], hard=hard
        )

    @overload
    def each_left_out(self, function: Function, /) -> Function: ...
    @overload
    def each_left_out(self, /, *, hard: bool = False) -> Decorator: ...
    def each_left_out(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, item)`, for each item with no value. No other term but `whole` sees those."""
        return self._left_out(function, ("item",), hard)

    def each_total(
        self,
        column: str | None = None,
        *,
        by: str | None = None,
        hard: bool = False,
        worst: bool = False,
    ) -> Decorator:
        """`(data, value, total)`: the sum of a column over a value's items, or their count.

        With `by`, a column of the items, it is `(data, group, value, total)` for each group.
        """
        if callable(column):
            return self.each_total()(column)
        total = "total" if column else "count"
        form = [*(["group"] if by else []), "value", total]
        options = {"column": column, "group": by, "by": ("row", "value") if by else ("value",)}
        return self._adding(
            "each_total",
            None,
            ("group", "column", "value", total),
            [form],
            hard=hard,
            worst=worst,
            options=options,
        )

    def each_sum(
        self,
        weights: str | None = None,
        *,
        by: str | None = None,
        item: str | None = None,
        hard: bool = False,
        worst: bool = False,
    ) -> Decorator:
        """The sum of weight x value, for values that are numbers or yes and no. No weights means 1.

        - `each_sum("weight")`, a column of the items: `(data, total)`.
        - `each_sum("matrix")`, with a column for each item: `(data, row, total)` for each row.
        - `by=` names the row or rows that each item counts in: `(data, row, total)`. With `item=`,
          all three are columns of a table of links.
        """
        if callable(weights):
            return self.each_sum()(weights)
        if self._optional or (item and not by):
            raise self._fault("each_sum takes no optional items, and item= needs by=")
        forms = [("row", "total")] if by else [("total",), ("row", "total")]
        options = {"weights": weights, "by": by, "item": item}
        return self._adding(
            "each_sum", None, ("row", "total"), forms, hard=hard, worst=worst, options=options
        )

    def _layout(self, source: Source) -> CellLayout:
        items = source.labels(self._items, self._owner)
        return AssignmentLayout(self._name, source, items, self._values(source), self._different)


class Grid(_Cells):
    """A value for each row and column. The state is a 2-D array, with -1 in an empty cell."""

    def __init__(
        self, rows: Over, columns: Over, to: Over | range | None, optional: bool, name: str
    ) -> None:
        super().__init__(name, to, optional)
        self._sides = rows, columns

    @overload
    def each_cell(self, function: Function, /) -> Function: ...
    @overload
    def each_cell(self, /, *, hard: bool = False) -> Decorator: ...
    def each_cell(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, row, column, value)`, for each cell that is not empty."""
        return self._adding("each_cell", function, _CELL, [_CELL], hard=hard)

    @overload
    def each_left_out(self, function: Function, /) -> Function: ...
    @overload
    def each_left_out(self, /, *, hard: bool = False) -> Decorator: ...
    def each_left_out(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, row, column)`, for each empty cell."""
        return self._left_out(function, _CELL[:2], hard)

    @overload
    def each_step(self, function: Function, /) -> Function: ...
    @overload
    def each_step(self, /, *, hard: bool = False) -> Decorator: ...
    def each_step(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, a, b)`, and `row` if wanted: the values of two filled cells side by side."""
        return self._adding(
            "each_step", function, ("a", "b", "row"), [("a", "b"), ("a", "b", "row")], hard=hard
        )

    def each_total(
        self,
        column: str | None = None,
        *,
        by: str | Sequence[str] = ("column", "value"),
        hard: bool = False,
        worst: bool = False,
    ) -> Decorator:
        """`(data, column, value, total)`: how many cells of a column hold a value.

        `by` picks the groups from "row", "column" and "value", and the function takes those, in
        that order. Given a column of the values', rows' or columns' table, that is summed.
        """
        if callable(column):
            return self.each_total()(column)
        wanted = {by} if isinstance(by, str) else set(by)
        if not wanted <= set(_CELL):
            raise self._fault(f"by={by!r} may hold only 'row', 'column' and 'value'")
        keys, total = [key for key in _CELL if key in wanted], "total" if column else "count"
        options = {"column": column, "group": None, "by": keys}
        return self._adding(
            "each_total",
            None,
            (*_CELL, total),
            [[*keys, total]],
            hard=hard,
            worst=worst,
            options=options,
        )

    def along(
        self,
        start: float | str | Callable[..., Any] = 0.0,
        *,
        hard: bool = False,
        worst: bool = False,
    ) -> Any:
        """`(data, running, row, column, value)` gives `(running, amount)`, for each cell of a row.

        `start` is the first running value: a number, a setting, or a column of the rows.
        """
        if callable(start):
            return self.along()(start)
        arguments = ("running", *_CELL)
        return self._adding(
            "along",
            None,
            arguments,
            [arguments],
            hard=hard,
            worst=worst,
            costly=True,
            options={"start": start},
        )

    @overload
    def each_row(self, function: Function, /) -> Function: ...
    @overload
    def each_row(self, /, *, hard: bool = False, worst: bool = False) -> Decorator: ...
    def each_row(self, function: Any = None, /, *, hard: bool = False, worst: bool = False) -> Any:
        """`(data, row, values)`: any rule about a whole row."""
        form = ("row", "items")
        return self._adding("each_row", function, form, [form], hard=hard, worst=worst, costly=True)

    @overload
    def each_column(self, function: Function, /) -> Function: ...
    @overload
    def each_column(self, /, *, hard: bool = False, worst: bool = False) -> Decorator: ...
    def each_column(
        self, function: Any = None, /, *, hard: bool = False, worst: bool = False
    ) -> Any:
        """`(data, column, values)`: any rule about a whole column."""
        form = ("column", "items")
        return self._adding(
            "each_column", function, form, [form], hard=hard, worst=worst, costly=True
        )

    def _layout(self, source: Source) -> CellLayout:
        rows, columns = (source.labels(side, self._owner) for side in self._sides)
        return GridLayout(self._name, source, rows, columns, self._values(source))


def assignment(
    items: Over,
    to: Over | range | None = None,
    *,
    different: bool = False,
    optional: bool = False,
    name: str | None = None,
) -> Assignment:
    """A value for each item: a row of the table `to`, a number in a range, or by default yes or no.

    A count n means 0 to n - 1. With `different`, no two items share a value; with `optional`, an
    item may have none. The solution is `{"assignment": {item: value}}`, or `{"selected": items}`
    for yes or no; items that are only counted give a list of values.
    """
    return Assignment(
        items, to, different, optional, name or ("selected" if to is None else "assignment")
    )


def grid(
    rows: Over,
    columns: Over,
    to: Over | range | None = None,
    *,
    optional: bool = False,
    name: str = "grid",
) -> Grid:
    """A value, as in `assignment`, for each pair of a row and a column; with `optional`, or none.

    The solution is `{"grid": {row: [value or null for each column]}}`.
    """
    return Grid(rows, columns, to, optional, name)
