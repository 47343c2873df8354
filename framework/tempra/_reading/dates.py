"""Dates as people write them. A column has one order of day and month, and it is never guessed."""

import contextlib
import datetime
import re
import unicodedata
import warnings
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from tempra._base.errors import InputError
from tempra._contracts.fields import is_list, mentions, reads_raw_input, types_of
from tempra._reading.tables import Table

ORDER_SETTING = "date_order"
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]))"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]|(\d\d)(\d\d))")
_IN_WORDS = re.compile(r"(?:\d+|[a-z]+)(?:[-/., ]+(?:\d+|[a-z]+)){2}|\d\d?[a-z]{3}\d{2,4}")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b| of\b")
# A spreadsheet counts days from 1900, and a bare number in this range is 1954 to 2119.
_SERIALS, _SERIAL_EPOCH = (20_000, 80_000), datetime.datetime(1899, 12, 30)
_LEAST_TIMESTAMP = 10**8

Readings = dict[str, datetime.date]


def date_order(value: Any, label: str) -> str | None:
    """The user's answer to the question of order, checked."""
    if value is not None and str(value).lower() not in _ORDERS:
        raise InputError(f"{label}: {ORDER_SETTING} is '{value}'; it takes {', '.join(_ORDERS)}.")
    return value and str(value).lower()


def date_fields(owner: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields that take dates, but for those whose own validators expect the text."""
    decorators = owner.__pydantic_decorators__
    early = [d.info.fields for d in decorators.field_validators.values() if d.info.mode != "after"]
    return {
        field.alias or name: field
        for name, field in owner.model_fields.items()
        if mentions(field, datetime.date, datetime.datetime)
        and not mentions(field, str)
        and not any(name in names or "*" in names for names in early)
        and not reads_raw_input(field)
    }


def read_dates(table: Table, column: str, field: FieldInfo, order: str | None) -> None:
    """Turn a column's text into dates. What is no date is left for the schema to refuse."""
    takes_numbers, takes_list = mentions(field, int, float), is_list(field)
    if takes_list and types_of(field) <= {list, tuple, type(None)}:
        for row in (row for row in table.rows if column in row):
            row[column] = items_in(row[column], takes_numbers=takes_numbers)
    readings: dict[Any, Readings] = {}
    first_rows: dict[Any, int] = {}
    for index, cell in _cells(table, column):
        if cell not in first_rows:
            first_rows[cell] = index
            if not (takes_numbers and _as_number(cell) is not None):
                readings[cell] = _readings(cell, f"{table.place(index)}: {column}", order)
    readings = {cell: found for cell, found in readings.items() if found}
    order = order or _settle(table, column, readings, first_rows)
    dates = {}
    for cell, found in readings.items():
        if not (date := found.get("any") or found.get(order)):
            raise InputError(
                f"{table.place(first_rows[cell])}: {column} is '{cell}', which is no date with "
                f"the {_ORDERS[order]}."
            )
        dates[cell] = date
    serials = [cell for cell in dates if _is_serial(cell)]
    if serials:
        warnings.warn(
            f"{table.place(first_rows[serials[0]])}: {column} is the number {serials[0]}; read as "
            f"a spreadsheet's date, {dates[serials[0]]}.",
            stacklevel=2,
        )

    def dated(cell: Any) -> Any:
        if isinstance(cell, list):
            return [dated(item) for item in cell]
        return dates.get(cell, cell) if type(cell) in (str, int, float) else cell

    for row in table.rows:
        if column in row:
            row[column] = dated(row[column])


def read_date(value: Any, name: str, label: str, order: Any = None) -> datetime.date | None:
    """The day that the setting `name` spells, or None. `order` is the user's `date_order`."""
    table = Table(label, [name], [{name: value}])
    read_dates(table, name, FieldInfo.from_annotation(datetime.date), date_order(order, label))
    day = table.rows[0][name]
    if isinstance(day, datetime.datetime):
        return day.date()
    return day if isinstance(day, datetime.date) else None


def items_in(cell: Any, *, takes_numbers: bool = False) -> list[Any]:
    """The dates, or numbers, that one cell lists."""
    if not isinstance(cell, str):
        return list(cell) if isinstance(cell, list | tuple | set) else [cell]
    words = re.findall(r"[^\s,;|\[\]]+", cell)
    if all(_ISO_DAY.fullmatch(w) or (takes_numbers and _as_number(w) is not None) for w in words):
        return words
    # A comma after a year ends a date; one before it does not, as in March 2, 2026.
    parts = re.split(r"[;|\n]|,(?! ?\d{4}(?![-/.\d]))", cell.strip("[]"))
    return [text for part in parts if (text := part.strip(" '\""))]


def _cells(table: Table, column: str) -> Iterator[tuple[int, Any]]:
    for index, row in enumerate(table.rows):
        cell = row.get(column)
        for item in cell if isinstance(cell, list) else (cell,):
            if type(item) in (str, int, float):
                yield index, item


def _settle(
    table: Table, column: str, readings: dict[Any, Readings], first_rows: dict[Any, int]
) -> str:
    """The one order under which all the cells are dates, or any of several that agree."""
    open_cells = {cell: found for cell, found in readings.items() if "any" not in found}
    orders, witness = list(_ORDERS), None
    for cell, found in open_cells.items():
        if not (fitting := [order for order in orders if order in found]):
            raise InputError(
                f"{table.place(first_rows[cell])}: {column} is '{cell}', with the "
                f"{_ORDERS[next(iter(found))]}, but '{witness}' above has the "
                f"{_ORDERS[orders[0]]}. Write all its dates in one order."
            )
        orders, witness = fitting, cell if fitting != orders else witness
    for cell, found in open_cells.items():
        if len({found[order] for order in orders}) > 1:
            days = (found[order] for order in orders)
            meanings = (f"{day.day} {_MONTHS[day.month - 1].title()} {day.year}" for day in days)
            answers = (f"--with {ORDER_SETTING}={order} ({_ORDERS[order]})" for order in orders)
            raise InputError(
                f"{table.place(first_rows[cell])}: {column} is '{cell}'. Is that "
                f"{' or '.join(meanings)}? No date in the column settles the order of day and "
                f"month. Give {' or '.join(answers)}, or write dates as YYYY-MM-DD."
            )
    return orders[0]


def _as_number(cell: Any) -> float | None:
    try:
        return float(cell)
    except (ValueError, OverflowError):
        return None


def _is_serial(cell: Any) -> bool:
    return _SERIALS[0] <= (_as_number(cell) or 0) <= _SERIALS[1]


def _readings(cell: Any, subject: str, order: str | None) -> Readings:
    """The date that a cell is under each order, or under `any`. Empty if it is none."""
    if _is_serial(cell):
        moment = _SERIAL_EPOCH + datetime.timedelta(seconds=round(float(cell) * 86_400))
        return {"any": moment.date() if float(cell).is_integer() else moment}
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    text = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    clock = _TIME.search(text)
    found: Readings = {}
    for name, parts in _days(text[: clock.start()] if clock else text, order).items():
        with contextlib.suppress(ValueError, OverflowError):
            day = datetime.date(_year(parts[0]), int(parts[1]), int(parts[2]))
            found[name] = _moment(day, clock) if clock else day
    # The schema would take it for seconds since 1970.
    if not found and 0 < abs(_as_number(cell) or 0) < _LEAST_TIMESTAMP:
        raise InputError(f"{subject} is the number {cell}, not a date such as 2026-03-31.")
    return found


def _days(text: str, order: str | None) -> dict[str, tuple[str, ...]]:
    """Year, month and day, under each order that the spelling allows."""
    if match := _YEAR_FIRST.fullmatch(text):
        return {"any": tuple(filter(None, match.groups()))}
    text = _FILLER.sub("", _WEEKDAY.sub("", text))
    if match := _NUMERIC.fullmatch(text):
        first, separator, second, third = match.groups()
        if len(first) == 4:
            return {"any": (first, second, third)}
        found: dict[str, tuple[str, ...]] = {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
        }
        if len(first) == len(third) == 2 and (separator == "-" or order == "ymd"):
            found["ymd"] = (first, second, third)
        return found
    if _IN_WORDS.fullmatch(text):
        words = re.findall("[a-z]+", text)
        months = [n for n, m in enumerate(_MONTHS, 1) if words and m.startswith(words[0])]
        if len(words) == len(months) == 1 and len(words[0]) >= 3:
            day, year = re.findall(r"\d+", text)
            day, year = (year, day) if len(day) == 4 else (day, year)
            return {"any": (year, str(months[0]), day)}
    return {}


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError(text)
    return int(text) + (0 if len(text) == 4 else 2000 if int(text) < 69 else 1900)


def _moment(day: datetime.date, clock: re.Match[str]) -> datetime.datetime:
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    fraction, half, zone = clock.groups()[3:]
    if half:
        if not 1 <= hours <= 12:
            raise ValueError(clock[0])
        hours = hours % 12 + 12 * (half == "p")
    if (hours, minutes, seconds) == (24, 0, 0):
        day, hours = day + datetime.timedelta(days=1), 0
    offset = "" if not zone else zone if zone[0] in "+-" else "Z"
    time = f"{hours:02}:{minutes:02}:{seconds:02}.{fraction or 0}{offset}"
    return datetime.datetime.combine(day, datetime.time.fromisoformat(time))
