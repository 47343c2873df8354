"""Pair terms as kernels that price a write; see `pricing`."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine
from tempra.model._ledger import post

# The `turn` of a write that the tables cannot price: they know of at most one write before it.
UNTABLED = 2


def _seen_from(term: Routine) -> Routine:
    def link(data: Any, part: Any, entry: int, side: int, row: int, own: int, theirs: int) -> float:
        """The amount of one of a row's links, which it is first in on side 0."""
        other = part.other[entry]
        if side == 0:
            return term(data, part.row[entry], row, other, own, own if other == row else theirs)
        return term(data, part.row[entry], other, row, theirs, own)

    return link


def _tabled(book: Any, part: Any, row: int, column: int, old: int, new: int) -> float:
    return part.table[row, column, new - book.none] - part.table[row, column, old - book.none]


def glance(data: Any, book: Any, part: Any, row: int, column: int, old: int, new: int) -> float:
    """The change in cost that one write would make, from the table."""
    change = _tabled(book, part, row, column, old, new)
    return change * book.ledger.memory.weight[part.first] if book.has_weights else change


def _first_at(others: Any, begin: int, end: int, other: int, count: int) -> int:
    """The first entry whose item is not below `other`. Links are spread evenly, so it guesses."""
    entry = begin + int(other * (end - begin) / count)
    while entry > begin and others[entry - 1] >= other:
        entry -= 1
    while entry < end and others[entry] < other:
        entry += 1
    return entry


def pair_kernels(term: Routine) -> tuple[Routine, Routine]:
    """The `write`, and what keeps the term's table: the sum of a cell's links for each value."""
    link = _seen_from(term)

    def shift(
        data: Any,
        book: Any,
        part: Any,
        entry: int,
        side: int,
        row: int,
        old: int,
        new: int,
        theirs: int,
    ) -> float:
        """How a link's amount changes when the row's own value does."""
        if theirs == book.none and part.other[entry] != row:
            return 0.0
        after = link(data, part, entry, side, row, new, theirs) if new != book.none else 0.0
        return after - (
            link(data, part, entry, side, row, old, theirs) if old != book.none else 0.0
        )

    @kernel(inline=False)
    def by_links(
        data: Any, book: Any, part: Any, cells: Any, row: int, column: int, old: int, new: int
    ) -> float:
        first, second, end = part.begin[2 * row], part.begin[2 * row + 1], part.begin[2 * row + 2]
        change = 0.0
        if book.optional or book.has_holes or part.loops[row]:
            for entry in range(first, end):
                theirs = cells[part.other[entry], column]
                change += shift(
                    data, book, part, entry, int(entry >= second), row, old, new, theirs
                )
            return change
        for entry in range(first, second):  # the usual case has loops without tests
            other, number = part.other[entry], part.row[entry]
            after = term(data, number, row, other, new, cells[other, column])
            change += after - term(data, number, row, other, old, cells[other, column])
        for entry in range(second, end):
            other, number = part.other[entry], part.row[entry]
            after = term(data, number, other, row, cells[other, column], new)
            change += after - term(data, number, other, row, cells[other, column], old)
        return change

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
        if turn >= UNTABLED:
            change = by_links(data, book, part, cells, row, column, old, new)
        else:
            change = _tabled(book, part, row, column, old, new)
            if turn == 1 and book.column[0] == column:  # the table has the first write's old value
                other = book.row[0]
                for side in range(2):
                    end = part.begin[2 * row + side + 1]
                    entry = _first_at(
                        part.other, part.begin[2 * row + side], end, other, len(cells)
                    )
                    while entry < end and part.other[entry] == other:
                        change += shift(data, book, part, entry, side, row, old, new, book.new[0])
                        change -= shift(data, book, part, entry, side, row, old, new, book.old[0])
                        entry += 1
        return post(book.ledger, part.first, book.ledger.trial[part.first] + change)

    @kernel(inline=False)
    def retable(
        data: Any, book: Any, part: Any, row: int, column: int, old: int, new: int
    ) -> float:
        """Mend the tables of a cell's neighbours; or, from `none` to `none`, begin its own."""
        low = 0 if book.from_zero else 1 if book.from_one else book.low  # a known one vectorises
        count, none = 2 if book.flips else book.count, book.none
        if old == new:
            part.table[row, column] = 0.0
        for side in range(2):
            for entry in range(part.begin[2 * row + side], part.begin[2 * row + side + 1]):
                other, number = part.other[entry], part.row[entry]
                if (other == row) != (old == new):
                    continue
                if old == none or new == none:
                    for n in range(count):
                        if other == row:
                            part.table[other, column, n + 1] += link(
                                data, part, entry, 0, row, low + n, low + n
                            )
                        else:
                            part.table[other, column, n + 1] += shift(
                                data, book, part, entry, side, row, old, new, low + n
                            )
                elif side == 0:  # these loops vectorise
                    for n in range(count):
                        after = term(data, number, row, other, new, low + n)
                        part.table[other, column, n + 1] += after - term(
                            data, number, row, other, old, low + n
                        )
                else:
                    for n in range(count):
                        after = term(data, number, other, row, low + n, new)
                        part.table[other, column, n + 1] += after - term(
                            data, number, other, row, low + n, old
                        )
        return 0.0

    return write, retable
