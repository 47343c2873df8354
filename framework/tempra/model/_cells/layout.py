"""An assignment or a grid over one instance: its states, solutions and pins."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._compiler.wiring import Routine
from tempra.model._cells import book as books
from tempra.model._cells import pictures, review
from tempra.model._cells.charges import charges
from tempra.model._cells.frame import Frame
from tempra.model._cells.values import UNKNOWN, Values
from tempra.model._ledger import Accounts
from tempra.model._replanning import NOTHING, Blame, Pin
from tempra.model._shape import Charge, Effort, Layout
from tempra.model._source import Labels, Source
from tempra.model._terms import Term

_NO_VALUE = object()  # unlike None, which is an empty cell
_MOST_CELLS = 2 * 10**7


class CellLayout(Layout):
    """What assignments and grids share. Both are worked on as 2-D arrays."""

    def __init__(self, name: str, frame: Frame) -> None:
        self._name, self._frame, self._values = name, frame, frame.values
        size, values = (len(frame.rows), len(frame.columns)), frame.values
        if size[0] * size[1] > _MOST_CELLS:
            raise InputError(
                f"'{name}' would have {size[0] * size[1]:,} cells; the limit is {_MOST_CELLS:,}."
            )
        needed = size[0] if frame.different else min(size[0] * size[1], 1)
        if values.count < needed and not values.optional:
            raise InputError(
                f"'{name}' needs {needed} values to choose from, but has {values.count}."
            )
        replanning = frame.source.replanning
        frame.previous = np.full(size, UNKNOWN)
        if replanning.previous is not None and name in replanning.previous:
            frame.previous = self._cells(
                self.aligned(replanning.previous[name], replanning.previous), strict=False
            )
        frame.pinned = np.full(size, UNKNOWN)
        for pin, blame in replanning.pins_of(name):
            self._pin(pin, blame)

    @abstractmethod
    def _cells(self, entry: Any, *, strict: bool) -> Any:
        """A solution's entry as a 2-D array, UNKNOWN where it is silent."""

    def _value(self, shown: Any, where: Any, *, strict: bool) -> int:
        value = self._values.found(shown)
        if value is None and strict:
            advice = self._values.labels.advice(shown)
            raise InputError(
                f"'{self._name}' gives '{where}' the unknown value {shown!r}. {advice}"
            )
        return UNKNOWN if value is None else value

    def _by_row(self, entry: Any, *, strict: bool) -> Iterator[tuple[int, Any]]:
        rows = self._frame.rows
        if isinstance(entry, list) and not rows.table:
            entry = dict(enumerate(entry, rows.names.start))
        if not isinstance(entry, Mapping):
            raise InputError(
                f"the solution has no {'object' if rows.table else 'list'} '{self._name}'."
            )
        for name, shown in entry.items():
            if (row := rows.row(name)) is not None:
                yield row, shown
            elif strict:
                raise InputError(f"'{self._name}' has the unknown id '{name}'.")

    def _keyed(self, shown: list[Any]) -> Any:
        rows = self._frame.rows
        return dict(zip(rows.names, shown, strict=True)) if rows.table else shown

    def _pin(self, pin: Pin, blame: Blame) -> None:
        frame, values = self._frame, self._values
        if (row := frame.rows.row(pin.item)) is None:
            return
        blame.claim()
        if pin.position is not None or (pin.column is not None and not frame.is_grid):
            raise blame(f"has a position or a column, which '{self._name}' has no use for.")
        if pin.column is not None and frame.columns.row(pin.column) is None:
            raise blame(
                f"has the unknown column '{pin.column}'. {frame.columns.advice(pin.column)}"
            )
        given = (
            None if pin.value is None else values.found(None if pin.value == NOTHING else pin.value)
        )
        if pin.value is not None and given is None:
            raise blame(f"has the unknown value '{pin.value}'. {values.labels.advice(pin.value)}")
        for column in (
            range(len(frame.columns)) if pin.column is None else [frame.columns.row(pin.column)]
        ):
            value = frame.previous[row, column] if given is None else given
            if value == UNKNOWN and pin.column is None and (frame.previous[row] != UNKNOWN).any():
                continue  # a new column of a row that is kept
            if value == UNKNOWN:
                raise blame("has no value. Give one, or a `previous` plan that has it.")
            if frame.pinned[row, column] not in (UNKNOWN, value):
                raise blame("contradicts an earlier pin of it.")
            frame.pinned[row, column] = value
            rivals = np.flatnonzero(frame.pinned[:, 0] == value) if frame.different else ()
            if len(rivals) > 1 and value != values.none:
                rival = frame.rows[next(other for other in rivals if other != row)]
                raise blame(f"contradicts that of '{rival}': their values must differ.")

    @functools.cached_property
    def free(self) -> int:
        has_choice = self._values.count + self._values.optional > 1
        count = int((self._frame.pinned == UNKNOWN).sum()) if has_choice else 0
        is_forced = (
            self._frame.different
            and not self._values.optional
            and self._values.count == len(self._frame.rows)
        )
        return 0 if is_forced and count == 1 else count

    @property
    def longest(self) -> int:
        return max(self._frame.pinned.shape)

    def _state(self, cells: Any) -> Any:
        return np.ascontiguousarray(cells if self._frame.is_grid else cells[:, 0], np.int64)

    def _flat(self, state: Any) -> Any:
        return np.reshape(state, self._frame.pinned.shape)

    def _settled(self, cells: Any) -> Any:
        """With the pins forced, and cells that are unknown or repeat a value emptied."""
        pinned, none = self._frame.pinned, self._values.none
        cells = np.where(pinned == UNKNOWN, np.where(cells == UNKNOWN, none, cells), pinned)
        if self._frame.different:
            order = np.argsort(pinned[:, 0] == UNKNOWN, kind="stable")
            repeats = np.delete(order, np.unique(cells[order, 0], return_index=True)[1])
            cells[repeats] = none
        return self._state(cells)

    def create(self, rng: Any) -> Any:
        state = self._settled(np.full_like(self._frame.pinned, UNKNOWN))
        return self._filled(state, rng) if self._values.count else state

    def _filled(self, state: Any, rng: Any) -> Any:
        cells, values = self._flat(state), self._values
        holes = (cells == values.none) & (self._frame.pinned == UNKNOWN)
        count = int(holes.sum())
        if self._frame.different:
            unused = np.setdiff1d(np.arange(values.low, values.low + values.count), cells)
            cells[holes] = rng.permutation(
                np.append(unused, [values.none] * (count - len(unused)))
            )[:count]
        else:
            cells[holes] = rng.integers(
                values.low - values.optional, values.low + values.count, count
            )
        return state

    def read(self, entry: Any) -> Any:
        frame, cells = self._frame, self._cells(entry, strict=True)
        for row, column in np.argwhere(cells == UNKNOWN)[:1]:
            raise InputError(f"'{self._name}' lacks '{frame.where(row, column)}'.")
        for row, column in np.argwhere((frame.pinned != UNKNOWN) & (frame.pinned != cells))[:1]:
            shown = self._values.shown(frame.pinned[row, column])
            raise InputError(
                f"'{frame.where(row, column)}' is pinned to {shown}, but is not there."
            )
        if frame.different:
            used, counts = np.unique(cells[cells != self._values.none], return_counts=True)
            for value in used[counts > 1][:1]:
                raise InputError(
                    f"'{self._name}' uses the value {self._values.shown(value)} twice."
                )
        return self._state(cells)

    def adapt(self, entry: Any) -> Any:
        cells = self._cells(entry, strict=False)
        if entry and cells.size and (cells == UNKNOWN).all():
            raise InputError(f"nothing in its '{self._name}' is in this instance.")
        return self._settled(cells)

    def complete(self, state: Any, rng: Any, insert: Callable[[Any, int], Any] | None) -> Any:
        holes = 0 if self._values.optional else int((state == self._values.none).sum())
        if holes and insert:
            insert(state, holes)
        elif holes:
            self._filled(state, rng)
        return state

    def start(self, data: Any, book: Any, rng: Any, insert: Callable[[Any, int], Any]) -> Any:
        return self.create(rng)

    def cross(self, first: Any, second: Any, rng: Any) -> Any:
        rows = rng.random((len(first), 1)) < 0.5
        child = self._settled(np.where(rows, self._flat(first), self._flat(second)))
        return self.complete(child, rng, None)

    def charges(self, term: Term, call: Routine, state: Any) -> Iterator[Charge]:
        return charges(self._frame, term, call, self._flat(state))

    def book(
        self, terms: Mapping[int, Term], accounts: Accounts
    ) -> tuple[dict[str, Any], dict[str, bool]]:
        return books.members(self._frame, terms, accounts)

    def review(self, data: Any, book: Any) -> None:
        review.review_tables(book)
        review.review_focus(book)

    def efforts(self, book: Any) -> Mapping[str, Effort]:
        return {f"{self._name}-edit": Effort(self.free, book.nanoseconds)}


class AssignmentLayout(CellLayout):
    """A grid of one column, whose state has one dimension."""

    def __init__(
        self, name: str, source: Source, items: Labels, values: Values, different: bool
    ) -> None:
        super().__init__(
            name, Frame(source, items, Labels(range(1)), values, different, is_grid=False)
        )

    def write(self, state: Any) -> Any:
        if self._values.is_yes_or_no:
            return [self._frame.rows[row] for row in np.flatnonzero(state).tolist()]
        return self._keyed([self._values.shown(value) for value in np.asarray(state).tolist()])

    def _cells(self, entry: Any, *, strict: bool) -> Any:
        rows = self._frame.rows
        if not self._values.is_yes_or_no:
            cells = np.full((len(rows), 1), UNKNOWN)
            for row, shown in self._by_row(entry, strict=strict):
                cells[row] = self._value(shown, rows[row], strict=strict)
            return cells
        if not isinstance(entry, list):
            raise InputError(f"the solution has no list '{self._name}'.")
        cells = np.zeros((len(rows), 1), np.int64)
        for name in entry:
            found = rows.row(name)
            if strict and (found is None or cells[found]):
                cause = f"the unknown id '{name}'" if found is None else f"the id '{name}' twice"
                raise InputError(f"'{self._name}' has {cause}.")
            if found is not None:
                cells[found] = 1
        return cells

    def table(self, state: Any) -> list[dict[str, Any]]:
        heading = "selected" if self._values.is_yes_or_no else "value"
        pairs = zip(self._frame.rows.names, state.tolist(), strict=True)
        return [{"id": name, heading: self._values.shown(value)} for name, value in pairs]

    def draw(self, state: Any, figure: Any) -> None:
        pictures.draw_assignment(self._frame, state, figure.subplots())


class GridLayout(CellLayout):
    """A solution lists each row's values in the order of the columns."""

    def __init__(
        self, name: str, source: Source, rows: Labels, columns: Labels, values: Values
    ) -> None:
        super().__init__(name, Frame(source, rows, columns, values, different=False, is_grid=True))

    def write(self, state: Any) -> Any:
        return self._keyed(
            [list(map(self._values.shown, row)) for row in np.asarray(state).tolist()]
        )

    def beside(self) -> dict[str, Any]:
        """The columns' ids, unless they only count."""
        names = list(map(str, self._frame.columns.names))
        counts = (list(map(str, range(first, first + len(names)))) for first in (0, 1))
        return {} if names in counts else {f"{self._name}_columns": names}

    def aligned(self, entry: Any, solution: Mapping[str, Any]) -> Any:
        """By the columns' ids, so that a horizon may roll on."""
        old = solution.get(f"{self._name}_columns")
        if not isinstance(old, list) or not isinstance(entry, Mapping | list):
            return entry

        def moved(line: Any) -> Any:
            if not isinstance(line, list):
                return line
            known = dict(zip(map(str, old), line, strict=False))
            return [known.get(str(name), _NO_VALUE) for name in self._frame.columns.names]

        if isinstance(entry, list):
            return list(map(moved, entry))
        return {name: moved(line) for name, line in entry.items()}

    def _cells(self, entry: Any, *, strict: bool) -> Any:
        frame, width = self._frame, len(self._frame.columns)
        cells = np.full((len(frame.rows), width), UNKNOWN)
        for row, line in self._by_row(entry, strict=strict):
            if not isinstance(line, list) or (strict and len(line) != width):
                raise InputError(
                    f"'{self._name}' needs a list of {width} values for '{frame.rows[row]}'."
                )
            for column, shown in enumerate(line[:width]):
                cells[row, column] = self._value(shown, frame.rows[row], strict=strict)
        return cells

    def table(self, state: Any) -> list[dict[str, Any]]:
        headings = [f"{name} " if name == "id" else str(name) for name in self._frame.columns.names]
        return [
            {"id": name, **dict(zip(headings, map(self._values.shown, line), strict=True))}
            for name, line in zip(self._frame.rows.names, state.tolist(), strict=True)
        ]

    def draw(self, state: Any, figure: Any) -> None:
        pictures.draw_grid(self._frame, state, figure.subplots())
