"""Matrices laid out as a grid, in CSV text or on a sheet. Text is read a row at a time."""

import csv
import functools
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._contracts.faults import refuse
from tempra._reading.doubts import is_remark
from tempra._reading.frames import as_text
from tempra._reading.matrices import Axes, Sheet, blank
from tempra._reading.numerals import decimal_mark, plain_numbers
from tempra._reading.tables import HEADER_WITHIN, Table, plain_name

_MOST_LINES = 1_000_000
_NOTHING = ("", "-", "\u2013", "\u2014", "NA", "N/A", "n/a", "NaN", "nan", None)
_NUMBER = re.compile(r"[+-]?[\d.,]*\d(?:[eE][+-]?\d+)?")
_QUOTED_START = re.compile(r' *"((?:[^"]|"")*)" *')


@dataclass(frozen=True)
class Layout:
    """Numbered rows that are not yet understood: lines of text, or a sheet's lists of cells."""

    label: str
    rows: Sequence[tuple[int, Any]]
    delimiter: str = ""
    text: str = ""

    def cells(self, row: Any) -> list[Any]:
        """A row's cells, without the empty ones at its end."""
        if self.delimiter == " ":
            row = row.split()
        elif self.delimiter:
            try:
                row = next(csv.reader([row], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"{self.label}: not valid CSV: {error}.") from error
        cells = [c.strip() if isinstance(c, str) else "" if c is None else c for c in row]
        while cells and cells[-1] == "":
            cells.pop()
        return cells

    @functools.cached_property
    def head(self) -> list[list[Any]]:
        return [self.cells(row) for _, row in self.rows[:HEADER_WITHIN]]


def text_layout(text: str, label: str) -> Layout:
    """The lines of a CSV file, or of numbers with spaces between them."""
    if text.count("\n") > 3 * _MOST_LINES:
        raise InputError(f"{label}: over the limit of {_MOST_LINES:,} rows.")
    rows = [(number, row) for number, row in _records(text) if row.strip(',;|\t "')]
    head = [re.sub(r'"[^"]*"', "", row) for _, row in rows[:HEADER_WITHIN]]
    usual = (d for d in "\t;|," if 2 * sum(d in row for row in head) >= max(len(head), 1))
    return Layout(label, rows, next(usual, " "), text)


def _records(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines. A quoted id may go on over several."""
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        parts = [line]
        if line.count('"') % 2 and re.search(r'(?:^|[,;|\t]) *"', line):
            for _, more in lines:
                parts.append(more)
                if more.count('"') % 2:
                    break
        yield number, "\n".join(parts)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) or bool(_NUMBER.fullmatch(str(cell)))


def _is_triangle(head: list[list[Any]]) -> bool:
    """Whether it is bare numbers up to the diagonal."""
    return all(len(row) == size and _is_number(row[0]) for size, row in enumerate(head, 1))


def _below_title(head: list[list[Any]]) -> int:
    """The top row may lack its corner, but a title is shorter still."""
    if _is_triangle(head):
        return 0
    widest = max(map(len, head))
    return next(at for at, row in enumerate(head) if len(row) >= max(widest - 1, min(widest, 2)))


def _tidied(layout: Layout) -> Layout:
    """Without columns of remarks, and with a column of ids that stands elsewhere moved first."""
    if not (head := layout.head):
        return layout
    first = _below_title(head)
    top, *body = head[first:]
    texts = [
        at
        for at in range(len(top))
        if any(not (_is_number(c) or c in _NOTHING) for row in body for c in row[at : at + 1])
    ]
    remarks = [at for at in texts[1:] if is_remark(top[at])]
    ids = [at for at in texts if at not in remarks]
    is_astray = len(ids) == 1 and plain_name(top[ids[0]]) == "id" and any(top[: ids[0]])
    if not (remarks or is_astray):
        return layout
    kept = [at for at in range(len(top)) if at not in remarks]
    kept.sort(key=lambda at: not (is_astray and at in ids))

    def picked(row: Any) -> Any:
        cells = layout.cells(row)
        cells = [cells[at] if at < len(cells) else "" for at in kept] + cells[len(top) :]
        quoted = ('"{}"'.format(str(cell).replace('"', '""')) for cell in cells)
        return layout.delimiter.join(quoted) if layout.delimiter else cells

    if layout.delimiter == " ":  # which has no quotes
        return _tidied(Layout(layout.label, [(n, layout.cells(row)) for n, row in layout.rows]))
    return replace(layout, rows=[(number, picked(row)) for number, row in layout.rows[first:]])


def has_ids_twice(layout: Layout) -> bool:
    """Whether the ids down the side are those along the top, as in no ordinary table."""
    if not (head := _tidied(replace(layout, rows=layout.rows[:HEADER_WITHIN])).head):
        return False
    top, *body = head[_below_title(head) :]
    return bool(body) and {as_text(row[0]) for row in body if row} <= set(map(as_text, top[1:]))


def _edges(top: list[Any], second: list[Any], height: int, axes: Axes) -> tuple[bool, bool]:
    """Whether the first row holds ids, and whether the first column does."""
    names = [as_text(cell) for cell in top]
    if axes[1] and set(names) == axes[1].known and axes[0] and height > len(axes[0].ids):
        return True, len(second) > len(top) or not all(map(_is_number, second[:1]))
    if all(_is_number(cell) or cell in _NOTHING for cell in top[1:]):
        if _is_number(top[0]):
            return False, False
        if names[0] in axes[0].known if axes[0] else names[0] and len(top) == height + 1:
            return False, True
    is_square = len(top) == height - 1 == len(second)
    return True, not (names[0] and is_square and _is_number(second[0]) and not axes[1])


def read_grid(layout: Layout, axes: Axes) -> Sheet:
    """The grid's numbers, and the ids along its top and side where it has them."""
    layout = _tidied(layout)
    if not (head := layout.head):
        raise InputError(f"{layout.label}: empty; it needs a matrix, or from,to,value rows.")
    first = _below_title(head)
    margin = min(next((at for at, c in enumerate(row) if c != ""), 0) for row in head[first:])
    top, second = ([*head, []][at][margin:] for at in (first, first + 1))
    rows = layout.rows[first:]
    has_top, has_side = _edges(top or [""], second, len(rows), axes)
    if has_top:
        lacks_corner = (
            axes[1] and top and as_text(top[0]) in axes[1].known and len(second) > len(top)
        )
        names = [as_text(cell) for cell in top[has_side and not lacks_corner :]]
        rows = rows[1:]
    else:
        width = max(len(row) for row in head[first:]) - margin - has_side
        width = len(rows) if _is_triangle(head) else width
        names = [f"column {number}" for number in range(1 + has_side, 1 + has_side + width)]
    values = blank(layout.label, len(rows), len(names))
    parts = [_split(layout, row, margin, has_side) for _, row in rows]
    mark = _mark(layout, (rest for _, rest in parts))
    faults: list[str] = []
    for (line, _), (_, rest), into in zip(rows, parts, values, strict=True):
        if not (isinstance(rest, str) and _read_quickly(rest, layout.delimiter, mark, into)):
            row = Table(layout.label, names, lines=[line], delimiter=layout.delimiter)
            faults += _read_cells(layout.cells(rest), row, mark, into)
    refuse(faults, len(faults))
    side = [name for name, _ in parts]
    places = {name: f"{layout.label}, row {n}" for name, (n, _) in zip(side, rows, strict=True)}
    top_places = dict.fromkeys(names, f"{layout.label}, row {layout.rows[first][0]}")
    ids = side if has_side else None, names if has_top else None
    return Sheet(layout.label, values, *ids, (places, top_places))


def _split(layout: Layout, row: Any, margin: int, has_side: bool) -> tuple[str, Any]:
    """A row's id, and the rest of it."""
    if not layout.delimiter:
        cells = row[margin:] or [None]
        name = "" if cells[0] is None else as_text(cells[0])
        return (name, cells[1:]) if has_side else ("", cells)
    row = " ".join(row.split()) if layout.delimiter == " " else row
    row = row.split(layout.delimiter, margin)[-1]
    if not has_side:
        return "", row
    if quoted := _QUOTED_START.match(row):
        return quoted[1].replace('""', '"').strip(), row[quoted.end() + 1 :]
    name, _, rest = row.partition(layout.delimiter)
    return name.strip(), rest


def _mark(layout: Layout, rows: Iterable[Any]) -> str | None:
    if layout.delimiter == ",":  # only a quoted cell can have a decimal comma
        quoted = (" ".join(layout.cells(row)) for row in rows if '"' in row)
        return decimal_mark(quoted) or "."
    if layout.delimiter:
        return decimal_mark(rows)
    return decimal_mark(" ".join(c for c in row if isinstance(c, str)) for row in rows)


def _read_quickly(text: str, delimiter: str, mark: str | None, into: Any) -> bool:
    """Reads plain numbers with no object for each, and says whether the row was of that kind."""
    if text.encode().translate(None, f"0123456789eE+- {delimiter}{mark or ''}".encode()):
        return False
    text = f"{delimiter}{text.rstrip(delimiter + ' ')}{delimiter}"
    text = text.replace(",", ".") if mark == "," and delimiter != "," else text
    for gap in ("", "", "-", "-"):  # twice each, as neighbours share a delimiter
        text = text.replace(f"{delimiter}{gap}{delimiter}", f"{delimiter}nan{delimiter}")
    kind = np.float64 if any(letter in text for letter in ".eEn") else np.int64  # which is quicker
    try:
        numbers = np.loadtxt([text[1:-1]], kind, delimiter=delimiter, ndmin=1, comments=None)
        into[: len(numbers)] = numbers
    except ValueError:
        return False
    return len(numbers) <= len(into) and not np.isinf(numbers).any()


def _read_cells(cells: list[Any], table: Table, mark: str | None, into: Any) -> list[str]:
    """Reads any row, and gives its first fault."""
    if len(cells) > len(table.columns):
        return [f"{table.place(0)}: {len(cells)} values under {len(table.columns)} columns."]
    keys = [f"the cell under '{name}'" for name in table.columns]
    table.rows = [dict(zip(keys, cells, strict=False))]
    plain_numbers(table, keys, has_points=False, usual=mark)
    for at, key, given in zip(itertools.count(), keys, cells, strict=False):
        if given not in _NOTHING:
            if (number := finite(table.rows[0][key])) is None:
                return [f"{table.place(0)}: {key} is {repr(given)[:60]}, not a finite number."]
            into[at] = number
    return []


def finite(cell: Any) -> float | None:
    """The cell's number, if it is one."""
    try:
        return float(cell) if math.isfinite(float(cell)) else None
    except (ValueError, TypeError, OverflowError):
        return None
