"""The rule of section 4.2.1 for when a train starts, how long it is and how far it runs.

It works minute by minute on a coarse picture of the queues, in which a train serves a whole stretch
at the moment it enters it.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Network, Route

_NOBODY = 1e-6


@dataclass
class Train:
    """`aboard` counts passengers by destination."""

    route: Route
    vehicles: int
    starts: int
    aboard: Any


class Dispatcher:
    def __init__(self, network: Network, data: Data, M: float, usage: float, onward: float) -> None:
        self.data, self.rules = data, data.rules
        self.trigger, self.usage, self.onward = M, usage, onward
        self.number = {route: number for number, route in enumerate(network.routes)}
        self.lane = {lane: number for number, lane in enumerate(network.lanes)}
        self.toward = np.array(network.toward)
        self.stretches = [route for route in self.number if len(network.stretches_of(route)) == 1]
        count = len(self.toward)
        # For each stretch, the cells (station, destination) of the queues that it serves.
        self.cells = {
            stretch: np.concatenate(
                [a * count + np.flatnonzero(self.toward[a] == b) for a, b in pairwise(stretch)]
            )
            for stretch in self.stretches
        }
        self.all_cells = np.concatenate(list(self.cells.values()))
        self.owners = np.repeat(range(len(self.cells)), [*map(len, self.cells.values())])
        self.waiting, self.waited = np.zeros((2, count, count))
        self.free_at = np.zeros(len(self.lane))
        self.trains: list[Train] = []
        self.arrivals: list[tuple[int, int]] = []
        self.walking: list[tuple[int, int, int, Any]] = []
        self.groups = 0

    def run(self, halted: Callable[[], bool]) -> list[Train]:
        data, rules = self.data, self.rules
        changes = sorted(
            (int(data.periods[period]), origin, period)
            for origin, (first, last) in enumerate(pairwise(data.stations["first_period"]))
            for period in range(first, last)
        )[::-1]
        demand_ends, rates = changes[0][0], np.zeros_like(self.waiting)
        for now in range(rules.opens, rules.closes, 60):
            if halted():
                break
            self.waiting += 60 * rates
            while changes and changes[-1][0] <= now:
                time, origin, period = changes.pop()
                self.waiting[origin] += (data.demand[period]["rate"] - rates[origin]) * (now - time)
                rates[origin] = data.demand[period]["rate"]
            while self.walking and self.walking[0][0] <= now:
                _, _, station, group = heapq.heappop(self.walking)
                self.waiting[station] += group
            self.waited += self.waiting
            is_last_call = now >= demand_ends
            while self.arrivals and self.arrivals[0][0] <= now:
                self._run_on(heapq.heappop(self.arrivals)[1], now, is_last_call)
            self._start_trains(now, _NOBODY if is_last_call else self.trigger)
        return self.trains

    def _start_trains(self, now: int, trigger: float) -> None:
        """(26) and (27). Q x R is the time that those on the platforms have waited between them."""
        waited = np.bincount(self.owners, self.waited.ravel()[self.all_cells])
        due = [
            self.stretches[k] for k in np.argsort(-waited, kind="stable") if waited[k] >= trigger
        ]
        for stretch in due:
            cells = self.cells[stretch]
            is_free = all(self.free_at[self.lane[lane]] <= now for lane in pairwise(stretch))
            has_room = len(self.trains) < len(self.data.sums)
            if is_free and has_room and self.waited.flat[cells].sum() >= trigger:
                wanted = self.waiting.flat[cells].sum() / (self.rules.seats * self.usage)
                vehicles = min(max(1, math.ceil(wanted)), self.rules.most_vehicles)
                self.trains.append(Train(stretch[:1], vehicles, now, np.zeros(len(self.toward))))
                self._serve(len(self.trains) - 1, stretch, now)

    def _run_on(self, number: int, now: int, is_last_call: bool) -> None:
        """At a technical station, take the busiest way on if busy enough, or needed to pay."""
        train, rules = self.trains[number], self.rules
        here = train.route[-1]
        loads = {
            stretch: train.aboard[self.toward[here] == stretch[1]].sum()
            + self.waiting.flat[self.cells[stretch]].sum()
            for stretch in self.stretches
            if stretch[0] == here and train.route + stretch[1:] in self.number
        }
        enough = _NOBODY if is_last_call else self.onward * train.vehicles * rules.seats
        pays = self.data.routes[self.number[train.route]]["least_vehicles"] <= rules.most_vehicles
        if loads and (max(loads.values()) > enough or not pays):
            self._serve(number, max(loads, key=loads.__getitem__), now)
        else:
            self._set_down(train, here, -1, now)

    def _serve(self, number: int, stretch: Route, now: int) -> None:
        train, rules, clock = self.trains[number], self.rules, now
        for here, there in pairwise(stretch):
            self._set_down(train, here, there, clock)
            wanting = self.toward[here] == there
            queue = self.waiting[here] * wanting
            seats = max(0.0, train.vehicles * rules.seats - train.aboard.sum())
            share = min(1.0, seats / max(queue.sum(), _NOBODY))
            train.aboard += share * queue
            self.waiting[here] -= share * queue
            # Those left behind are the last to have come.
            self.waited[here, wanting] *= (1 - share) ** 2
            lane = self.lane[here, there]
            gap = max(rules.departure_gap, rules.arrival_gap)
            self.free_at[lane] = max(self.free_at[lane], now) + gap
            clock += rules.starting + int(self.data.lanes[lane]["run"]) + rules.stopping + 60
        train.route += stretch[1:]
        heapq.heappush(self.arrivals, (clock, number))

    def _set_down(self, train: Train, here: int, there: int, now: int) -> None:
        train.aboard[here] = 0.0
        changing = train.aboard * (self.toward[here] != there)
        if changing.any():
            train.aboard -= changing
            self.groups += 1
            heapq.heappush(self.walking, (now + self.rules.walk, self.groups, here, changing))
