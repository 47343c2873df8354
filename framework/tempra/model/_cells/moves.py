"""Proposals for assignments and grids. Each is a few writes, left in the book."""

from typing import Any

from tempra._compiler.primitives import pick
from tempra._compiler.wiring import Routine
from tempra.model._draws import below, mostly_small

_TRIES = 8
_CARRY = 0.8
_FOCUS = 0.25  # the share of moves on rows that were broken at the last review
# A draw below each bound, and above the one before, picks that move; the rest swap blocks.
_SCATTER, _FILL, _TURN, _SHIFT, _TWICE, _LONG = 0.02, 0.25, 0.3, 0.45, 0.55, 0.88
_UNSOUND_SHARE = 0.05
_LONGEST_FILL, _USUAL_BLOCK = 4, 7


def put(book: Any, row: int, column: int, value: int) -> None:
    """Add a write to the move, unless the cell is pinned or holds that value."""
    old = book.value[row, column]
    if old != value and not (book.has_pins and book.pinned[row, column]):
        n = book.writes
        book.row[n], book.column[n], book.old[n], book.new[n] = row, column, old, value
        book.writes = n + 1


def _trade(book: Any, row: int, column: int, other_row: int, other_column: int) -> None:
    if not (book.has_pins and (book.pinned[row, column] or book.pinned[other_row, other_column])):
        put(book, row, column, book.value[other_row, other_column])
        put(book, other_row, other_column, book.value[row, column])


def _drawer(breach: Routine) -> Routine:
    def another(data: Any, book: Any, row: int, column: int, rng: Any) -> int:
        """A value that the cell does not hold, and if it can be found, one that it may hold."""
        least = book.none if book.optional else book.low
        old, others = book.value[row, column], book.low + book.count - least - 1
        value = old
        for _ in range(_TRIES):
            if book.is_scale and rng.random() < 0.7:
                step = mostly_small(rng, others)
                value = max(
                    least, min(least + others, old + (step if rng.random() < 0.5 else -step))
                )
            elif book.optional and old != book.none and rng.random() < 0.2:
                value = book.none
            else:
                value = least + (below(rng, others) if others > 1 else 0)
                value += value >= old and others > 0
            if value == book.none or breach(data, book, row, column, value) <= 0.0:
                break
        return value

    return another


def _focused(book: Any, row: int, rng: Any) -> int:
    if book.has_hard and book.memory.focused and rng.random() < _FOCUS:
        return book.memory.focus[below(rng, book.memory.focused)]
    return row


def _partner(book: Any, row: int, rng: Any) -> int:
    """An item with another value: often one that shares a link, a sum or a group with this."""
    first, circles = book.circles_begin[row], book.circles_begin[row + 1] - book.circles_begin[row]
    is_near = circles > 0 and rng.random() < 0.7
    other = row
    for _ in range(_TRIES):
        if is_near:
            circle = book.circles[first + below(rng, circles)]
            begin = book.members_begin[circle]
            other = book.members[begin + below(rng, book.members_begin[circle + 1] - begin)]
        else:
            other = book.free_row[below(rng, len(book.free_row))]
        if book.value[other, 0] != book.value[row, 0]:
            break
    return other


def _carry(book: Any, rng: Any) -> bool:
    """Mostly, let the items that share a value with a mate that moves go along."""
    n = 0 if rng.random() < _CARRY and not book.different else book.writes
    while n < book.writes:
        row = book.row[n]
        for mate in book.mates[book.mates_begin[row] : book.mates_begin[row + 1]]:
            stays = book.value[mate, 0] == book.old[n] and book.writes < len(book.row)
            for written in book.row[: book.writes]:
                stays = stays and written != mate
            if stays:
                put(book, mate, 0, book.new[n])
        n += 1
    return True


def _carry_nobody(book: Any, rng: Any) -> bool:
    return True


def assignment_proposal(breach: Routine) -> Routine:
    """Change a value, swap two, pass an amount on, or push another item out of its value."""
    another = _drawer(breach)

    def find(data: Any, book: Any, rng: Any) -> bool:
        book.writes = 0
        if len(book.free_row) == 0:
            return False
        if book.flips:  # sweeps anneal better than random picks, and need no draw
            row = book.free_row[book.memory.turn] if book.has_pins else book.memory.turn
            put(book, row, 0, 2 * book.low + 1 - book.value[row, 0])
            return True
        draw = rng.random() * len(book.free_row)
        row = _focused(book, book.free_row[int(draw)], rng)
        draw -= int(draw)
        old, other = book.value[row, 0], -1
        if draw < book.swap_share and not book.different:
            other = _partner(book, row, rng)
            if other == row or book.pinned[other, 0]:
                return False
            if draw < 0.75 * book.swap_share or (book.count <= 2 and not book.optional):
                _trade(book, row, 0, other, 0)
                return book.writes > 0
        new = another(data, book, row, 0, rng)
        if book.different and new != book.none:
            other = book.holder[new - book.low]
            if other >= 0:
                _trade(book, row, 0, other, 0)
                return book.writes > 0
        put(book, row, 0, new)
        if other >= 0:
            passed = book.value[other, 0] + old - new
            is_passed = book.is_scale and book.low <= passed < book.low + book.count
            put(book, other, 0, passed if is_passed and draw < 0.9 * book.swap_share else old)
        return book.writes > 0

    def propose(data: Any, book: Any, state: Any, rng: Any) -> bool:
        return find(data, book, rng) and pick(book.has_mates, _carry, _carry_nobody)(book, rng)

    return propose


def grid_proposal(breach: Routine, clash: Routine) -> Routine:
    """Fill a block of a row, swap blocks between two rows, or swap or turn blocks within one."""
    another = _drawer(breach)

    def is_sound(data: Any, book: Any) -> bool:
        """Whether the writes break no hard term of cells or steps, which is quick to see."""
        cells, amount = book.value, 0.0
        for n in range(book.writes):
            cells[book.row[n], book.column[n]] = book.new[n]
        for n in range(book.writes):
            if book.new[n] != book.none:
                amount += clash(data, book, book.row[n], book.column[n], book.new[n])
        for n in range(book.writes):
            cells[book.row[n], book.column[n]] = book.old[n]
        return amount <= 0.0

    def propose(data: Any, book: Any, state: Any, rng: Any) -> bool:
        book.writes = book.keeps_columns = 0
        if len(book.free_row) == 0:
            return False
        cell = below(rng, len(book.free_row))
        row, begin = _focused(book, book.free_row[cell], rng), book.free_column[cell]
        width, draw = book.value.shape[1], rng.random()
        most = _LONGEST_FILL if draw < _SHIFT else width if draw > _LONG else _USUAL_BLOCK
        size = mostly_small(rng, min(most, width))
        begin = max(0, min(width - size, begin - below(rng, size)))
        end = begin + size
        if draw < _FILL:
            value = book.none
            for column in range(begin, end):
                if column == begin or draw < _SCATTER:
                    value = another(data, book, row, column, rng)
                put(book, row, column, value)
        elif draw < _TURN:
            end = min(width, end + 1)
            turn = 1 + below(rng, end - begin - 1)
            for column in range(begin, end):
                put(
                    book,
                    row,
                    column,
                    book.value[row, begin + (column - begin + turn) % (end - begin)],
                )
        elif draw < _SHIFT:
            there = below(rng, width - size + 1)
            for n in range(min(size, abs(there - begin))):
                _trade(book, row, begin + n, row, there + n)
        else:
            other, book.keeps_columns = book.free_row[below(rng, len(book.free_row))], 1
            if (
                draw < _TWICE
            ):  # a second block, which can make up for the first in each row's totals
                there = below(rng, width - size + 1)
                for column in range(there, there + size):
                    if not begin <= column < end:
                        _trade(book, row, column, other, column)
            for column in range(begin, end):
                _trade(book, row, column, other, column)
        return book.writes > 0 and (is_sound(data, book) or rng.random() < _UNSOUND_SHARE)

    return propose
