"""Which of a feed's trips run on a date."""

import datetime
import re
from collections.abc import Collection, Iterator
from typing import Any

import tempra
from tempra_plugins.bus_driver._feed import Feed, Record

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_ADDED, _REMOVED = "1", "2"
_NEAREST = 3


def _day(text: str) -> int | None:
    """The ordinal of 20250602 or 2025-06-02."""
    match = re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)", text, re.ASCII)
    try:
        return datetime.date(*map(int, match.groups())).toordinal() if match else None
    except ValueError:
        return None


def _day_asked(date: Any) -> int | None:
    return date.toordinal() if isinstance(date, datetime.date) else None


def _day_in(record: Record, text: str) -> int:
    if (day := _day(text)) is None:
        raise record.fault(f"'{text[:30]}' is not a date such as 20250602")
    return day


def _name(day: int) -> str:
    return f"{datetime.date.fromordinal(day)} ({_WEEKDAYS.split()[(day - 1) % 7].title()})"


class Calendar:
    def __init__(self, feed: Feed, services: Collection[str]) -> None:
        """Only the `services` that have trips count."""
        self._path = feed.path
        self.listed: set[str] = set()
        self._weekly: list[tuple[str, int, int, list[str]]] = []
        self._exceptions: dict[int, dict[str, str]] = {}
        if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
            raise tempra.InputError(f"{feed.path}: it has no calendar.txt or calendar_dates.txt.")
        for record in feed.records("calendar.txt", f"service_id start_date end_date {_WEEKDAYS}"):
            service, first, last, *runs = record.cells
            self.listed.add(service)
            if not set(runs) <= {"0", "1"}:
                raise record.fault("each weekday must be 0 or 1")
            if service in services and "1" in runs:
                self._weekly.append((service, _day_in(record, first), _day_in(record, last), runs))
        for record in feed.records("calendar_dates.txt", "service_id date exception_type"):
            service, date, change = record.cells
            self.listed.add(service)
            if change not in (_ADDED, _REMOVED):
                raise record.fault("exception_type must be 1 or 2")
            if service in services:
                self._exceptions.setdefault(_day_in(record, date), {})[service] = change

    def _running(self, day: int) -> set[str]:
        usual = {
            service
            for service, first, last, runs in self._weekly
            if first <= day <= last and runs[(day - 1) % 7] == "1"
        }
        changes = self._exceptions.get(day, {})
        return {name for name in usual | changes.keys() if changes.get(name) != _REMOVED}

    def _days_near(self, day: int) -> Iterator[int]:
        """Days with service, among which are the nearest to `day`."""
        candidates = set(self._exceptions)
        for _, first, last, _ in self._weekly:
            middle = min(max(day, first), last)
            candidates.update(range(max(first, middle - 21), min(last, middle + 21) + 1))
        return filter(
            self._running, sorted(candidates, key=lambda other: (abs(other - day), other))
        )

    def running_on(self, date: Any) -> set[str]:
        day = _day_asked(date)
        return set() if day is None else self._running(day)

    def services_on(self, date: Any) -> set[str]:
        """As `running_on`, but a date without service is refused."""
        if running := self.running_on(date):
            return running
        day = _day_asked(date)
        first, last = (next(self._days_near(end), 0) for end in (1, datetime.date.max.toordinal()))
        if not first:
            raise tempra.InputError(f"{self._path}: its calendar gives these trips no date.")
        span = f"There is service from {_name(first)} to {_name(last)}"
        if day is None:
            cause = "a GTFS feed needs a date" if date is None else f"'{date}' is not a date"
            example = datetime.date.fromordinal(first)
            raise tempra.InputError(f"{self._path}: {cause}; give --with date={example}. {span}.")
        nearest = sorted(d for d, _ in zip(self._days_near(day), range(_NEAREST), strict=False))
        raise tempra.InputError(
            f"{self._path}: no service on {_name(day)}. {span}; the nearest dates are "
            f"{', '.join(map(_name, nearest))}."
        )
