"""Grids of cells to named rows, keeping each row's place in its file."""

import csv
import io
import itertools
import math
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from tempra._base.errors import InputError

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|suma|合计):?", re.IGNORECASE)
MOST_ROWS = 1_000_000
MOST_CELLS = 10_000_000
_MOST_COLUMNS = 16_384  # as in Excel
_MOST_LINES = 3 * MOST_ROWS


@dataclass
class Table:
    """Rows by column name, without their empty cells; `lines[i]` is where `rows[i]` stands."""

    label: str
    columns: list[str]
    rows: list[dict[str, Any]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    delimiter: str = ""

    def place(self, row: int | None) -> str:
        """The file and row, for a message."""
        return (
            self.label if row is None or not self.lines else f"{self.label}, row {self.lines[row]}"
        )


def plain_name(name: Any) -> str:
    """A header or setting name, whatever its letter case, spaces and hyphens."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().strip("\ufeff\u200b")).casefold()


def refuse_rows(
    label: str,
    grid: Iterable[tuple[int, Sequence[Any]]],
    filled: Iterable[Any],
    expected: Collection[str],
    most: int,
) -> None:
    """Refuse a long table before it is built. `filled` has an item for each row of the grid."""
    head = list(itertools.islice(grid, _HEADER_WITHIN))
    allowed = _find_header(head, label, expected) + 1 + most
    if next(itertools.islice(filled, allowed, None), None) is not None:
        raise InputError(f"{label}: over the limit of {most:,} rows.")


def parse_csv(
    text: str, label: str, expected: Collection[str] = (), most_rows: int = MOST_ROWS
) -> Table:
    """A CSV table. The `expected` columns show which delimiter it has and where its header is."""
    if (lines := text.count("\n")) > _MOST_LINES:
        raise InputError(f"{label}: {lines:,} lines; the limit is {most_rows:,} rows.")
    head = [line[:10_000] for line in text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]]

    def fit(delimiter: str) -> tuple[int, int]:
        cells = [[cell.strip(' "') for cell in line.split(delimiter)] for line in head]
        return max((_matches(row, expected), len(row)) for row in cells)

    delimiter = max(_DELIMITERS, key=fit)
    if text.count(delimiter) > MOST_CELLS:
        raise InputError(f"{label}: over the limit of {MOST_CELLS:,} cells.")
    content = text.encode()
    if lines > most_rows:
        head_rows, all_rows = (_csv_rows(content, delimiter, label) for _ in range(2))
        refuse_rows(label, head_rows, all_rows, expected, most_rows)
    table = from_grid(_csv_rows(content, delimiter, label), label, expected)
    table.delimiter = delimiter
    return table


def _csv_rows(content: bytes, delimiter: str, label: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8")  # a quarter of a StringIO's memory
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    ended = 0
    try:
        for cells in reader:
            if any(cells):
                yield ended + 1, cells
            ended = reader.line_num
    except csv.Error as error:
        hint = " Is a quote left open?" if reader.line_num > ended + 1 else ""
        raise InputError(f"{label}, row {ended + 1}: not valid CSV: {error}.{hint}") from error


def _find_header(
    head: Sequence[tuple[int, Sequence[Any]]], label: str, expected: Collection[str]
) -> int:
    if any(len(cells) > _MOST_COLUMNS for _, cells in head):
        raise InputError(f"{label}: over the limit of {_MOST_COLUMNS:,} columns.")
    return max(range(len(head)), key=lambda index: _matches(head[index][1], expected), default=0)


def _matches(cells: Iterable[Any], expected: Collection[str]) -> int:
    return len({plain_name(cell) for cell in cells} & set(expected))


def from_grid(
    grid: Iterable[tuple[int, Sequence[Any]]], label: str, expected: Collection[str]
) -> Table:
    """A table from numbered rows of cells, which may have a title above the header."""
    stripped = (
        (line, [c.strip() if isinstance(c, str) else "" if c is None else c for c in cells])
        for line, cells in grid
    )
    filled = [(line, cells) for line, cells in stripped if any(cell != "" for cell in cells)]
    if not filled:
        raise InputError(f"{label}: empty; it needs a header row: {', '.join(expected)}.")
    top = _find_header(filled[:_HEADER_WITHIN], label, expected)
    header_line, header = filled[top]
    names = [plain_name(c) if plain_name(c) in expected else str(c) for c in header]
    for name, count in Counter(names).items():
        if name and count > 1:
            raise InputError(f"{label}, row {header_line}: the column '{name}' appears twice.")
    table = Table(label, [name for name in names if name])
    for line, cells in filled[top + 1 :]:
        if any(cell != "" for cell in cells[len(names) :]):
            raise InputError(
                f"{label}, row {line}: {len(cells)} cells under {len(names)} columns. "
                "Put quotes around a value that contains the separator."
            )
        table.rows.append({n: c for n, c in zip(names, cells, strict=False) if n and c != ""})
        table.lines.append(line)
    return table


def drop_totals(table: Table, numeric: Collection[str]) -> None:
    """Leave out a last row that is called a total and is one; it would pass for one more item."""
    if not table.rows or not any(_TOTAL.fullmatch(str(c)) for c in table.rows[-1].values()):
        return
    *items, last = table.rows

    def adds_up(column: str) -> bool:
        try:
            total = math.fsum(float(row.get(column, 0)) for row in items)
            return math.isclose(total, float(last[column]), rel_tol=1e-6)
        except (ValueError, TypeError, KeyError, OverflowError):
            return False

    if items and any(map(adds_up, numeric)):
        warnings.warn(f"{table.place(-1)}: left out, as it is a row of totals.", stacklevel=2)
        del table.rows[-1], table.lines[-1]
