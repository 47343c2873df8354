"""The independent checker."""

import itertools
import warnings
from collections import Counter
from typing import Any

import tempra
from tempra_plugins.bus_driver._schema import DUTY_TYPES, EMPTY_RUN, BusDriver
from tempra_plugins.bus_driver._shifts import Gap, Shift, shifts
from tempra_plugins.bus_driver._times import clock

_MOST_NAMED = 3


def _connection_fault(rules: BusDriver, gap: Gap) -> str | None:
    before, after = gap.before, gap.after
    pair = f"pieces '{before.id}' and '{after.id}'"
    if gap.minutes < 0:
        return f"{pair} overlap"
    if before.agency != after.agency and not rules.mix_agencies:
        return f"{pair} are of different agencies, and mix_agencies is not set"
    if before.mode != after.mode and not rules.mix_modes:
        return f"{pair} are of different modes, and mix_modes is not set"
    if gap.stays_aboard:
        return None
    if gap.travel is None:
        return f"between {pair} there is no way from '{before.to}' to '{after.origin}'"
    if gap.minutes < (needed := max(gap.travel, rules.min_connection)):
        return f"{pair} are {gap.minutes} minutes apart and need {needed}"
    return None


def _stretches(shift: Shift) -> list[int]:
    """The driving between breaks."""
    stretches = [0]
    for piece, gap in itertools.zip_longest(shift.pieces, shift.gaps):
        stretches[-1] += piece.end - piece.start
        if gap and gap.rest:
            stretches.append(0)
    return stretches


def duty_faults(rules: BusDriver, shift: Shift) -> list[str]:
    faults = [fault for gap in shift.gaps if (fault := _connection_fault(rules, gap))]
    if shift.home is None:
        by = " by way of a depot" if rules.depots else ""
        ends = f"from '{shift.pieces[-1].to}' back to '{shift.pieces[0].origin}'"
        faults.append(f"there is no way {ends}{by}")
    has_own_limit = shift.type == "middle" and rules.middle_spread is not None
    amounts = {
        "middle_spread" if has_own_limit else "max_time": shift.working_time,
        "max_driving": sum(_stretches(shift)),
        "max_driving_without_break": max(_stretches(shift)),
        "max_spells": 1 + shift.changes,
    }
    for setting, amount in amounts.items():
        limit = getattr(rules, setting)
        if limit is not None and amount > limit:
            faults.append(f"{amount} is more than {setting} ({limit})")
    if shift.working_time < rules.min_time:
        faults.append(f"{shift.working_time} is less than min_time ({rules.min_time})")
    return faults


def _cover_faults(instance: BusDriver, solution: Any) -> list[str]:
    duties = [duty["pieces"] for duty in solution["duties"]]
    held = Counter(itertools.chain(*duties))
    faults = [f"duty {number} is empty" for number, duty in enumerate(duties, 1) if not duty]
    for piece in instance.pieces:
        if (times := held.pop(piece.id, 0)) != 1:
            faults.append(f"piece '{piece.id}' is in {times or 'no'} duties")
    return faults + [f"'{name}' is no piece of this instance" for name in held]


def _driverless_runs(instance: BusDriver, worked: list[Shift]) -> list[str]:
    driven = {gap.before.id for shift in worked for gap in shift.gaps if gap.stays_aboard}
    return [
        f"vehicle '{before.vehicle}' from '{before.to}' ({clock(before.end)}, after piece "
        f"'{before.id}') to '{after.origin}' ({clock(after.start)})"
        for before, after, _ in instance.empty_runs()
        if before.id not in driven
    ]


def _warn_before_posting(instance: BusDriver, worked: list[Shift], driverless: list[str]) -> None:
    if count := len(driverless):
        more = "; metrics.driverless_runs has all" if count > _MOST_NAMED else ""
        advice = "The timetable leaves no time to drive there."
        if not instance.drive_empty_runs:
            advice = "--with drive_empty_runs=true makes each a piece of work."
        warnings.warn(
            f"{count} empty run{'s have' if count > 1 else ' has'} no driver: "
            f"{'; '.join(driverless[:_MOST_NAMED])}{more}. {advice}",
            stacklevel=2,
        )
    # Routes tell a real timetable, such as a feed's, from a benchmark that has no breaks.
    has_routes = any(piece.route not in (None, "", EMPTY_RUN) for piece in instance.pieces)
    if has_routes and instance.max_driving_without_break is None:
        longest = max(max(_stretches(shift)) for shift in worked)
        warnings.warn(
            f"no break rule is set, and a driver drives {clock(longest)} without a break. Set one, "
            "as in --with max_driving_without_break=4:30.",
            stacklevel=2,
        )


def check(instance: BusDriver, solution: Any) -> tempra.Verdict:
    if faults := _cover_faults(instance, solution):
        return tempra.Verdict(violations=faults)
    worked = shifts(instance, solution)
    for number, shift in enumerate(worked, 1):
        faults += [f"duty {number}: {fault}" for fault in duty_faults(instance, shift)]
    types = Counter(shift.type for shift in worked)
    for name in DUTY_TYPES:
        fewest, most = instance.type_limits(name)
        if types[name] < fewest:
            faults.append(f"{types[name]} {name} duties are fewer than min_{name} ({fewest})")
        if types[name] > most:
            faults.append(f"{types[name]} {name} duties are more than max_{name} ({most})")
    paid = [shift.working_time - shift.unpaid for shift in worked]
    overtime = sum(max(0, time - instance.normal_time) for time in paid)
    idle = sum(max(0, instance.normal_time - time) for time in paid)
    idle += sum(sum(gap.minutes for gap in s.gaps) + s.commute - s.unpaid for s in worked)
    changes = sum(shift.changes for shift in worked)
    cost = overtime + idle + instance.change_cost * changes
    metrics: dict[str, Any] = {
        "drivers": len(worked),
        "cost": cost,
        "overtime": overtime,
        "idle_time": idle,
        "working_time": sum(shift.working_time for shift in worked),
        "duty_types": {name: types[name] for name in DUTY_TYPES},
    }
    if instance.unpaid_break:
        metrics["paid_time"] = sum(paid)
    if instance.change_cost:
        metrics["changes"] = changes
    if driverless := _driverless_runs(instance, worked):
        metrics["driverless_runs"] = driverless
    if not faults:
        _warn_before_posting(instance, worked, driverless)
    return tempra.Verdict(len(worked) * instance.driver_weight + cost, metrics, faults)
