"""The checker's half of Algorithm 1 that carries the passengers. The search has its own."""

import heapq
import itertools
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from tempra_plugins.train_plan._choices import JOIN, LEAVE, START, Call, choose, next_stations, tick
from tempra_plugins.train_plan._schema import TrainPlan

_SECOND = 1 / 60
_NOBODY = 1e-7


@dataclass(slots=True)
class Party:
    """Passengers for one destination who come onto a platform evenly from `first` to `last`."""

    goal: int
    first: float
    last: float
    size: float
    boards_on: int = START
    alighted: float = 0.0  # when they left their last train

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


class _Platform:
    """Those who want to go over one section in one direction."""

    def __init__(self) -> None:
        self._waiting: list[Party] = []
        self._coming: list[tuple[float, int, Party]] = []
        self._tickets = itertools.count()

    def expect(self, party: Party) -> None:
        heapq.heappush(self._coming, (party.first, next(self._tickets), party))

    def waiting(self, now: float) -> list[Party]:
        self._waiting = [party for party in self._waiting if party.size > 0]
        while self._coming and self._coming[0][0] < now:
            self._waiting.append(heapq.heappop(self._coming)[2])
        return self._waiting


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
        toward = next_stations(instance)
        self.choices = choose(instance, trains, toward)
        self.goals, self.ways = list(toward), list(toward.values())
        self.platforms: dict[tuple[str, str], _Platform] = defaultdict(_Platform)
        number = {goal: place for place, goal in enumerate(toward)}
        for flow in instance.journeys():
            party = Party(number[flow.destination], flow.start, flow.end, flow.passengers)
            self._send(party, flow.origin)
        # Each train's passengers by destination: those on their first train, and the others.
        self.aboard: list[dict[int, dict[int, float]]] = [
            {START: defaultdict(float), JOIN: defaultdict(float)} for _ in trains
        ]
        self.loads = [0.0] * len(trains)
        self.km = {frozenset((s.from_, s.to)): s.km for s in instance.sections}

    def _send(self, party: Party, station: str) -> None:
        self.platforms[station, self.ways[party.goal][station]].expect(party)

    def legs(self) -> Iterator[tuple[int, int, list[int]]]:
        """Train, place on its way and the choices there, in order of departure."""
        first_calls = [0, *itertools.accumulate(map(len, self.trains))]
        for _, train, place in sorted(
            (tick(call.depart), train, place)
            for train, calls in enumerate(self.trains)
            for place, call in enumerate(calls[:-1])
        ):
            yield train, place, self.choices[first_calls[train] + place].tolist()

    def board(self, train: int, place: int, choices: list[int]) -> None:
        here, there = self.trains[train][place : place + 2]
        aboard, day, now = self.aboard[train], self.day, tick(here.depart) / 60_000
        waiting = self.platforms[here.station, there.station].waiting(now)
        wanting = [party for party in waiting if choices[party.goal] & party.boards_on]
        cut, counts = _shares(wanting, now, max(0.0, self.seats[train] - self.loads[train]))
        for party, count in zip(wanting, counts, strict=True):
            if count <= 0:
                continue
            if party.boards_on == START:
                last = cut if cut < party.last else party.last
                day.waits.append((now - last, now - party.first, count))
            else:
                day.transfers.append((now - party.alighted, count))
            aboard[party.boards_on][party.goal] += count
            party.first, party.size = cut, party.size - count
        boarded = sum(counts)
        day.exchanged[train, place] += boarded
        self.loads[train] += boarded

    def ride(self, train: int, place: int, choices: list[int]) -> None:
        """Run to the next station, and set down those who get off there."""
        here, there = self.trains[train][place : place + 2]
        day, staying = self.day, 0.0
        day.riding += self.loads[train] * (there.arrive - here.depart)
        day.km += self.loads[train] * self.km[frozenset((here.station, there.station))]
        for boarded_on, aboard in self.aboard[train].items():
            for goal in [goal for goal in aboard if choices[goal] & LEAVE]:
                count = aboard.pop(goal)
                day.exchanged[train, place + 1] += count
                if self.goals[goal] == there.station:
                    day.carried += count
                else:
                    day.transferred += count if boarded_on == START else 0
                    ready = (tick(there.arrive) + tick(self.instance.transfer_walk)) / 60_000
                    party = Party(goal, ready - _SECOND, ready, count, JOIN, there.arrive)
                    self._send(party, there.station)
            staying += sum(aboard.values())
        self.loads[train] = staying
        day.riding += staying * (there.depart - there.arrive)

    def close(self) -> None:
        closes, rho = self.instance.closes, self.instance.transfer_penalty
        for platform in self.platforms.values():
            for party in platform.waiting(float("inf")):
                self.day.unserved += party.size
                if party.boards_on == START:
                    self.day.stranded += party.size * (closes - (party.first + party.last) / 2)
                else:
                    self.day.stranded += party.size * (closes - party.alighted) * (1 + rho)


def simulate_day(instance: TrainPlan, trains: list[list[Call]], seats: list[int]) -> Day:
    """Run the passengers through a timetable whose trains follow the network's sections."""
    simulation = _Simulation(instance, trains, seats)
    for leg in simulation.legs():
        simulation.board(*leg)
        simulation.ride(*leg)
    simulation.close()
    return simulation.day
