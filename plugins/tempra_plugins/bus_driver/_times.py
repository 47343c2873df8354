"""Times as people write them, to whole minutes after midnight and back."""

import datetime
import re
from typing import Any

DAY = 1440
_CLOCK = re.compile(
    r"(?:(\d) days?, )?(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.0*)?)?\s*([ap]m)?", re.ASCII
)
# A spreadsheet stores 25:10 as a moment on the second day of its calendar.
_SPREADSHEET_EPOCHS = {
    1899: datetime.datetime(1899, 12, 30),
    1900: datetime.datetime(1899, 12, 31),
    1904: datetime.datetime(1904, 1, 1),
}


def is_dated(value: Any) -> bool:
    """Whether a cell holds a real date, and not merely a time past 24:00."""
    return isinstance(value, datetime.datetime) and value.year not in _SPREADSHEET_EPOCHS


def minutes(value: Any) -> Any:
    """A clock time or a spreadsheet's time as minutes. Numbers are left to the schema."""
    if isinstance(value, bool):
        raise ValueError("give minutes, or a time such as 6:30")
    if isinstance(value, datetime.datetime) and not is_dated(value):
        value = value.replace(tzinfo=None) - _SPREADSHEET_EPOCHS[value.year]
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
    elif isinstance(value, str) and ":" in value:
        seconds = clock_seconds(value)
    else:
        return value
    if seconds % 60:
        raise ValueError("times must be whole minutes")
    return seconds // 60


def clock_seconds(text: str) -> int:
    """The seconds after midnight of 6:30, 06:30:00, 25:10 or 6:30 pm."""
    match = _CLOCK.fullmatch(text.strip().lower())
    if not match or (match[5] and not 1 <= int(match[2]) <= 12):
        raise ValueError("not a time such as 6:30, 06:30:00 or 25:10")
    days, hours, mins, seconds = (int(part or 0) for part in match.groups()[:4])
    if match[5]:
        hours = hours % 12 + (12 if match[5] == "pm" else 0)
    return ((days * 24 + hours) * 60 + mins) * 60 + seconds


def clock(time: float) -> str:
    """Minutes as hh:mm, which may pass 24:00. A time on the evening before shows as that clock."""
    hours, mins = divmod(round(time) if time >= 0 else round(time) % DAY, 60)
    return f"{hours:02}:{mins:02}"
