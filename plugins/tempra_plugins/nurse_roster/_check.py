"""The independent checker. It reads the tables themselves, and shares no code with the terms."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any

import tempra
from tempra_plugins.nurse_roster._schema import Nurse, Ward

Line = list[str | None]


class Roster(tempra.Row):
    roster: dict[str, Line]


def check(ward: Ward, solution: Any) -> tempra.Verdict:
    """The shape has seen to it that each nurse has a known shift, or none, on each day."""
    roster: dict[str, Line] = solution["roster"]
    if violations := list(_violations(ward, roster)):
        return tempra.Verdict(violations=violations)
    on_duty = Counter(entry for line in roster.values() for entry in enumerate(line))
    cost = short = 0
    for cover in ward.cover:
        spare = on_duty[cover.day, cover.shift] - cover.needed
        short += max(0, -spare)
        cost += max(0, -spare) * cover.under_cost + max(0, spare) * cover.over_cost
    refused = [r.cost for r in ward.requests if (roster[r.nurse][r.day] == r.shift) != r.wanted]
    return tempra.Verdict(
        cost + sum(refused), {"unfilled_shifts": short, "refused_requests": len(refused)}
    )


def _violations(ward: Ward, roster: dict[str, Line]) -> Iterator[str]:
    for day_off in ward.days_off:
        if roster[day_off.nurse][day_off.day] is not None:
            yield f"'{day_off.nurse}' works on day {day_off.day}, a day off"
    for limit in ward.limits:
        if (count := roster[limit.nurse].count(limit.shift)) > limit.most:
            yield f"'{limit.nurse}' works '{limit.shift}' {count} times, over {limit.most}"
    for nurse in ward.staff:
        yield from (f"'{nurse.id}' {fault}" for fault in _faults(ward, nurse, roster[nurse.id]))


def _faults(ward: Ward, nurse: Nurse, line: Line) -> Iterator[str]:
    shifts = {shift.id: shift for shift in ward.shifts}
    worked = {day: shifts[name] for day, name in enumerate(line) if name is not None}
    for day, shift in worked.items():
        if day + 1 in worked and worked[day + 1].id in shift.not_followed_by:
            yield f"has '{line[day + 1]}' after '{shift.id}' on day {day + 1}"
    minutes = sum(shift.minutes for shift in worked.values())
    if not nurse.min_minutes <= minutes <= nurse.max_minutes:
        yield f"works {minutes} minutes, not {nurse.min_minutes} to {nurse.max_minutes}"
    if (weekends := len({day // 7 for day in worked if day % 7 >= 5})) > nurse.max_weekends:
        yield f"works {weekends} weekends, over {nurse.max_weekends}"
    for works, run in itertools.groupby(range(ward.days), worked.__contains__):
        days = list(run)
        is_inside = days[0] != 0 and days[-1] != ward.days - 1
        is_short = is_inside and len(days) < (nurse.min_run if works else nurse.min_rest)
        if is_short or (works and len(days) > nurse.max_run):
            yield f"{'works' if works else 'rests'} {len(days)} days in a row from day {days[0]}"
