"""Emptying cells, and filling each with its cheapest value."""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine
from tempra.model._cells.moves import put
from tempra.model._draws import below
from tempra.model._ledger import commit, reset
from tempra.model._shape import Move

INFINITY = math.inf
_MOST_VALUES_TRIED = 64


def operators(
    load: Routine, keep: Routine, edit: Move, held: Routine, *, is_grid: bool
) -> tuple[Routine, Routine]:
    """A shape's `remove` and `insert`."""
    price, apply, update = edit.price, edit.apply, edit.update

    def set_cell(book: Any, state: Any, cell: int, value: int) -> None:
        book.writes = 1
        book.row[0], book.column[0], book.new[0] = (
            book.free_row[cell],
            book.free_column[cell],
            value,
        )
        apply(book, state)

    def remove(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        free, removed = len(book.free_row), 0
        first = below(rng, free)
        for n in range(min(count, free)):
            # Cells side by side in a grid bear on each other.
            cell = (first + n) % free if is_grid else below(rng, free)
            removed += (
                book.optional
                or held(state, book.free_row[cell], book.free_column[cell]) != book.none
            )
            set_cell(book, state, cell, book.none)
        return removed

    @kernel(inline=False)
    def insert(data: Any, book: Any, state: Any, count: int, rng: Any) -> int:
        holes, found, priced = book.holes, 0, 0
        for cell in range(len(holes)):
            if held(state, book.free_row[cell], book.free_column[cell]) == book.none:
                slot = below(rng, found + 1)
                holes[found] = holes[slot]
                holes[slot] = cell
                found += 1
                if is_grid and not book.optional:  # a row's terms may not see an empty cell
                    set_cell(book, state, cell, book.low + below(rng, book.count))
        if found == 0:
            return 0
        reset(book.ledger)
        book.is_repairing = 1
        load(data, book, state)
        keep(data, book, state)
        commit(book.ledger)
        for n in range(min(found, 8 * count) if book.optional else found):
            row, column = book.free_row[holes[n]], book.free_column[holes[n]]
            best, tried = book.value[row, column], 0
            least = 0.0 if book.optional or is_grid else INFINITY
            first, stride = (
                below(rng, book.count),
                1 if book.different else 1 + book.count // _MOST_VALUES_TRIED,
            )
            # The last turn prices the best again, to take it.
            for turn in range(0, book.count + stride, stride):
                is_last = turn >= book.count or tried >= _MOST_VALUES_TRIED
                value = best if is_last else book.low + (first + turn) % book.count
                book.writes = 0
                if is_last or not book.different or book.holder[value - book.low] < 0:
                    put(book, row, column, value)
                    change = price(data, book, INFINITY if is_last else least)
                    tried += 1
                    if change < least:
                        best, least = value, change
                if is_last:
                    break
            apply(book, state)
            update(data, book, state)
            commit(book.ledger)
            priced += tried
        book.is_repairing = book.has_holes = 0
        return priced

    return remove, insert
