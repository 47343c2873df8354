"""Puts the kernels of an assignment's or a grid's terms together."""

import math
from typing import Any, NamedTuple

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine
from tempra.model._cells import pairs, pricing, repair
from tempra.model._cells.moves import assignment_proposal, grid_proposal
from tempra.model._cells.pairs import UNTABLED
from tempra.model._folding import summed, summed_until_lost
from tempra.model._ledger import note, reset, worth
from tempra.model._shape import Machinery, Move, Priced

INFINITY = math.inf
_SLICES = {
    "each_row": pricing.row_slices,
    "along": pricing.along_slices,
    "each_column": pricing.column_slices,
}


class _Terms(NamedTuple):
    write: Routine
    blank: Routine
    retable: Routine
    slices: Routine
    breach: Routine
    clash: Routine
    glance: Routine


def _joined(terms: Priced) -> _Terms:
    writes, blanks, retables, slices, breaches, clashes, glances = (
        dict[int, Routine]() for _ in range(7)
    )
    change = None
    for index, (term, priced) in terms.items():
        if term.kind in _SLICES:
            slices[index] = _SLICES[term.kind](priced)
        elif term.is_change:
            writes[index], change = pricing.change_write(priced), index
        elif term.kind == "each_step":
            writes[index] = pricing.step_write(priced)
            clashes |= {index: pricing.step_breach(priced)} if term.hard else {}
        elif term.kind == "each_total":
            writes[index], blanks[index] = pricing.total_kernels(
                priced, counts=not term.options["column"]
            )
        elif term.kind == "each_sum":
            writes[index], blanks[index] = pricing.sum_kernels(priced)
        elif term.kind == "each_pair":
            writes[index], retables[index] = pairs.pair_kernels(priced)
            glances[index] = pairs.glance
        else:
            writes[index] = pricing.cell_write(priced, of_empty=term.kind == "each_left_out")
            glances[index] = pricing.cell_glance(priced, of_empty=term.kind == "each_left_out")
            if term.hard and term.kind != "each_left_out":
                breaches[index] = pricing.cell_breach(priced)
    if not all(term.is_change or index in glances for index, (term, _) in terms.items()):
        glances = {}
    return _Terms(
        summed(writes, "cells, row, column, old, new, turn", change),
        summed(blanks, "cells"),
        summed(retables, "row, column, old, new"),
        summed_until_lost(slices, "cells"),
        summed(breaches, "row, column, value"),
        summed(breaches | clashes, "row, column, value"),
        summed(glances, "row, column, old, new"),
    )


def _list_lines(
    ledger: Any, written: Any, writes: int, lines: Any, slots: Any
) -> tuple[int, float]:
    """List the distinct rows or columns written. Gives their count, and what their terms cost."""
    count, stake = 0, 0.0
    for n in range(writes):
        seen = 0
        while seen < count and lines[seen] != written[n]:
            seen += 1
        if seen == count:
            lines[count] = written[n]
            count += 1
            for first in slots:
                stake += worth(ledger, first + written[n], ledger.trial[first + written[n]])
    return count, stake


def _apply_to_grid(book: Any, state: Any) -> None:
    for n in range(book.writes):
        state[book.row[n], book.column[n]] = book.new[n]


def _apply_to_items(book: Any, state: Any) -> None:
    for n in range(book.writes):
        state[book.row[n]] = book.new[n]


def _in_grid(state: Any, row: int, column: int) -> int:
    return state[row, column]


def _in_items(state: Any, row: int, column: int) -> int:
    return state[row]


def machinery(name: str, terms: Priced, *, is_grid: bool) -> Machinery:
    """The kernels of a shape with these terms."""
    write, blank, retable, slices, breach, clash, glance = _joined(terms)
    held = _in_grid if is_grid else _in_items

    @kernel(inline=False)
    def load(data: Any, book: Any, state: Any) -> None:
        cells, none, book.keeps_columns = book.spare, book.none, 0
        rows, columns = cells.shape
        for slot in range(book.first_slot, book.end_slot):
            note(book.ledger, slot, 0.0)
        for row in range(rows):
            book.rows[row] = row
            for column in range(columns):
                cells[row, column] = none
        book.has_holes = 1
        blank(data, book, cells)
        for column in range(columns):
            book.columns[column] = column
            for row in range(rows):
                value = held(state, row, column)
                write(data, book, cells, row, column, none, value, int(UNTABLED))
                cells[row, column] = value
        book.row_count, book.column_count, book.has_holes = rows, columns, book.is_repairing
        slices(data, book, cells, 0.0, INFINITY)

    @kernel(inline=False)
    def keep(data: Any, book: Any, state: Any) -> None:
        for index in range(len(book.holder)):
            book.holder[index] = -1
        for row in range(book.value.shape[0]):
            for column in range(book.value.shape[1]):
                value = book.value[row, column] = book.spare[row, column]
                if book.different and value != book.none:
                    book.holder[value - book.low] = row
        book.has_tables = 0

    @kernel(inline=False)
    def build_tables(data: Any, book: Any) -> None:
        book.has_tables = 1
        for lap in range(2):
            for row in range(book.value.shape[0]):
                for column in range(book.value.shape[1]):
                    if lap == 0 or book.value[row, column] != book.none:
                        retable(
                            data,
                            book,
                            row,
                            column,
                            book.none,
                            book.value[row, column] if lap else book.none,
                        )

    @kernel(inline=False)
    def price_by_posting(data: Any, book: Any, limit: float) -> float:
        ledger, cells, writes = book.ledger, book.value, book.writes
        reset(ledger)
        change, first_turn = 0.0, 0 if book.memory.tabled and writes <= UNTABLED else UNTABLED
        for n in range(writes):
            row, column = book.row[n], book.column[n]
            change += write(
                data, book, cells, row, column, book.old[n], book.new[n], first_turn + n
            )
            cells[row, column] = book.new[n]
        if book.by_rows:
            book.row_count, stake = _list_lines(ledger, book.row, writes, book.rows, book.row_slots)
            change -= stake
        if book.by_columns:
            book.column_count, stake = _list_lines(
                ledger, book.column, writes, book.columns, book.column_slots
            )
            change -= stake
        change = slices(data, book, cells, change, INFINITY if ledger.memory.signed else limit)
        for n in range(writes):
            cells[book.row[n], book.column[n]] = book.old[n]
        return change

    def price(data: Any, book: Any, limit: float) -> float:
        memory = book.memory
        memory.priced += 1
        if book.flips:
            memory.turn = memory.turn + 1 if memory.turn + 1 < len(book.free_row) else 0
        if memory.tabled > book.has_tables:
            build_tables(data, book)
        if book.glances and book.writes == 1:
            return glance(data, book, book.row[0], book.column[0], book.old[0], book.new[0])
        return price_by_posting(data, book, limit)

    def update(data: Any, book: Any, state: Any) -> None:
        book.memory.taken += 1
        if book.glances and book.writes == 1:
            price_by_posting(data, book, INFINITY)
        for n in range(book.writes):
            row, column, old, new = book.row[n], book.column[n], book.old[n], book.new[n]
            book.value[row, column] = new
            if book.has_tables:
                retable(data, book, row, column, old, new)
            if book.different:
                if old != book.none and book.holder[old - book.low] == row:
                    book.holder[old - book.low] = -1
                if new != book.none:
                    book.holder[new - book.low] = row

    apply = _apply_to_grid if is_grid else _apply_to_items
    propose = grid_proposal(breach, clash) if is_grid else assignment_proposal(breach)
    help_text = "Fill, swap or turn blocks of cells." if is_grid else "Change or swap a few values."
    edit = Move(f"{name}-edit", help_text, propose, price, apply, update)
    return Machinery(load, keep, [edit], *repair.operators(load, keep, edit, held, is_grid=is_grid))
