"""A timetable for a few journeys, of trains that wait for each other and stop only as needed."""

import functools
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tempra_plugins.train_plan._laying import departures
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Route
from tempra_plugins.train_plan._rides import Ride

_TRIES = 8
_MOST_OPTIONS = 40
# In choosing trains for a ride: what a new one and a new stop count, in seconds of delay.
_NEW_TRAIN, _NEW_STOP = 3600, 120


class Pattern:
    """A route with its stops, and by station the seconds from the train's start."""

    def __init__(self, data: Data, route: Route, number: int, stops: frozenset[int]) -> None:
        self.route, self.number, self.stops = route, number, stops | {route[0], route[-1]}
        since = departures(data, number, [station in self.stops for station in route]).tolist()
        self.leaves = dict(zip(route, since, strict=True))
        self.arrives = {s: time - 60 * (s in stops) for s, time in self.leaves.items()}
        self.arrives |= {route[0]: 0, route[-1]: since[-1]}
        self.lanes = set(pairwise(route))


class Train(NamedTuple):
    line: Route
    level: int  # above that of every train that it waits for
    pattern: Pattern
    waits: frozenset[tuple[int, int, int]]  # a station, and a train there or else -1 and a time


class Connections:
    """`trains`, each of which `starts` as early as its passengers and the headways allow."""

    def __init__(self, data: Data, paying: dict[Route, int], room: int) -> None:
        self._data, self._paying, self._room = data, paying, room
        self.trains: list[Train] = []
        self.starts: list[int] = []
        self.pattern = functools.cache(self._shortest_pattern)
        self._part = functools.cache(self._shortest_part)
        self._clash = functools.cache(self._starts_too_near)

    def add(self, comes: int, rides: list[Ride]) -> None:
        """Carry those who come at this time, unless some train would then end too late."""
        for _, chosen in sorted(self._options(comes, rides))[:_TRIES]:
            trains = self._with(comes, rides, chosen)
            if len(trains) <= self._room and (starts := self._timed(trains)):
                self.trains, self.starts = trains, starts
                return

    def _options(self, comes: int, rides: list[Ride]) -> Iterator[tuple[int, tuple[int, ...]]]:
        """A train for each ride, or -1 for a new one, and roughly how much that would upset."""
        rules = self._data.rules
        options: list[tuple[int, tuple[int, ...], int, int]] = [(0, (), comes, -1)]
        for line, boards, alights in rides:
            stops, longer = frozenset((boards, alights)), []
            known = [(k, train) for k, train in enumerate(self.trains) if train.line == line]
            for cost, chosen, ready, level in options:
                for number, train in [*known, (-1, None)]:
                    if train is None:
                        pattern, leaves, upset = self.pattern(line, stops), ready, _NEW_TRAIN
                    elif train.level > level:
                        pattern = self.pattern(line, stops | train.pattern.stops)
                        first = train.pattern.route[0]
                        leaves = self.starts[number] + pattern.leaves[boards]
                        leaves -= pattern.leaves.get(first, 0)
                        upset = _NEW_STOP * len(pattern.stops - train.pattern.stops)
                        upset, leaves = upset + max(0, ready - leaves), max(ready, leaves)
                    else:
                        continue
                    starts = leaves - pattern.leaves[boards]
                    if starts + pattern.leaves[pattern.route[-1]] <= rules.closes:
                        then = starts + pattern.arrives[alights] + rules.walk
                        above = train.level if train else level + 1
                        longer.append((cost + upset, (*chosen, number), then, above))
            options = sorted(longer)[:_MOST_OPTIONS]
        # The best with each count of new trains, so that some of the tries disturb little.
        seen: dict[int, int] = {}
        for cost, chosen, *_ in options:
            seen[chosen.count(-1)] = rank = seen.get(chosen.count(-1), 0) + 1
            if rank <= _TRIES // 2 - chosen.count(-1) or rank == 1:
                yield cost, chosen

    def _with(self, comes: int, rides: list[Ride], chosen: tuple[int, ...]) -> list[Train]:
        trains, feeder = self.trains.copy(), -1
        for (line, boards, alights), number in zip(rides, chosen, strict=True):
            stops = frozenset((boards, alights))
            if number < 0:
                level = trains[feeder].level + 1 if feeder >= 0 else 0
                number = len(trains)
                trains.append(Train(line, level, self.pattern(line, stops), frozenset()))
            train = trains[number]
            trains[number] = train._replace(
                pattern=self.pattern(line, stops | train.pattern.stops),
                waits=train.waits | {(boards, feeder, comes if feeder < 0 else 0)},
            )
            feeder = number
        return trains

    def _timed(self, trains: list[Train]) -> list[int] | None:
        rules, starts = self._data.rules, dict[int, int]()
        for number in sorted(range(len(trains)), key=lambda number: trains[number].level):
            pattern, start = trains[number].pattern, rules.opens
            for station, feeder, time in trains[number].waits:
                if feeder >= 0:
                    time = starts[feeder] + trains[feeder].pattern.arrives[station] + rules.walk
                start = max(start, time - pattern.leaves[station])
            taken = (
                (time + clash[0], time + clash[1])
                for other, time in starts.items()
                if (clash := self._clash(pattern, trains[other].pattern))
            )
            for after, before in sorted(taken):
                start = before if after < start < before else start
            if start + pattern.leaves[pattern.route[-1]] > rules.closes:
                return None
            starts[number] = start
        return [starts[number] for number in range(len(trains))]

    def _starts_too_near(self, own: Pattern, other: Pattern) -> tuple[int, int] | None:
        """Between how long after the other's start a train would break a headway or overtake."""
        rules, bounds = self._data.rules, []
        for here, there in own.lanes & other.lanes:
            leaving = other.leaves[here] - own.leaves[here]
            arriving = other.arrives[there] - own.arrives[there]
            bounds += [leaving - rules.departure_gap, leaving + rules.departure_gap]
            bounds += [arriving - rules.arrival_gap, arriving + rules.arrival_gap]
        return (min(bounds), max(bounds)) if bounds else None

    def _shortest_pattern(self, line: Route, stops: frozenset[int]) -> Pattern:
        """On the shortest part of a line that pays and holds these stops."""
        places = [line.index(station) for station in stops]
        route = self._part(line, min(places), max(places))
        return Pattern(self._data, route, self._paying[route], stops)

    def _shortest_part(self, line: Route, first: int, last: int) -> Route:
        parts = (line[a : b + 1] for a in range(first + 1) for b in range(last, len(line)))
        return min((part for part in parts if part in self._paying), key=len)
