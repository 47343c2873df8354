"""Numbers as people type them: decimal commas, thousands separators, exponents."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

from tempra._contracts.faults import MOST_SHOWN, refuse
from tempra._reading.tables import Table

_SPACED_GROUP = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_SEPARATED = re.compile(r"[+-]?\d*(?:[.,]\d+)+(?:[eE][+-]?\d+)?")
_PLAIN_FRACTION = re.compile(r"-?[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# Digits before an exponent are never grouped, so 1.000E+03 is not in doubt.
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?:\d*(?:\{mark}\d+)?(?:[eE].+)?|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+(?:\{mark}\d+)?)"
    )
    for mark, group in (".,", ",.")
}
_EXPONENT = re.compile(r"[+-]?\d{1,20}(?:\.\d{0,20})?[eE][+-]?\d{1,2}")
# A number in which this mark cannot separate thousands. The mark leads, as that is quick to find.
_SETTLING = {
    mark: re.compile(
        rf"\{mark}(?:\d\d?(?![\d.,])|\d{{4}}|\d+[eE]|(?<=\d{{4}}.)\d|(?<=(?<![\d.,])0.)\d)"
    )
    for mark in ".,"
}


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of rows of numbers, if they show just one."""
    marks = {
        m
        for text in texts
        for m, pattern in _SETTLING.items()
        if m in text and pattern.search(text)
    }
    return marks.pop() if len(marks) == 1 else None


def plain_numbers(
    table: Table, columns: Collection[str], *, has_points: bool, usual: str | None = None
) -> None:
    """Rewrite the text in numeric columns as Python spells numbers.

    A file has one decimal mark. `1.234` and `1,234` take theirs from the file's other numbers, or
    else from a comma as the separator or a format that `has_points`, as JSON does; failing those,
    they are refused. Text that is no number is left for the schema to refuse.
    """
    separated, marks = [], set()
    for index, row in enumerate(table.rows):
        for column in columns:
            cell = row.get(column)
            if isinstance(cell, str) and not (cell.isascii() and cell.isdigit()):
                if _PLAIN_FRACTION.fullmatch(cell):  # most are, and need none of what follows
                    marks.add(".")
                    continue
                text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
                row[column] = text = _SPACED_GROUP.sub("", text)
                if _SEPARATED.fullmatch(text):
                    separated.append((index, column, text))
                else:
                    row[column] = _without_exponent(text)
            elif isinstance(cell, bool):
                row[column] = str(cell)  # or it would pass for 0 or 1
    marks |= {mark for *_, text in separated if (mark := _own_mark(text))}
    usual = usual or (marks.pop() if len(marks) == 1 else "." if table.delimiter == "," else None)
    doubts = []
    for index, column, text in separated:
        mark = _own_mark(text)
        if _EITHER.fullmatch(text):
            mark = usual or ("." if has_points and "." in text else None)
            if mark is None:
                whole, fraction = re.split("[.,]", text)
                doubts.append(
                    f"{table.place(index)}: {column} is '{text}', which may mean {whole}{fraction} "
                    f"or a little over {whole}. Write it as {whole}{fraction} or as {text}0."
                )
        if mark:
            plain = text.replace("," if mark == "." else ".", "").replace(",", ".")
            table.rows[index][column] = _without_exponent(plain)
    refuse(doubts[:MOST_SHOWN], len(doubts))


def _own_mark(text: str) -> str | None:
    """The decimal mark under which the text is a number, if there is just one."""
    marks = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(text)]
    return marks[0] if len(marks) == 1 else None


def _without_exponent(text: str) -> str:
    return f"{Decimal(text):f}" if _EXPONENT.fullmatch(text) else text
