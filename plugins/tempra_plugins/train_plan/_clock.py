"""Times of day: minutes after midnight in instances and plans, whole seconds in the search."""

import datetime
import math
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

LATEST_MINUTE = 48 * 60
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?", re.I)
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


def _as_minutes(value: Any) -> Any:
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value -= _EXCEL_DAY_ZERO  # how a spreadsheet's 25:10 arrives
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, datetime.time):
        return 60 * value.hour + value.minute + (value.second + value.microsecond / 1e6) / 60
    if not (isinstance(value, str) and ":" in value):
        return value
    match = _CLOCK.fullmatch(value.strip())
    if not match or (match[4] and int(match[1]) > 12):
        raise ValueError("write a time as 6:30, 06:30:00, 25:10 or minutes after midnight")
    hour = int(match[1]) % 12 + 12 * (match[4] in "pP") if match[4] else int(match[1])
    return 60 * hour + int(match[2]) + float(match[3] or 0) / 60


Minutes = Annotated[
    float,
    Field(ge=0, le=LATEST_MINUTE),
    BeforeValidator(_as_minutes),
    AfterValidator(lambda minutes: round(minutes * 60) / 60),
]


def seconds(minutes: float) -> int:
    """Whole seconds, rounded up so that a least time is always kept."""
    return math.ceil(minutes * 60 - 1e-6)


def clock_text(minutes: float) -> str:
    """HH:MM:SS, with hours that go on past 24."""
    total = round(minutes * 60)
    return f"{total // 3600:02}:{total // 60 % 60:02}:{total % 60:02}"
