"""Dates to times and back. With dates, time counts working days from the start of the plan."""

import datetime
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

import tempra
from tempra import toolkit

WEEK = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
EVERY_DAY = " ".join(day[:3] for day in WEEK)
_LONGEST_CLOSURE = 366
_FIRST_DAY = np.datetime64(datetime.date.min)
# The numbers that spreadsheets, and those who write YYYYMMDD, have for this century's dates.
_DATE_LIKE = ((36_526, 73_050), (20_000_101, 20_991_231))
_GIVE_START = "Give the first day of the plan, as in --with start_date=2026-03-02."


def _weekday(word: str) -> int:
    found = [number for number, day in enumerate(WEEK) if day.lower().startswith(word)]
    if len(found) != 1:
        raise ValueError("name the days in English, as in Mon-Fri or Mon,Tue,Thu")
    return found[0]


def _working_days(given: Any) -> str:
    text = " ".join(map(str, given)) if isinstance(given, list | tuple | set) else str(given)
    text = re.sub(r"\s*(?:[-\u2013]|\bto\b)\s*", "-", text.lower())
    days = set()
    for span in re.findall(r"[\w-]+", text) or [""]:
        first, _, last = span.partition("-")
        begin, end = _weekday(first), _weekday(last or first)
        days |= {(begin + step) % 7 for step in range((end - begin) % 7 + 1)}
    return " ".join(WEEK[day][:3] for day in sorted(days))


WorkingDays = Annotated[str, BeforeValidator(_working_days)]


class Holiday(tempra.Row):
    date: Annotated[datetime.date, toolkit.Also("day", "from", "start", "holiday")]
    until: Annotated[datetime.date | None, toolkit.Also("to", "end")] = None

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if self.until and not 0 <= (self.until - self.date).days < _LONGEST_CLOSURE:
            raise ValueError(f"until must be within the year from {self.date}, not {self.until}")
        return self


class Calendar(NamedTuple):
    """Time 0 is the morning of the first working day from `start`."""

    start: datetime.date
    working_days: str
    holidays: tuple[Holiday, ...]

    def times(self, cells: Sequence[Any], *, at_end: bool = False) -> list[Any]:
        """The cells, with the time at which a day starts or ends in place of each date."""
        dates = [_day(cell) for cell in cells if isinstance(cell, datetime.date)]
        days = np.array([self.start, *dates], "datetime64[D]")
        days[1:] += int(at_end)
        counts = np.busday_count(_FIRST_DAY, days, busdaycal=self._in_numpy())
        times = iter((counts[1:] - counts[0]).tolist())
        return [next(times) if isinstance(cell, datetime.date) else cell for cell in cells]

    def days(self, times: Sequence[float]) -> list[str]:
        """The working day in which each time falls, as 2026-03-31."""
        whole = np.floor(np.array(times, float)).astype(np.int64)
        days = np.busday_offset(self.start, whole, "forward", busdaycal=self._in_numpy())
        return days.astype(str).tolist()

    def _in_numpy(self) -> Any:
        spans = [
            np.arange(np.datetime64(h.date), np.datetime64(h.until or h.date) + 1)
            for h in self.holidays
        ]
        return np.busdaycalendar(self.working_days, np.concatenate(spans) if spans else [])


def time_names(calendar: Calendar | None, times: Sequence[float]) -> list[str]:
    """Such as `time 12.5`, `Mon 2026-03-02`, or that with `+ 0.5` for the middle of the day."""
    if not calendar:
        return [f"time {time:.15g}" for time in times]
    names = []
    for time, day in zip(times, calendar.days(times), strict=True):
        weekday = WEEK[int((np.datetime64(day) - _FIRST_DAY).astype(int)) % 7]
        names.append(f"{weekday[:3]} {day}" + (f" + {time % 1:.6g}" if time % 1 else ""))
    return names


def _day(moment: datetime.date) -> datetime.date:
    return moment.date() if isinstance(moment, datetime.datetime) else moment


def calendar_of(instance: Any) -> Calendar | None:
    dates = (b.release for b in instance.blocks if isinstance(b.release, datetime.date))
    start = instance.start_date or min(map(_day, dates), default=None)
    return Calendar(start, instance.working_days, tuple(instance.holidays)) if start else None


class _Cell(NamedTuple):
    row: int
    block: str
    column: str
    value: Any

    def __str__(self) -> str:
        shown = f"{self.value:.15g}" if isinstance(self.value, float) else self.value
        return f"the {self.column} of block '{self.block}' is {shown}"

    def refusal(self, cause: str) -> tempra.InputError:
        return tempra.InputError(f"{self}, {cause}", table="blocks", row=self.row)


def _cells(instance: Any) -> Iterator[_Cell]:
    for row, block in enumerate(instance.blocks):
        for column in ("release", "due"):
            if value := getattr(block, column):
                yield _Cell(row, block.id, column, value)


def doubt_times(instance: Any) -> None:
    """Refuse dates that cannot be counted from a start, and warn of what may be misread."""
    cells = list(_cells(instance))
    dates = [cell for cell in cells if isinstance(cell.value, datetime.date)]
    numbers = [cell for cell in cells if not isinstance(cell.value, datetime.date)]
    date_like = [c for c in numbers if any(low <= c.value <= high for low, high in _DATE_LIKE)]
    shows_dates = any(isinstance(time, datetime.date) for time in instance.plan_times)
    needs_calendar = shows_dates or instance.holidays or instance.working_days != EVERY_DAY
    calendar = calendar_of(instance)
    if date_like and (calendar or needs_calendar):
        raise date_like[0].refusal("a number where time goes by dates. Write it as 2026-03-31.")
    if not calendar:
        if dates:
            raise dates[0].refusal(f"but no release is a date. {_GIVE_START}")
        if needs_calendar:
            raise tempra.InputError(
                f"working_days, holidays and dates in plan_times need a calendar. {_GIVE_START}"
            )
        if numbers and date_like == numbers:
            _warn(
                f"{numbers[0]}, which is read as a time. If it is a date, write it as 2026-03-31."
            )
        return
    if not instance.start_date:
        if numbers:
            raise numbers[0].refusal(f"a number among dates. It needs a day 0. {_GIVE_START}")
        if not all(block.release for block in instance.blocks):
            _warn(
                f"the plan starts on {calendar.start}, the earliest release, also for the blocks "
                "that have none. --with start_date=DATE sets another day."
            )
    timed = (
        c
        for c in dates
        if isinstance(c.value, datetime.datetime) and c.value.time() != datetime.time()
    )
    if cell := next(timed, None):
        _warn(f"{cell}. Only the day is read, and durations count in days.")


def _warn(text: str) -> None:
    warnings.warn(text, stacklevel=2)
