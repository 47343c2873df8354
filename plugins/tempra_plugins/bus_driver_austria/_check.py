"""The independent checker."""

import itertools
from typing import Any, NamedTuple

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver_austria._schema import Leg, Network


class Duty(tempra.Row):
    pieces: list[str]


class Schedule(tempra.Row):
    duties: list[Duty]


class Pause(NamedTuple):
    """What lies between two legs in a row. The free time comes first, and then the ride."""

    before: Leg
    after: Leg
    distance: int

    @property
    def gap(self) -> float:
        return self.after.start - self.before.end

    @property
    def is_change(self) -> bool:
        return self.before.tour != self.after.tour

    @property
    def is_move(self) -> bool:
        return self.before.to != self.after.origin

    @property
    def ride(self) -> int:
        return self.distance if self.is_move else 0

    @property
    def free(self) -> float:
        return self.gap - self.ride


class Shift:
    """A duty as its driver works it."""

    def __init__(self, instance: Network, rows: dict[str, int], legs: list[Leg]) -> None:
        self.legs = legs = sorted(legs, key=lambda leg: leg.start)
        self.pauses = [
            Pause(a, b, int(instance.distances[rows[a.to], rows[b.origin]]))
            for a, b in itertools.pairwise(legs)
        ]
        self.sign_on = legs[0].start - instance.places[rows[legs[0].origin]].start_work
        self.sign_off = legs[-1].end + instance.places[rows[legs[-1].to]].end_work
        self.span = self.sign_off - self.sign_on
        self.splits = [pause for pause in self.pauses if pause.free >= 180]
        self.rests = [pause for pause in self.pauses if 15 <= pause.free < 180]
        self.has_proper_rests = any(rest.free >= 30 for rest in self.rests) and any(
            self._on_duty_before(rest) <= 360 for rest in self.rests
        )
        self.work = self.span - sum(split.free for split in self.splits) - self._unpaid()
        self.changes = sum(pause.is_change for pause in self.pauses)
        self.rides = sum(pause.ride for pause in self.pauses)
        self.cost = (
            2 * max(self.work, 390)
            + self.span
            + self.rides
            + 30 * self.changes
            + 180 * len(self.splits)
        )

    def _on_duty_before(self, rest: Pause) -> float:
        away = sum(split.free for split in self.splits if split.before.end < rest.before.end)
        return rest.before.end - self.sign_on - away

    def _central(self, margin: int) -> list[float]:
        """How much of each rest lies this far from both ends of the span."""
        return [
            rest.free
            - max(0, self.sign_on + margin - rest.before.end)
            - max(0, rest.before.end + rest.free + margin - self.sign_off)
            for rest in self.rests
        ]

    def _unpaid(self) -> float:
        if not self.has_proper_rests:
            return 0
        most = 90 if any(part >= 30 for part in self._central(180)) else 60
        return min(most, sum(part for part in self._central(120) if part >= 15))

    def _driving_blocks(self) -> list[float]:
        blocks = [self.legs[0].end - self.legs[0].start]
        gaps: list[float] = []
        for pause in self.pauses:
            gaps = sorted([*gaps, pause.gap], reverse=True)
            if any(gap >= least for gap, least in zip(gaps, (30, 20, 15), strict=False)):
                blocks.append(0)
                gaps = []
            blocks[-1] += pause.after.end - pause.after.start
        return blocks

    def faults(self) -> list[str]:
        faults = [
            f"legs '{pause.before.id}' and '{pause.after.id}' are {pause.gap:g} minutes apart "
            f"and need {needed}"
            for pause in self.pauses
            if pause.gap < (needed := pause.distance if pause.is_change or pause.is_move else 0)
        ]
        blocks = self._driving_blocks()
        limits = {
            "span": (self.span, 840),
            "driving": (sum(blocks), 540),
            "longest driving block": (max(blocks), 240),
            "work": (self.work, 600),
        }
        faults += [
            f"its {name} is {n:g}, over {most}" for name, (n, most) in limits.items() if n > most
        ]
        if self.work >= 360 and not self.has_proper_rests:
            faults.append(f"its work of {self.work:g} needs proper rests")
        if self.work > 540 and sum(rest.free for rest in self.rests) < 45:
            faults.append(f"its work of {self.work:g} needs 45 minutes of rest")
        return faults


def shifts(instance: Network, solution: Any) -> dict[int, Shift]:
    """By the duty's number, from 1. An empty duty only holds the place of a pinned one."""
    legs = {leg.id: leg for leg in instance.legs}
    rows = {place.id: row for row, place in enumerate(instance.places)}
    return {
        number: Shift(instance, rows, [legs[name] for name in duty["pieces"]])
        for number, duty in enumerate(solution["duties"], 1)
        if duty["pieces"]
    }


def check(instance: Network, solution: Any) -> tempra.Verdict:
    listed = [name for duty in solution["duties"] for name in duty["pieces"]]
    if faults := toolkit.sequence_violations(listed, (leg.id for leg in instance.legs), "leg"):
        return tempra.Verdict(violations=faults)
    worked = shifts(instance, solution)
    faults = [f"duty {n}: {fault}" for n, shift in worked.items() for fault in shift.faults()]
    metrics = {
        "drivers": len(worked),
        "work": int(sum(shift.work for shift in worked.values())),
        "rides": sum(shift.rides for shift in worked.values()),
        "vehicle_changes": sum(shift.changes for shift in worked.values()),
        "splits": sum(len(shift.splits) for shift in worked.values()),
    }
    return tempra.Verdict(int(sum(shift.cost for shift in worked.values())), metrics, faults)
