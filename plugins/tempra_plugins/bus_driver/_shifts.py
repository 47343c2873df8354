"""Duties as their drivers work them, for the checker and the run sheets."""

import functools
import itertools
from typing import Any, NamedTuple

from tempra_plugins.bus_driver._schema import (
    DUTY_TYPES,
    MIDDLE_ENDS_AFTER,
    MIDDLE_STARTS_BEFORE,
    TYPE_STARTS,
    BusDriver,
    Piece,
)
from tempra_plugins.bus_driver._times import DAY


class Stopover(NamedTuple):
    """A depot, or the place of a break, with the minutes to get there and to get away."""

    place: str | None
    arriving: int
    leaving: int


class Gap(NamedTuple):
    before: Piece
    after: Piece
    minutes: int
    stays_aboard: bool
    travel: int | None  # straight from one piece to the other; None if there is no way
    rest: Stopover | None  # None unless the gap holds a break
    break_minutes: int


class Shift(NamedTuple):
    pieces: list[Piece]
    gaps: list[Gap]
    home: Stopover | None  # where the driver signs on and off; None if there is no way
    sign_on: int
    sign_off: int
    unpaid: int
    type: str

    @property
    def working_time(self) -> int:
        return self.sign_off - self.sign_on

    @property
    def commute(self) -> int:
        return self.home.leaving + self.home.arriving if self.home else 0

    @property
    def changes(self) -> int:
        return sum(not gap.stays_aboard for gap in self.gaps)


class Roads:
    def __init__(self, instance: BusDriver) -> None:
        self._instance, self._travel = instance, instance.travel_times()
        self._stays_aboard = {(before.id, after.id) for before, after in instance.successions()}
        self._nearest = functools.cache(self._stopover)
        self._depots, self._break_places = tuple(instance.depots), tuple(instance.break_places)

    def _way(self, one: str | None, other: str | None) -> int | None:
        return 0 if one == other else self._travel(one, other)

    def _stopover(self, origin: str, places: tuple[str, ...], to: str) -> Stopover | None:
        ways = ((place, self._way(origin, place), self._way(place, to)) for place in places)
        stops = [Stopover(p, a, b) for p, a, b in ways if a is not None and b is not None]
        return min(stops, key=lambda stop: stop.arriving + stop.leaving, default=None)

    def _gap(self, before: Piece, after: Piece) -> Gap:
        rules, minutes = self._instance, after.start - before.end
        stop: Stopover | None = Stopover(None, 0, 0)
        if rules.break_places or not rules.travel_is_rest:
            stop = self._nearest(before.to, self._break_places or (after.origin,), after.origin)
        rest = minutes - stop.arriving - stop.leaving if stop else 0
        if rest < rules.break_time:
            stop, rest = None, 0
        aboard = (before.id, after.id) in self._stays_aboard
        travel = (self._way if aboard else self._travel)(before.to, after.origin)
        return Gap(before, after, minutes, aboard, travel, stop, rest)

    def shift(self, pieces: list[Piece]) -> Shift:
        rules, pieces = self._instance, sorted(pieces, key=lambda piece: piece.start)
        gaps = [self._gap(*pair) for pair in itertools.pairwise(pieces)]
        first, last = pieces[0], pieces[-1]
        home: Stopover | None = Stopover(None, 0, 0)
        if rules.depots or rules.return_to_start:
            home = self._nearest(last.to, self._depots or (first.origin,), first.origin)
        sign_on = first.start - rules.sign_on - (home.leaving if home else 0)
        sign_off = last.end + rules.sign_off + (home.arriving if home else 0)
        unpaid = min(rules.unpaid_break, sum(gap.break_minutes for gap in gaps))
        starts = zip(DUTY_TYPES, TYPE_STARTS, strict=False)
        name = ["night", *(name for name, at in starts if first.start % DAY >= at)][-1]
        spans_the_peaks = first.start < MIDDLE_STARTS_BEFORE and last.end > MIDDLE_ENDS_AFTER
        if spans_the_peaks and max((gap.minutes for gap in gaps), default=0) >= rules.middle_break:
            name = "middle"
        return Shift(pieces, gaps, home, sign_on, sign_off, unpaid, name)


def shifts(instance: BusDriver, solution: Any) -> list[Shift]:
    by_id, roads = {piece.id: piece for piece in instance.pieces}, Roads(instance)
    return [roads.shift([by_id[name] for name in duty["pieces"]]) for duty in solution["duties"]]
