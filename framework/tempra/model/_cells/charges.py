"""The terms of an assignment or a grid in full, for the checker. The search has code of its own."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from tempra._compiler.wiring import Routine
from tempra.model._cells.frame import Frame
from tempra.model._cells.values import UNKNOWN
from tempra.model._links import links_of
from tempra.model._shape import Charge, sealed
from tempra.model._source import first_values
from tempra.model._terms import Term


def charges(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    """Every amount of a term for this 2-D array."""
    return _OF_KIND[term.kind](frame, term, call, cells)


def _all(cells: Any) -> Iterator[tuple[int, int, int]]:
    return ((r, c, value) for r, line in enumerate(cells.tolist()) for c, value in enumerate(line))


def _each_cell(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    for row, column, value in _all(cells):
        if (value == frame.values.none) == (term.kind == "each_left_out"):
            yield Charge(call(row, column, value), row, partial(frame.where, row, column))


def _change(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    for row, column, value in _all(cells):
        if frame.previous[row, column] not in (UNKNOWN, value):
            yield Charge(
                frame.source.replanning.change_cost, row, partial(frame.where, row, column)
            )


def _each_step(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    for row, line in enumerate(cells.tolist()):
        for column, (a, b) in enumerate(itertools.pairwise(line), 1):
            if frame.values.none not in (a, b):
                yield Charge(call(a, b, row), row, partial(frame.where, row, column))


def _each_pair(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    def where(a: int, b: int, column: int) -> str:
        return f"{frame.rows[a]} and {frame.where(b, column)}"

    lines = cells.tolist()
    for a, b, link in zip(
        *(part.tolist() for part in links_of(term, frame.source, frame.rows)), strict=True
    ):
        for column, pair in enumerate(zip(lines[a], lines[b], strict=True)):
            if frame.values.none not in pair:
                yield Charge(call(link, a, b, *pair), link, partial(where, a, b, column))


def _each_total(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    totals, by, values = frame.totals(term), term.options["by"], frame.values
    parts = defaultdict(list)
    for row, column, value in _all(cells):
        if value != values.none and totals.row_group[row] >= 0:
            key = (
                int(totals.row_group[row]),
                column * ("column" in by),
                (value - values.low) * ("value" in by),
            )
            parts[key].append(
                totals.by_row[row] * totals.by_column[column] * totals.by_value[value - values.low]
            )
    sides = {"row": totals.groups, "column": frame.columns, "value": values.labels}

    def where(key: tuple[int, ...]) -> str:
        names = [
            str(labels[n])
            for (side, labels), n in zip(sides.items(), key, strict=True)
            if side in by
        ]
        return ", ".join(names) or "all"

    keys = itertools.product(
        *(range(len(labels) if side in by else 1) for side, labels in sides.items())
    )
    for number, (group, column, index) in enumerate(keys):
        total = math.fsum(parts.get((group, column, index), ()))
        amount = call(
            group, column, values.low + index, total if term.options["column"] else int(total)
        )
        yield Charge(amount, number, partial(where, (group, column, index)))


def _each_sum(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    sums, parts = frame.sums(term), defaultdict(list)
    for row, part in zip(
        sums.row.tolist(), (sums.weight * cells[sums.item, 0]).tolist(), strict=True
    ):
        parts[row].append(part)
    for row in range(len(sums.rows)):
        name = sums.rows[row] if len(sums.rows) > 1 or sums.rows.table else "all"
        yield Charge(call(row, math.fsum(parts[row])), row, partial(str, name))


def _along(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    running = first_values(frame.source, term, frame.rows).tolist()
    for row, column, value in _all(cells):
        running[row], amount = call(running[row], row, column, value)
        yield Charge(amount, row, partial(frame.where, row, column))


def _each_line(frame: Frame, term: Term, call: Routine, cells: Any) -> Iterator[Charge]:
    labels, lines = (frame.rows, cells) if term.kind == "each_row" else (frame.columns, cells.T)
    for number, line in enumerate(lines):
        yield Charge(call(number, sealed(line)), number, partial(str, labels[number]))


_OF_KIND = {
    **dict.fromkeys(("each_item", "each_cell", "each_left_out"), _each_cell),
    **dict.fromkeys(("each_row", "each_column"), _each_line),
    "change": _change,
    "each_step": _each_step,
    "each_pair": _each_pair,
    "each_total": _each_total,
    "each_sum": _each_sum,
    "along": _along,
}
