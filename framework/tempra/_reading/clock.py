"""Times as people and spreadsheets write them."""

import datetime
import re
from typing import Annotated, Any

from pydantic import BeforeValidator

_CLOCK = re.compile(
    r"(?:(\d) days?, )?(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?\s*(?:([ap])\.?m\.?)?"
)
_WITHOUT_COLON = re.compile(r"0\d[0-5]\d")
# A spreadsheet stores 25:10 as a moment on the second day of its calendar.
_SPREADSHEET_EPOCHS = {
    1899: datetime.datetime(1899, 12, 30),
    1900: datetime.datetime(1899, 12, 31),
    1904: datetime.datetime(1904, 1, 1),
}


def _as_minutes(value: Any) -> Any:
    if isinstance(value, str):
        return _from_text(value)
    if isinstance(value, datetime.datetime) and value.year in _SPREADSHEET_EPOCHS:
        value = value.replace(tzinfo=None) - _SPREADSHEET_EPOCHS[value.year]
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    elif isinstance(value, bool | datetime.date):
        raise ValueError("give minutes, or a time such as 6:30 without a date")
    return round(value.total_seconds()) / 60 if isinstance(value, datetime.timedelta) else value


def _from_text(text: str) -> str | float:
    if _WITHOUT_COLON.fullmatch(text):
        raise ValueError(f"write {text[:2]}:{text[2:]} for a time, or {int(text)} for minutes")
    if ":" not in text:
        return text
    match = _CLOCK.fullmatch(text.strip().lower())
    if not match or (match[5] and not 1 <= int(match[2]) <= 12):
        raise ValueError("not a time such as 6:30, 06:30:00 or 25:10")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[:4])
    if match[5]:
        hours = hours % 12 + (12 if match[5] == "p" else 0)
    return (days * 24 + hours) * 60 + minutes + seconds / 60


Minutes = Annotated[float, BeforeValidator(_as_minutes)]
"""A field of minutes that also takes 6:30, 06:30:00, 25:10, 6:30 pm and a spreadsheet's times."""
