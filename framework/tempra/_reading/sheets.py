"""A worksheet's XML as rows of cells, whichever program wrote it."""

import bisect
import datetime
import functools
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element, iterparse

Grid = list[tuple[int, list[Any]]]

# The built-in formats of dates and times, with the East Asian and Thai ones.
_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 82)}
_DURATION_FORMATS = {46, 79}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MOST_COLUMNS = 16_384


@dataclass(frozen=True, repr=False)
class _NoValue:
    """No field accepts this, so such a cell is an error only in a column that is used."""

    cause: str

    def __repr__(self) -> str:
        return self.cause


_UNCOMPUTED = _NoValue("a formula with no value yet (open the workbook, recalculate and save it)")


@functools.lru_cache(maxsize=256)
def local(tag: str) -> str:
    """A name without its namespace, which Strict Open XML has its own of."""
    return tag.rpartition("}")[2]


def children(element: Element, name: str) -> Iterator[Element]:
    return (child for child in element if local(child.tag) == name)


def text_of(item: Element) -> str:
    """Plain or formatted text, without the phonetic guide that Japanese Excel adds."""
    runs = (item, *children(item, "r"))
    return _unescaped("".join(t.text or "" for run in runs for t in children(run, "t")))


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return unicodedata.normalize("NFC", text)


def number_reader(number: int, code: str | None, *, from_1904: bool) -> Callable[[float], Any]:
    """What a number means under a format, given as its own code or as a built-in's number."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    is_duration = number in _DURATION_FORMATS if code is None else is_timedelta_format(code)
    is_date = number in _DATE_FORMATS if code is None else is_date_format(code)

    def as_date(value: float) -> Any:
        try:
            return from_excel(value, MAC_EPOCH if from_1904 else WINDOWS_EPOCH, is_duration)
        except (OverflowError, ValueError):
            return _NoValue(f"{value:g} in the format of a date")

    def with_zeros(value: float) -> Any:
        return f"{value:0{len(code or '')}}" if type(value) is int else value  # an id such as 007

    if is_date or is_duration:
        return as_date
    return with_zeros if re.fullmatch("00+", code or "") else _as_it_is


def _as_it_is(value: float) -> float:
    return value


def _number(text: str) -> float:
    if text.lstrip("-").isdecimal():
        return int(text)
    value = float(f"{float(text):.15g}")  # as the spreadsheet shows the result of a formula
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _iso_date(text: str) -> Any:
    from openpyxl.utils.datetime import from_ISO8601

    value = from_ISO8601(text)
    if isinstance(value, datetime.datetime):  # Strict writes 6:30 as 06:29:59.99999
        return (value + datetime.timedelta(milliseconds=500)).replace(microsecond=0)
    return value


@functools.lru_cache(maxsize=_MOST_COLUMNS)
def _column(letters: str) -> int:
    """From 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called '{letters[:10]}'")
    return functools.reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters, 0) - 1


def _address(text: str) -> tuple[int, int]:
    letters = text.rstrip("0123456789")
    return int(text[len(letters) :]), _column(letters.replace("$", "").upper())


@dataclass
class SheetReader:
    """Reads one sheet. `awaits_calculation` says that its formulas' values are not final."""

    source: bytes
    shared_text: Callable[[int], str]
    styles: list[Callable[[float], Any]]
    awaits_calculation: bool
    doubted_row: int | None = None
    _merged: list[str] = field(default_factory=list)
    _placeholders: list[tuple[int, list[Any], int]] = field(default_factory=list)
    _has_results: bool = False

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """The numbered rows that have a cell. Rows and cells may leave their addresses out."""
        number = 0
        for _, element in iterparse(io.BytesIO(self.source)):
            name = local(element.tag)
            if name == "row":
                number = int(float(element.get("r", number + 1)))
                if cells := self._cells(element, number):
                    yield number, cells
                element.clear()
            elif name == "mergeCell":
                self._merged.append(element.get("ref", ""))

    def finish(self, grid: Grid) -> None:
        """Mend what only the whole sheet shows, and in an optional column would pass unnoticed."""
        if self._has_results and self._placeholders:
            self.doubted_row = self._placeholders[0][0]
        for _, cells, column in () if self._has_results else self._placeholders:
            cells += [None] * (column + 1 - len(cells))
            cells[column] = _UNCOMPUTED
        rows = dict(grid)
        numbers = sorted(rows)
        for (first, column), (last, other) in (
            map(_address, span.split(":")) for span in self._merged if span.count(":") == 1
        ):
            top = rows.get(first, [])[column : column + 1]
            below = numbers[bisect.bisect(numbers, first) : bisect.bisect(numbers, last)]
            for cells in (rows[number] for number in below if top and column == other):
                cells += [None] * (column + 1 - len(cells))
                cells[column] = top[0]

    def _cells(self, row: Element, number: int) -> list[Any]:
        cells: list[Any] = []
        column = -1
        for cell in children(row, "c"):
            address = cell.get("r")
            column = _address(address)[1] if address else column + 1
            parts = {local(part.tag): part for part in cell}
            value = self._value(cell, parts)
            if "f" in parts and self.awaits_calculation and value is not _UNCOMPUTED:
                # A library that cannot calculate writes 0 for each result.
                if (parts["v"].text if "v" in parts else "x") in (None, "0", "0.0"):
                    self._placeholders.append((number, cells, column))
                    value = "" if value is None else value
                else:
                    self._has_results = True
            if value is not None:
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
        return cells

    def _value(self, cell: Element, parts: dict[str, Element]) -> Any:
        kind = cell.get("t", "n")
        if "is" in parts:
            return text_of(parts["is"])
        if not (text := parts["v"].text if "v" in parts else None):
            is_empty_text = kind == "str" and "v" in parts
            return _UNCOMPUTED if "f" in parts and not is_empty_text else None
        if kind == "n":
            style = int(cell.get("s") or 0)
            return (self.styles[style] if style < len(self.styles) else _as_it_is)(_number(text))
        if kind == "s":
            return self.shared_text(int(text))
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "e":
            return _NoValue(f"the error {text}")
        return _iso_date(text) if kind == "d" else _unescaped(text)
