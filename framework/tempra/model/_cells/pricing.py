"""Each kind of term as kernels that price a write. `term` is a kernel from `priced`.

A `write` hears that one cell of `cells` is about to go from `old` to `new`. It posts the amounts
that change and gives the change in cost. A whole state is loaded by writing into empty cells.
"""

from typing import Any

from tempra._compiler.wiring import Routine
from tempra.model._ledger import note, post, quote, worth


def cell_write(term: Routine, *, of_empty: bool) -> Routine:
    """For a term of cells that hold a value, or of those that are empty."""

    def write(
        data: Any,
        book: Any,
        part: Any,
        cells: Any,
        row: int,
        column: int,
        old: int,
        new: int,
        turn: int,
    ) -> float:
        amount = term(data, row, column, new) if (new == book.none) == of_empty else 0.0
        return post(book.ledger, part.first + row * cells.shape[1] + column, amount)

    return write


def cell_glance(term: Routine, *, of_empty: bool) -> Routine:
    """The change that one write would make, with nothing posted."""

    def glance(data: Any, book: Any, part: Any, row: int, column: int, old: int, new: int) -> float:
        amount = term(data, row, column, new) if (new == book.none) == of_empty else 0.0
        return quote(book.ledger, part.first + row * book.value.shape[1] + column, amount)

    return glance


def change_write(changed: Routine) -> Routine:
    """For the cost of leaving the previous plan."""

    def write(
        data: Any,
        book: Any,
        part: Any,
        cells: Any,
        row: int,
        column: int,
        old: int,
        new: int,
        turn: int,
    ) -> float:
        slot = part.first + row * cells.shape[1] + column
        return post(book.ledger, slot, changed(book, row, column, new))

    return write


def cell_breach(term: Routine) -> Routine:
    """How far a value would break a hard term of single cells."""

    def breach(data: Any, book: Any, part: Any, row: int, column: int, value: int) -> float:
        return term(data, row, column, value)

    return breach


def step_breach(term: Routine) -> Routine:
    """How far a cell, as it now stands, breaks a hard term of steps."""

    def breach(data: Any, book: Any, part: Any, row: int, column: int, value: int) -> float:
        cells, amount = book.value, 0.0
        if column > 0 and cells[row, column - 1] != book.none:
            amount += term(data, cells[row, column - 1], value, row)
        if column + 1 < cells.shape[1] and cells[row, column + 1] != book.none:
            amount += term(data, value, cells[row, column + 1], row)
        return amount

    return breach


def step_write(term: Routine) -> Routine:
    """A step's amount is kept with the cell that it leads to."""

    def write(
        data: Any,
        book: Any,
        part: Any,
        cells: Any,
        row: int,
        column: int,
        old: int,
        new: int,
        turn: int,
    ) -> float:
        change, width = 0.0, cells.shape[1]
        for later in range(max(column, 1), min(column + 2, width)):
            a, b = (cells[row, column - 1], new) if later == column else (new, cells[row, later])
            amount = term(data, a, b, row) if a != book.none and b != book.none else 0.0
            change += post(book.ledger, part.first + row * width + later, amount)
        return change

    return write


def total_kernels(term: Routine, *, counts: bool) -> tuple[Routine, Routine]:
    """The `write` of an `each_total` term, and what posts its amounts for totals of 0."""
    given = int if counts else float

    def write(
        data: Any,
        book: Any,
        part: Any,
        cells: Any,
        row: int,
        column: int,
        old: int,
        new: int,
        turn: int,
    ) -> float:
        if part.ignores_rows and book.keeps_columns:
            return 0.0
        ledger, group, change = book.ledger, part.row_group[row], 0.0
        at = column if part.across > 1 else 0
        for value, sign in ((old, -1.0), (new, 1.0)):
            if value != book.none and group >= 0:
                index = value - book.low if part.deep > 1 else 0
                slot = (group * part.across + at) * part.deep + index
                size = part.by_row[row] * part.by_column[column] * part.by_value[value - book.low]
                total = ledger.trial[part.sums + slot] + sign * size
                note(ledger, part.sums + slot, total)
                amount = term(data, group, at, book.low + index, given(total))
                change += post(ledger, part.first + slot, amount)
        return change

    def blank(data: Any, book: Any, part: Any, cells: Any) -> float:
        for slot in range(part.depth * part.across * part.deep):
            line = slot // part.deep
            amount = term(
                data, line // part.across, line % part.across, book.low + slot % part.deep, given(0)
            )
            note(book.ledger, part.first + slot, amount)
        return 0.0

    return write, blank


def sum_kernels(term: Routine) -> tuple[Routine, Routine]:
    """As `total_kernels`, for `each_sum`. An empty cell counts as 0."""

    def write(
        data: Any,
        book: Any,
        part: Any,
        cells: Any,
        row: int,
        column: int,
        old: int,
        new: int,
        turn: int,
    ) -> float:
        ledger, change = book.ledger, 0.0
        step = (new if new != book.none else 0) - (old if old != book.none else 0)
        for entry in range(part.begin[row], part.begin[row + 1]):
            which = part.row[entry]
            total = ledger.trial[part.sums + which] + step * part.weight[entry]
            note(ledger, part.sums + which, total)
            change += post(ledger, part.first + which, term(data, which, total))
        return change

    def blank(data: Any, book: Any, part: Any, cells: Any) -> float:
        for which in range(part.size):
            note(book.ledger, part.first + which, term(data, which, 0.0))
        return 0.0

    return write, blank


def row_slices(term: Routine) -> Routine:
    """Posts a term for the rows that were written, and gives what they now cost."""

    def price(data: Any, book: Any, part: Any, cells: Any, room: float) -> float:
        cost = 0.0
        for n in range(book.row_count):
            row = book.rows[n]
            amount = term(data, row, cells[row])
            note(book.ledger, part.first + row, amount)
            cost += worth(book.ledger, part.first + row, amount)
        return cost

    return price


def along_slices(term: Routine) -> Routine:
    """As `row_slices`, cell by cell."""

    def price(data: Any, book: Any, part: Any, cells: Any, room: float) -> float:
        cost = 0.0
        for n in range(book.row_count):
            row = book.rows[n]
            running, amount = float(part.start[row]), 0.0
            for column in range(cells.shape[1]):
                running, more = term(data, running, row, column, cells[row, column])
                amount += more
            note(book.ledger, part.first + row, amount)
            cost += worth(book.ledger, part.first + row, amount)
        return cost

    return price


def column_slices(term: Routine) -> Routine:
    """As `row_slices`, for columns."""

    def price(data: Any, book: Any, part: Any, cells: Any, room: float) -> float:
        cost, line = 0.0, book.line
        for n in range(book.column_count):
            column = book.columns[n]
            for row in range(len(line)):
                line[row] = cells[row, column]
            amount = term(data, column, line)
            note(book.ledger, part.first + column, amount)
            cost += worth(book.ledger, part.first + column, amount)
        return cost

    return price
