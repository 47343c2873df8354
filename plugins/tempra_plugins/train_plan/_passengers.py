"""Algorithm 1 in plain Python, for the checker and pictures. It shares nothing with the search."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from tempra_plugins.train_plan._schema import TrainPlan

_SECOND = 1 / 60
_NOBODY = 1e-7


class Call(NamedTuple):
    """A train at a station, in minutes after midnight."""

    station: str
    arrive: float
    depart: float
    stops: bool


class Party(NamedTuple):
    """Passengers for one destination who come onto a platform evenly from `first` to `last`."""

    first: float
    last: float
    size: float
    alighted: float | None = None  # when they left their last train
    transfers: int = 0

    def by(self, time: float) -> float:
        """How many of them have come by this time."""
        if time >= self.last:
            return self.size
        return (
            self.size * (time - self.first) / (self.last - self.first) if time > self.first else 0
        )


@dataclass
class Day:
    """What became of the passengers. Times are minutes, summed over passengers."""

    waits: list[tuple[float, float, float]] = field(default_factory=list)  # least, most, how many
    transfers: list[tuple[float, float]] = field(default_factory=list)  # minutes, how many
    exchanged: dict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    riding: float = 0.0
    km: float = 0.0
    carried: float = 0.0
    transferred: float = 0.0
    unserved: float = 0.0
    stranded: float = 0.0  # the cost, in minutes, of the unserved until closing time


def next_stations(instance: TrainPlan) -> dict[str, dict[str, str]]:
    """For each destination and station, the next station on the shortest way."""
    order = {station.id: place for place, station in enumerate(instance.stations)}
    links = defaultdict(list)
    for section in instance.sections:
        links[section.from_].append((section.to, round(section.km * 1e6)))
        links[section.to].append((section.from_, round(section.km * 1e6)))
    toward: dict[str, dict[str, str]] = {}
    for goal in order:
        toward[goal], frontier = {}, [(0, 0, goal, "")]
        while frontier:
            distance, _, station, via = heapq.heappop(frontier)
            if station not in toward[goal]:
                toward[goal][station] = via
                for other, length in links[station]:
                    heapq.heappush(frontier, (distance + length, order[station], other, station))
    return toward


def _tick(minutes: float) -> int:
    """Paths are compared in whole milliseconds, so that a tie is a tie."""
    return round(minutes * 60_000)


class _Leg(NamedTuple):
    """A train's run to its next station. The day's calls are numbered, train after train."""

    call: int
    leaves: int
    arrives: int
    here: str
    there: str
    stops_here: bool
    stops_there: bool


class _Choices:
    """Where the passengers for one destination get on and off, as sets of calls."""

    def __init__(self) -> None:
        self.start: set[int] = set()
        self.join: set[int] = set()
        self.leave: set[int] = set()


def _choose(instance: TrainPlan, legs: list[_Leg], goal: str, toward: dict[str, str]) -> _Choices:
    """Price each departure toward the goal, from the last of the day back to the first."""
    rho, walk = round(1000 * instance.transfer_penalty), _tick(instance.transfer_walk)
    choices = _Choices()
    aboard: dict[int, float] = {}
    best_start: dict[str, float] = {}
    # For each station, the departures worth changing to: minus their times, and their prices.
    times: dict[str, list[int]] = defaultdict(list)
    prices: dict[str, list[float]] = defaultdict(list)
    for call, leaves, arrives, here, there, stops_here, stops_there in reversed(legs):
        if toward[here] != there:
            continue
        price = aboard.get(call + 1, math.inf)
        if stops_there:
            if there == goal:
                off: float = 1000 * arrives
            else:
                catchable = bisect_left(times[there], 1 - arrives - walk)
                off = prices[there][catchable - 1] - rho * arrives if catchable else math.inf
            if off < price:
                price = off
                choices.leave.add(call + 1)
        aboard[call] = price
        if stops_here and price < math.inf:
            if price <= best_start.get(here, math.inf):
                best_start[here] = price
                choices.start.add(call)
            if not prices[here] or price + rho * leaves <= prices[here][-1]:
                times[here].append(-leaves)
                prices[here].append(price + rho * leaves)
                choices.join.add(call)
    return choices


def _shares(parties: list[Party], now: float, seats: float) -> tuple[float, list[float]]:
    """First come, first served: the time by which the seats are taken, and who has come by then."""
    come = [party.by(now) for party in parties]
    if sum(come) <= seats + _NOBODY:
        return now, come
    kinks = sorted({min(time, now) for party in parties for time in (party.first, party.last)})
    over = bisect_left(kinks, True, key=lambda time: sum(p.by(time) for p in parties) > seats)
    early, late = ([party.by(kinks[k]) for party in parties] for k in (over - 1, over))
    part = (seats - sum(early)) / (sum(late) - sum(early))
    cut = kinks[over - 1] + part * (kinks[over] - kinks[over - 1])
    return cut, [few + part * (many - few) for few, many in zip(early, late, strict=True)]


class _Simulation:
    def __init__(self, instance: TrainPlan, trains: list[list[Call]], seats: list[int]) -> None:
        self.instance, self.trains, self.seats, self.day = instance, trains, seats, Day()
        self.departures = sorted(
            (_tick(call.depart), train, place)
            for train, calls in enumerate(trains)
            for place, call in enumerate(calls[:-1])
        )
        self.platforms: dict[str, dict[str, list[Party]]] = defaultdict(lambda: defaultdict(list))
        for flow in instance.demand:
            party = Party(flow.start, flow.end, flow.passengers)
            self.platforms[flow.origin][flow.destination].append(party)
        toward = next_stations(instance)
        self.first_calls = [0, *accumulate(map(len, trains))]
        legs = [self._leg(*departure) for departure in self.departures]
        self.choices = {
            goal: _choose(instance, legs, goal, toward[goal])
            for goal in {flow.destination for flow in instance.demand}
        }
        # Each train's passengers by destination and by whether they have changed trains before.
        self.aboard: list[dict[tuple[str, int], float]] = [defaultdict(float) for _ in trains]
        self.km = {frozenset((s.from_, s.to)): s.km for s in instance.sections}

    def _leg(self, leaves: int, train: int, place: int) -> _Leg:
        here, there = self.trains[train][place : place + 2]
        call, arrives = self.first_calls[train] + place, _tick(there.arrive)
        return _Leg(call, leaves, arrives, here.station, there.station, here.stops, there.stops)

    def board(self, train: int, place: int) -> None:
        call, aboard, day = self.trains[train][place], self.aboard[train], self.day
        platform, now = self.platforms[call.station], _tick(call.depart) / 60_000
        number, wanting = self.first_calls[train] + place, []
        for goal, parties in platform.items():
            choices = self.choices[goal]
            starts, joins = number in choices.start, number in choices.join
            if starts or joins:
                wanting += [
                    (goal, party)
                    for party in parties
                    if party.first < now and (joins if party.transfers else starts)
                ]
        free = max(0.0, self.seats[train] - sum(aboard.values()))
        cut, counts = _shares([party for _, party in wanting], now, free)
        for (goal, party), count in zip(wanting, counts, strict=True):
            if count <= 0 and party.size:
                continue
            platform[goal].remove(party)
            if count < party.size:
                platform[goal].append(Party(cut, party.last, party.size - count, *party[3:]))
            aboard[goal, party.transfers] += count
            day.exchanged[train, place] += count
            if party.alighted is None:
                day.waits.append((now - min(cut, party.last), now - party.first, count))
            else:
                day.transfers.append((now - party.alighted, count))

    def ride(self, train: int, place: int) -> None:
        """Run to the next station, and set down those who get off there."""
        here, there = self.trains[train][place : place + 2]
        aboard, day = self.aboard[train], self.day
        load = sum(aboard.values())
        day.riding += load * (there.arrive - here.depart)
        day.km += load * self.km[frozenset((here.station, there.station))]
        ready = (_tick(there.arrive) + _tick(self.instance.transfer_walk)) / 60_000
        number = self.first_calls[train] + place + 1
        for goal, transfers in list(aboard):
            if number in self.choices[goal].leave:
                count = aboard.pop((goal, transfers))
                day.exchanged[train, place + 1] += count
                if goal == there.station:
                    day.carried += count
                else:
                    day.transferred += 0 if transfers else count
                    party = Party(ready - _SECOND, ready, count, there.arrive, 1)
                    self.platforms[there.station][goal].append(party)
        day.riding += sum(aboard.values()) * (there.depart - there.arrive)

    def close(self) -> None:
        closes, rho = self.instance.closes, self.instance.transfer_penalty
        for platform in self.platforms.values():
            for party in (party for parties in platform.values() for party in parties):
                self.day.unserved += party.size
                if party.alighted is None:
                    self.day.stranded += party.size * (closes - (party.first + party.last) / 2)
                else:
                    self.day.stranded += party.size * (closes - party.alighted) * (1 + rho)


def simulate_day(instance: TrainPlan, trains: list[list[Call]], seats: list[int]) -> Day:
    """Run the passengers through a timetable whose trains follow the network's sections."""
    simulation = _Simulation(instance, trains, seats)
    for _, train, place in simulation.departures:
        simulation.board(train, place)
        simulation.ride(train, place)
    simulation.close()
    return simulation.day
