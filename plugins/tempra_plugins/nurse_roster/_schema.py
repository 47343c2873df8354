"""The ward's tables, and the arrays in which the terms look them up."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_STAFF = 1_000
MOST_DAYS = 1_000
MOST_SHIFTS = 100
MOST_CHOICES = 5_000_000  # staff x days x shifts
_MOST_ROWS = 200_000
_NO_LIMIT = 10**9

Count = Annotated[int, Field(ge=0, le=_NO_LIMIT)]
NurseId = Annotated[str, toolkit.Ref("staff"), toolkit.Also("staff", "employee")]
ShiftId = Annotated[str, toolkit.Ref("shifts")]


class Nurse(tempra.Row):
    id: str
    min_minutes: Count = 0
    max_minutes: Count = _NO_LIMIT
    min_run: Count = 0
    max_run: Count = _NO_LIMIT
    min_rest: Count = 0
    max_weekends: Count = _NO_LIMIT


class Shift(tempra.Row):
    id: str
    minutes: int = Field(ge=0, le=10_000)
    not_followed_by: Annotated[list[str], toolkit.Ref("shifts")] = Field(default_factory=list)


class Cover(tempra.Row):
    day: Count
    shift: ShiftId
    needed: int = Field(ge=0, le=100_000)
    under_cost: Count = 100
    over_cost: Count = 1


class Limit(tempra.Row):
    nurse: NurseId
    shift: ShiftId
    most: Count


class DayOff(tempra.Row):
    nurse: NurseId
    day: Count


class Request(tempra.Row):
    nurse: NurseId
    day: Count
    shift: ShiftId
    wanted: bool
    cost: Count = 1


class Ward(tempra.Instance):
    staff: list[Nurse] = Field(max_length=MOST_STAFF)
    shifts: list[Shift] = Field(max_length=MOST_SHIFTS)
    cover: list[Cover] = Field(max_length=MOST_DAYS * MOST_SHIFTS)
    limits: list[Limit] = Field(default_factory=list, max_length=MOST_STAFF * MOST_SHIFTS)
    days_off: list[DayOff] = Field(default_factory=list, max_length=_MOST_ROWS)
    requests: list[Request] = Field(default_factory=list, max_length=_MOST_ROWS)
    days: int = Field(ge=1, le=MOST_DAYS, description="How many days. Day 0 is a Monday.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (choices := len(self.staff) * self.days * len(self.shifts)) > MOST_CHOICES:
            message = f"staff x days x shifts is {choices:,}; the limit is {MOST_CHOICES:,}."
            raise tempra.InputError(message)
        for row, nurse in enumerate(self.staff):
            if nurse.min_minutes > nurse.max_minutes:
                message = f"min_minutes is {nurse.min_minutes}, which is above max_minutes."
                raise tempra.InputError(message, table="staff", row=row)
        for table in ("cover", "days_off", "requests"):
            for row, entry in enumerate(getattr(self, table)):
                if entry.day >= self.days:
                    message = f"day is {entry.day}, but the days are 0 to {self.days - 1}."
                    raise tempra.InputError(message, table=table, row=row)
        _require_once("cover", [f"day {c.day} and shift '{c.shift}'" for c in self.cover])
        _require_once("limits", [f"'{m.nurse}' and shift '{m.shift}'" for m in self.limits])
        worst = sum(c.needed * c.under_cost + len(self.staff) * c.over_cost for c in self.cover)
        toolkit.require_exact(worst + sum(request.cost for request in self.requests))
        return self


def _require_once(table: str, keys: list[str]) -> None:
    first_rows: dict[str, int] = {}
    for row, key in enumerate(keys):
        if first_rows.setdefault(key, row) != row:
            raise tempra.InputError(f"a second row for {key}.", table=table, row=row)


def lookups(ward: Ward) -> dict[str, Any]:
    """The tables of links as arrays by nurse, day and shift."""
    nurses = {nurse.id: row for row, nurse in enumerate(ward.staff)}
    shifts = {shift.id: row for row, shift in enumerate(ward.shifts)}
    needed, under, over = np.zeros((3, ward.days, len(shifts)), np.int64)
    for cover in ward.cover:
        at = cover.day, shifts[cover.shift]
        needed[at], under[at], over[at] = cover.needed, cover.under_cost, cover.over_cost
    refusal = np.zeros((len(nurses), ward.days, len(shifts) + 1), np.int64)  # the last is "off"
    for request in ward.requests:
        is_asked_for = np.arange(len(shifts) + 1) == shifts[request.shift]
        refusal[nurses[request.nurse], request.day, is_asked_for != request.wanted] += request.cost
    most = np.full((len(nurses), len(shifts)), _NO_LIMIT)
    for limit in ward.limits:
        most[nurses[limit.nurse], shifts[limit.shift]] = limit.most
    is_off = np.zeros((len(nurses), ward.days), bool)
    for day_off in ward.days_off:
        is_off[nurses[day_off.nurse], day_off.day] = True
    is_barred = np.zeros((len(shifts), len(shifts)), bool)
    for row, shift in enumerate(ward.shifts):
        is_barred[row, [shifts[name] for name in shift.not_followed_by]] = True
    return {
        "needed": needed,
        "under": under,
        "over": over,
        "refusal": refusal[:, :, :-1],
        "refusal_if_off": refusal[:, :, -1],
        "most": most,
        "is_off": is_off,
        "is_barred": is_barred,
    }
