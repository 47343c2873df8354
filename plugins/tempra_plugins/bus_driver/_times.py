"""Times as people write them, to whole minutes after midnight and back."""

import datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from tempra import toolkit

DAY = 1440
_MINUTES: TypeAdapter[float] = TypeAdapter(toolkit.Minutes)
# A spreadsheet stores 25:10 as a moment at the start of its calendar.
_LAST_SPREADSHEET_EPOCH = 1904


def is_dated(value: Any) -> bool:
    """Whether a cell holds a real date, and not merely a time past 24:00."""
    return isinstance(value, datetime.datetime) and value.year > _LAST_SPREADSHEET_EPOCH


def _read(value: Any) -> float:
    try:
        return _MINUTES.validate_python(value)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from error


def minutes(value: Any) -> Any:
    """A number, a clock time or a spreadsheet's time as whole minutes."""
    if type(value) is int:
        return value
    if not (count := _read(value)).is_integer():
        raise ValueError("times must be whole minutes")
    return int(count) if count >= 0 else value  # the schema refuses it as it was written


def clock_seconds(text: str) -> int:
    """The seconds after midnight of a time in a feed, where a bare number means nothing."""
    if ":" not in text:
        raise ValueError("not a time such as 06:30:00")
    return round(60 * _read(text))


def clock(time: float) -> str:
    """Minutes as hh:mm, which may pass 24:00. A time on the evening before shows as that clock."""
    hours, mins = divmod(round(time) if time >= 0 else round(time) % DAY, 60)
    return f"{hours:02}:{mins:02}"
