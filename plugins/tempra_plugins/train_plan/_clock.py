"""Times of day: minutes after midnight in instances and plans, whole seconds in the search."""

import math
from typing import Annotated

from pydantic import AfterValidator, Field

from tempra import toolkit

LATEST_MINUTE = 48 * 60

Minutes = Annotated[
    toolkit.Minutes,
    Field(ge=0, le=LATEST_MINUTE),
    AfterValidator(lambda minutes: round(minutes * 60) / 60),
]


def seconds(minutes: float) -> int:
    """Whole seconds, rounded up so that a least time is always kept."""
    return math.ceil(minutes * 60 - 1e-6)


def clock_text(minutes: float) -> str:
    """HH:MM:SS, with hours that go on past 24."""
    total = round(minutes * 60)
    return f"{total // 3600:02}:{total // 60 % 60:02}:{total % 60:02}"
