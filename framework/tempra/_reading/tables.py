"""Grids of cells to named rows, keeping each row's place in its file."""

import csv
import io
import itertools
import math
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tempra._base.errors import InputError
from tempra._contracts.faults import MOST_SHOWN, refuse

_DELIMITERS = ",;\t|"
HEADER_WITHIN = 30
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale|totaal|suma|合计):?", re.IGNORECASE)
MOST_ROWS = 1_000_000
MOST_CELLS = 10_000_000
_MOST_COLUMNS = 16_384  # as in Excel
_MOST_LINES = 3 * MOST_ROWS
_NO_HEADER = re.compile(r"(?:Unnamed: \d+)?")  # as pandas reads an empty one


@dataclass
class Table:
    """Rows by column name, without their empty cells; `lines[i]` is where `rows[i]` stands."""

    label: str
    columns: list[str]
    rows: list[dict[str, Any]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    delimiter: str = ""
    # Whether a person may have typed it, and the places of filled columns that have no header.
    _is_typed: bool = field(default=False, repr=False, compare=False)
    _unheaded: list[int] = field(default_factory=list, repr=False, compare=False)

    def place(self, row: int | None) -> str:
        """The file and row, for a message."""
        return (
            self.label if row is None or not self.lines else f"{self.label}, row {self.lines[row]}"
        )


class Expected(dict[str, bool]):
    """Whether each of a table's columns is required.

    `others` has the further headers of each column, and `of_field` the column of each name in the
    row type, which differs where a field has an alias.
    """

    def __init__(
        self,
        required: Mapping[str, bool],
        others: Mapping[str, Sequence[str]],
        of_field: Mapping[str, str],
    ) -> None:
        super().__init__(required)
        self.others, self.of_field = others, of_field


def plain_name(name: Any) -> str:
    """A header or setting name, whatever its letter case, spaces and hyphens."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().strip("\ufeff\u200b")).casefold()


def header_key(name: Any) -> str:
    """The same for `due_date`, `Due date` and `DueDate`."""
    return plain_name(name).replace("_", "").replace(".", "")


def refuse_rows(
    label: str,
    grid: Iterable[tuple[int, Sequence[Any]]],
    filled: Iterable[Any],
    expected: Collection[str],
    most: int,
) -> None:
    """Refuse a long table before it is built. `filled` has an item for each row of the grid."""
    head = list(itertools.islice(grid, HEADER_WITHIN))
    allowed = _find_header(head, label, expected) + 1 + most
    if next(itertools.islice(filled, allowed, None), None) is not None:
        raise InputError(f"{label}: over the limit of {most:,} rows.")


def parse_csv(
    text: str, label: str, expected: Collection[str] = (), most_rows: int = MOST_ROWS
) -> Table:
    """A CSV table. The `expected` columns show which delimiter it has and where its header is."""
    if (lines := text.count("\n")) > _MOST_LINES:
        raise InputError(f"{label}: {lines:,} lines; the limit is {most_rows:,} rows.")
    head = [line[:10_000] for line in text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]]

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
    names = itertools.chain(
        expected, *(expected.others.values() if isinstance(expected, Expected) else ())
    )
    return len(set(map(header_key, cells)) & set(map(header_key, names)))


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
    top = _find_header(filled[:HEADER_WITHIN], label, expected)
    header_line, header = filled[top]
    names = [plain_name(c) if plain_name(c) in expected else str(c) for c in header]
    names = ["" if _NO_HEADER.fullmatch(name) else name for name in names]
    for name, count in Counter(names).items():
        if name and count > 1:
            raise InputError(f"{label}, row {header_line}: the column '{name}' appears twice.")
    table = Table(label, [name for name in names if name], _is_typed=True)
    body = filled[top + 1 :]
    too_long = [(n, len(cells)) for n, cells in body if any(c != "" for c in cells[len(names) :])]
    advice = "Put quotes around a value that contains the separator."
    lines = (
        f"{label}, row {n}: {size} cells under {len(names)} columns. {advice}"
        for n, size in too_long
    )
    refuse(list(itertools.islice(lines, MOST_SHOWN)), len(too_long))
    for line, cells in body:
        table.rows.append({n: c for n, c in zip(names, cells, strict=False) if n and c != ""})
        table.lines.append(line)
    for at in (at for at, name in enumerate(names) if not name):
        if _says_something([cells[at] for _, cells in body if at < len(cells)]):
            table._unheaded.append(at + 1)
    return table


def from_columns(columns: Mapping[str, list[Any]], label: str) -> Table:
    """A table from columns of one length, in which None is an empty cell."""
    named = {name: cells for name, cells in columns.items() if not _NO_HEADER.fullmatch(name)}
    table = Table(label, list(named), _is_typed=True)
    rows = [dict(zip(named, cells, strict=True)) for cells in zip(*named.values(), strict=True)]
    for name, cells in named.items():
        for row in [row for row, cell in zip(rows, cells, strict=True) if cell is None]:
            del row[name]
    table.rows = [row for row in rows if row]
    table.lines = [number for number, row in enumerate(rows, 1) if row]
    numbered = enumerate(columns.items(), 1)
    table._unheaded = [
        at for at, (n, cells) in numbered if n not in named and _says_something(cells)
    ]
    return table


def _says_something(cells: list[Any]) -> bool:
    """Whether a column is neither empty nor a count of the rows, such as pandas writes."""
    texts = [str(cell) for cell in cells if cell is not None and cell != ""]
    return not any(texts == list(map(str, range(start, start + len(texts)))) for start in (0, 1))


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
