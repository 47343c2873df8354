"""A start that keeps tight limits: on a few routes, train sets that go back and forth.

A route with n sets and a round trip of c keeps the fleet if its trains are at least c / n apart.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from tempra_plugins.train_plan._laying import departures, timetabled
from tempra_plugins.train_plan._lines import Frequencies
from tempra_plugins.train_plan._model import NEVER, Data
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._rules import is_travelled

_RAREST = 1e-9


@dataclass
class _Shuttle:
    routes: tuple[int, int]  # out and back
    runs: list[int]  # the seconds allowed for each
    often: Any  # the trains a second that are wanted for each, by block
    sets: int = 0


def _cover(network: Network, data: Data, paying: dict[Route, int]) -> Iterator[tuple[Route, Route]]:
    """Routes, out and back, that between them serve every travelled lane with little overlap."""
    lacking = {lane for number, lane in enumerate(network.lanes) if is_travelled(data, number)}
    pairs = {}
    for route, number in paying.items():
        link = data.links[data.routes[number]["ends"], data.routes[number]["starts"]]
        if route[::-1] in paying or link >= 0:
            back = route[::-1] if route[::-1] in paying else network.routes[link]
            pairs[route, back] = {*pairwise(route), *pairwise(back)}
    while best := max(pairs, key=lambda pair: len(pairs[pair] & lacking), default=None):
        if not pairs[best] & lacking:
            break
        lacking -= pairs[best]
        yield best


class Shuttles:
    def __init__(
        self, network: Network, data: Data, paying: dict[Route, int], halted: Callable[[], bool]
    ) -> None:
        pairs = list(_cover(network, data, paying))
        routes = {route: paying[route] for pair in pairs for route in pair}
        model = Frequencies(network, data, routes, halted)
        often = dict(zip(model.lines, model.often, strict=True))
        self.data, self.edges = data, model.edges
        self.shuttles = [
            _Shuttle((paying[out], paying[back]), [], np.array([often[out], often[back]]))
            for out, back in pairs
        ]
        self.forget()

    def forget(self) -> None:
        """Allow for no delay, and a minute at each stop."""
        self.gap = self.data.rules.most_gap
        for shuttle in self.shuttles:
            shuttle.runs = [int(departures(self.data, route)[-1]) for route in shuttle.routes]

    def least_fleet(self) -> int:
        """The sets that these shuttles need to keep the longest gap."""
        return sum(math.ceil(self._cycle(shuttle) / self.gap) for shuttle in self.shuttles)

    def overruns(self) -> list[int]:
        """Times between the last passenger and closing, after one, two and four longest runs."""
        rules = self.data.rules
        run = max((max(shuttle.runs) for shuttle in self.shuttles), default=NEVER) + rules.walk
        times = (rules.last_demand + runs * run for runs in (1, 2, 4))
        return [time for time in times if time + run < rules.closes]

    def trains(self, scale: float, fleet: int, until: int) -> list[tuple[int, ...]]:
        """The edits for a multiple of the wanted frequencies, with trains until about this time."""
        return self.wanted(scale, fleet, until)[: len(self.data.sums)]

    def wanted(self, scale: float, fleet: int, until: int) -> list[tuple[int, ...]]:
        """As `trains`, whether or not a plan has room for them."""
        self._share(scale, fleet)
        edits: list[tuple[int, ...]] = []
        for shuttle in (shuttle for shuttle in self.shuttles if shuttle.sets):
            for route, times in zip(
                shuttle.routes, self._times(shuttle, scale, until), strict=True
            ):
                vehicles = self.data.rules.most_vehicles
                edits += [(len(edits) + k, route, vehicles, -1, t, -1) for k, t in enumerate(times)]
        return edits

    def learn(self, edits: list[tuple[int, ...]]) -> None:
        """Allow for the dwells and delays that these trains turn out to have."""
        plan, rules = timetabled(self.data, edits)[1], self.data.rules
        for shuttle in self.shuttles:
            for way, route in enumerate(shuttle.routes):
                wished = np.array([edit[4] for edit in edits if edit[1] == route], int)
                times = plan.times[[edit[0] for edit in edits if edit[1] == route]]
                taken = times["arrive"].max(axis=1) - wished
                shuttle.runs[way] = int(taken.max(initial=shuttle.runs[way]))
        if rules.most_gap < NEVER:
            over = 0
            for slots in self.data.traffic:
                gaps = np.diff(slots["leaves"][1 : slots[0]["size"] + 1])
                over = max(over, int(gaps.max(initial=0)) - rules.most_gap)
            self.gap = max(self.gap - over, rules.most_gap // 2)

    def _cycle(self, shuttle: _Shuttle) -> int:
        return sum(shuttle.runs) + 2 * self.data.rules.turn

    def _share(self, scale: float, fleet: int) -> None:
        """First the sets that the gap needs, then each to the shuttle that is shortest of them."""
        wanted = [scale * s.often.max() * self._cycle(s) + _RAREST for s in self.shuttles]
        for shuttle in self.shuttles:
            shuttle.sets = math.ceil(self._cycle(shuttle) / self.gap) if self.gap < NEVER else 0
        for _ in range(fleet - sum(shuttle.sets for shuttle in self.shuttles)):
            lacks = [w / (s.sets + _RAREST**2) for w, s in zip(wanted, self.shuttles, strict=True)]
            if max(lacks, default=0) <= 1:
                break
            self.shuttles[lacks.index(max(lacks))].sets += 1

    def _times(self, shuttle: _Shuttle, scale: float, until: int) -> list[list[int]]:
        """When trains leave each end. They are counted back from the last one out."""
        rules, cycle = self.data.rules, self._cycle(shuttle)
        turned = shuttle.runs[0] + rules.turn
        least = max(math.ceil(cycle / shuttle.sets), rules.departure_gap, rules.arrival_gap)
        most = max(least, min(self.gap, rules.last_demand - rules.first_demand))
        slots = [min(until, rules.closes - shuttle.runs[0])]
        while slots[-1] > rules.opens - cycle:
            middles = slots[-1] + np.array([0, turned]) + shuttle.runs[0] // 3
            blocks = np.clip(np.searchsorted(self.edges, middles) - 1, 0, len(self.edges) - 2)
            often = scale * shuttle.often[[0, 1], blocks].max()
            slots.append(slots[-1] - min(max(least, int(1 / (often + _RAREST))), most))
        possible, kept = [], []
        for shift, run in zip((0, turned), shuttle.runs, strict=True):
            times = [
                t + shift for t in slots[::-1] if rules.opens <= t + shift <= rules.closes - run
            ]
            last = next((time for time in times if time >= until), NEVER)
            possible.append(times)
            kept.append([time for time in times if rules.first_demand - run < time <= last])
        while rules.balanced and len(kept[0]) != len(kept[1]):
            few = int(len(kept[1]) < len(kept[0]))
            spare = [time for time in possible[few] if time not in kept[few]]
            if spare:
                near = kept[few] or kept[1 - few]
                kept[few].append(min(spare, key=lambda t: min(abs(t - own) for own in near)))
            else:
                kept[1 - few].remove(min(kept[1 - few]))
        return kept
