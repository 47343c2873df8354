"""`sequence` and `lists`, with the terms that each takes."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, overload

from tempra.model._links import pair_form
from tempra.model._orders.frame import End, Ends, Frame, frame_of
from tempra.model._orders.layout import OrderLayout
from tempra.model._orders.machinery import machinery
from tempra.model._orders.pricing import changed
from tempra.model._shape import Decorator, Function, Machinery, Priced, Shape
from tempra.model._source import Over, Source
from tempra.model._terms import Term

_STEP = ("a", "b", "list")
_ITEM = ("item", "list", "position")
_LINK = ("link", "a", "b", "list_a", "list_b", "position_a", "position_b")


class _Orders(Shape):
    _own: tuple[str, ...]  # the list, for terms of a shape that has several
    _items_as: str | None = None

    def __init__(self, name: str, items: Over, ends: End | Ends) -> None:
        super().__init__(name)
        self._items = items
        self._ends = ends if isinstance(ends, tuple) else (ends, ends)
        if len(self._ends) != 2:
            raise self._fault("ends is one place, or a pair of the first and the last")

    @overload
    def each_step(self, function: Function, /) -> Function: ...
    @overload
    def each_step(self, /, *, hard: bool = False, worst: bool = False) -> Decorator: ...
    def each_step(self, function: Any = None, /, *, hard: bool = False, worst: bool = False) -> Any:
        """`(data, a, b)`, and the list if wanted: b comes right after a. The ends count too."""
        forms = [("a", "b"), ("a", "b", *self._own)]
        return self._adding("each_step", function, _STEP, forms, hard=hard, worst=worst)

    def along(
        self,
        start: float | str | Callable[..., Any] = 0.0,
        *,
        hard: bool = False,
        worst: bool = False,
    ) -> Any:
        """`(data, running, a, b)`, and the list if wanted, gives `(running, amount)` for each step.

        The running value, such as a clock, begins at `start`: a number, a setting, or a column of
        the lists. With no first end, a is -1 for the first item.
        """
        if callable(start):
            return self.along()(start)
        forms = [("running", "a", "b"), ("running", "a", "b", *self._own)]
        return self._adding(
            "along",
            None,
            ("running", *_STEP),
            forms,
            hard=hard,
            worst=worst,
            costly=True,
            options={"start": start},
        )

    def _pairs(self, links: tuple[Any, ...], hard: bool, *values: tuple[str, ...]) -> Any:
        if len(links) == 1 and callable(links[0]):
            return self._pairs((), hard, *values)(links[0])
        if len(links) > 2:
            raise self._fault("each_pair takes a matrix or two columns")
        forms = [(*pair_form(links), *form) for form in values]
        return self._adding("each_pair", None, _LINK, forms, hard=hard, options={"links": links})

    def _change_term(self) -> Term:
        return Term("change", changed, _STEP, _STEP, options={"change": True, "name": "changes"})

    def _machinery(self, terms: Priced) -> Machinery:
        return machinery(self._name, terms, is_sequence=isinstance(self, Sequence))

    def _layout(self, source: Source) -> OrderLayout:
        return OrderLayout(self._name, self._frame(source), self._items_as)

    @abstractmethod
    def _frame(self, source: Source) -> Frame: ...


class Sequence(_Orders):
    """One order of all items. The state is an array of their row numbers, without the ends."""

    _own = ()

    def __init__(self, items: Over, closed: bool, ends: End | Ends, name: str) -> None:
        super().__init__(name, items, ends)
        self._closed = closed
        if closed and ends is not None:
            raise self._fault("give closed=True or ends, not both: with ends it returns to its end")

    @overload
    def each_item(self, function: Function, /) -> Function: ...
    @overload
    def each_item(self, /, *, hard: bool = False) -> Decorator: ...
    def each_item(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, item, position)`, with positions from 0."""
        return self._adding("each_item", function, _ITEM, [("item", "position")], hard=hard)

    def each_pair(self, *links: str, hard: bool = False) -> Decorator:
        """As an assignment's `each_pair`. The values are the two items' positions."""
        return self._pairs(links, hard, ("position_a", "position_b"))

    def _frame(self, source: Source) -> Frame:
        return frame_of(
            source, self._owner, self._items, 1, self._ends, is_sequence=True, closed=self._closed
        )


class Lists(_Orders):
    """Which list each item is on, and where. `state.of(k)` holds list k's row numbers."""

    _own = ("list",)

    def __init__(
        self,
        items: Over,
        on: Over | None,
        ends: End | Ends,
        optional: bool,
        sorted_by: str | None,
        name: str,
        items_as: str | None,
    ) -> None:
        super().__init__(name, items, ends)
        self._on, self._optional, self._sorted_by = on, optional, sorted_by
        self._items_as = items_as

    @overload
    def each_item(self, function: Function, /) -> Function: ...
    @overload
    def each_item(self, /, *, hard: bool = False, worst: bool = False) -> Decorator: ...
    def each_item(self, function: Any = None, /, *, hard: bool = False, worst: bool = False) -> Any:
        """`(data, item, list)`, and its position from 0 if wanted, for each item on a list."""
        return self._adding(
            "each_item", function, _ITEM, [_ITEM[:2], _ITEM], hard=hard, worst=worst
        )

    @overload
    def each_left_out(self, function: Function, /) -> Function: ...
    @overload
    def each_left_out(self, /, *, hard: bool = False) -> Decorator: ...
    def each_left_out(self, function: Any = None, /, *, hard: bool = False) -> Any:
        """`(data, item)`, for each item on no list. No other term but `whole` sees those."""
        if not self._optional:
            raise self._fault("each_left_out needs optional=True")
        return self._adding("each_left_out", function, ("item",), [("item",)], hard=hard)

    def each_total(
        self, column: str | None = None, *, hard: bool = False, worst: bool = False
    ) -> Decorator:
        """`(data, list, total)`: the sum of a column over a list's items, or their count."""
        if callable(column):
            return self.each_total()(column)
        form = ("list", "total" if column else "count")
        return self._adding(
            "each_total", None, form, [form], hard=hard, worst=worst, options={"column": column}
        )

    def each_pair(self, *links: str, hard: bool = False) -> Decorator:
        """As an assignment's `each_pair`, with the items' lists and, if wanted, their positions."""
        return self._pairs(links, hard, _LINK[3:5], _LINK[3:])

    @overload
    def each_list(self, function: Function, /) -> Function: ...
    @overload
    def each_list(self, /, *, hard: bool = False, worst: bool = False) -> Decorator: ...
    def each_list(self, function: Any = None, /, *, hard: bool = False, worst: bool = False) -> Any:
        """`(data, list, items)`: any rule about a whole list. `items` is without the ends."""
        form = ("list", "items")
        return self._adding(
            "each_list", function, form, [form], hard=hard, worst=worst, costly=True
        )

    def _frame(self, source: Source) -> Frame:
        return frame_of(
            source,
            self._owner,
            self._items,
            self._on,
            self._ends,
            optional=self._optional,
            sorted_by=self._sorted_by,
        )


def sequence(
    items: Over, *, closed: bool = False, ends: End | Ends = None, name: str = "sequence"
) -> Sequence:
    """One order of a table's rows, or a count of items. If `closed`, the last leads to the first.

    `ends` is as in `lists`. The solution is `{"sequence": ids}`.
    """
    return Sequence(items, closed, ends, name)


def lists(
    items: Over,
    on: Over | None = None,
    *,
    ends: End | Ends = None,
    optional: bool = False,
    sorted_by: str | None = None,
    name: str = "lists",
    items_as: str | None = None,
) -> Lists:
    """Ordered lists of items: one for each row of the table `on`, a count, or as many as needed.

    - `ends` is the row of the items' table at which each list begins and ends, and which is on no
      list itself: its id or number, a setting, or a column of the lists. A pair gives the first and
      the last end, and either may be None.
    - With `optional`, an item may be on no list. `sorted_by` fixes each list's order by a column.

    The solution is `{"lists": {list: ids}}` for a table, and otherwise `{"lists": [ids, ...]}`.
    With `items_as="stops"`, each list is an object, `{"stops": ids}`.
    """
    return Lists(items, on, ends, optional, sorted_by, name, items_as)
