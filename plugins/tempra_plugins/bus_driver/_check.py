"""The independent checker."""

import itertools
from collections import Counter
from typing import Any, NamedTuple

import tempra
from tempra_plugins.bus_driver._schema import (
    DUTY_TYPES,
    MIDDLE_ENDS_AFTER,
    MIDDLE_STARTS_BEFORE,
    TYPE_STARTS,
    BusDriver,
    Piece,
)
from tempra_plugins.bus_driver._times import DAY


class Shift(NamedTuple):
    """A duty as its driver works it."""

    pieces: list[Piece]
    gaps: list[int]
    sign_on: int
    sign_off: int
    type: str

    @property
    def working_time(self) -> int:
        return self.sign_off - self.sign_on


def shifts(instance: BusDriver, solution: Any) -> list[Shift]:
    by_id = {piece.id: piece for piece in instance.pieces}
    return [_shift(instance, [by_id[n] for n in duty["pieces"]]) for duty in solution["duties"]]


def _shift(instance: BusDriver, pieces: list[Piece]) -> Shift:
    pieces = sorted(pieces, key=lambda piece: piece.start)
    gaps = [after.start - before.end for before, after in itertools.pairwise(pieces)]
    start, end = pieces[0].start, pieces[-1].end
    begun = [name for name, at in zip(DUTY_TYPES, TYPE_STARTS, strict=False) if start % DAY >= at]
    name = begun[-1] if begun else "night"
    spans_the_peaks = start < MIDDLE_STARTS_BEFORE and end > MIDDLE_ENDS_AFTER
    if spans_the_peaks and max(gaps, default=0) >= instance.middle_break:
        name = "middle"
    return Shift(pieces, gaps, start - instance.sign_on, end + instance.sign_off, name)


class _Rules:
    def __init__(self, instance: BusDriver) -> None:
        self.instance = instance
        self.travel = {(row.to, row.origin): row.minutes for row in instance.travel}
        self.travel |= {(row.origin, row.to): row.minutes for row in instance.travel}
        blocks: dict[str, list[Piece]] = {}
        for piece in sorted(instance.pieces, key=lambda piece: (piece.start, piece.end)):
            if piece.vehicle:
                blocks.setdefault(piece.vehicle, []).append(piece)
        self.stays_aboard = {
            (before.id, after.id)
            for block in blocks.values()
            for before, after in itertools.pairwise(block)
        }

    def connection_fault(self, before: Piece, after: Piece) -> str | None:
        gap, pair = after.start - before.end, f"pieces '{before.id}' and '{after.id}'"
        if gap < 0:
            return f"{pair} overlap"
        if (before.id, after.id) in self.stays_aboard:
            return None
        travel: int | None = 0
        if before.to and after.origin:
            unlisted = 0 if before.to == after.origin else self.instance.travel_time
            travel = self.travel.get((before.to, after.origin), unlisted)
        if travel is None:
            return f"between {pair} there is no way from '{before.to}' to '{after.origin}'"
        needed = max(travel, self.instance.min_connection)
        return f"{pair} are {gap} minutes apart and need {needed}" if gap < needed else None

    def faults(self, shift: Shift) -> list[str]:
        rules, pairs = self.instance, list(itertools.pairwise(shift.pieces))
        faults = [fault for pair in pairs if (fault := self.connection_fault(*pair))]
        stretches = [0]
        for piece, gap in zip(shift.pieces, [*shift.gaps, 0], strict=True):
            stretches[-1] += piece.end - piece.start
            if gap >= rules.break_time:
                stretches.append(0)
        has_own_limit = shift.type == "middle" and rules.middle_spread is not None
        amounts = {
            "middle_spread" if has_own_limit else "max_time": shift.working_time,
            "max_driving": sum(stretches),
            "max_driving_without_break": max(stretches),
            "max_spells": 1 + sum((a.id, b.id) not in self.stays_aboard for a, b in pairs),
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


def check(instance: BusDriver, solution: Any) -> tempra.Verdict:
    if faults := _cover_faults(instance, solution):
        return tempra.Verdict(violations=faults)
    worked, rules = shifts(instance, solution), _Rules(instance)
    for number, shift in enumerate(worked, 1):
        faults += [f"duty {number}: {fault}" for fault in rules.faults(shift)]
    types = Counter(shift.type for shift in worked)
    for name in DUTY_TYPES:
        fewest, most = instance.type_limits(name)
        if types[name] < fewest:
            faults.append(f"{types[name]} {name} duties are fewer than min_{name} ({fewest})")
        if types[name] > most:
            faults.append(f"{types[name]} {name} duties are more than max_{name} ({most})")
    overtime = sum(max(0, shift.working_time - instance.normal_time) for shift in worked)
    idle = sum(max(0, instance.normal_time - s.working_time) + sum(s.gaps) for s in worked)
    metrics = {
        "drivers": len(worked),
        "cost": overtime + idle,
        "overtime": overtime,
        "idle_time": idle,
        "working_time": sum(shift.working_time for shift in worked),
        "duty_types": {name: types[name] for name in DUTY_TYPES},
    }
    return tempra.Verdict(len(worked) * instance.driver_weight + overtime + idle, metrics, faults)
