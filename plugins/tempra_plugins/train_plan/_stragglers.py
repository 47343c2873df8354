"""Stops and trains for the last few journeys that a start leaves behind, whatever they cost."""

from collections.abc import Callable, Iterator
from itertools import combinations, islice

import numpy as np

from tempra_plugins.train_plan._closing import stranded, write_train
from tempra_plugins.train_plan._connections import Connections
from tempra_plugins.train_plan._laying import spare_rows, threaded, timetabled
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._picks import nudged
from tempra_plugins.train_plan._plans import Plan
from tempra_plugins.train_plan._rides import Ride, Rider
from tempra_plugins.train_plan._simulation import left_behind

_MOST_JOURNEYS = 8
_TRIES = 5
_SLACK = 1e-6


class _Relay:
    """Takes a journey from ride to ride. Each step gives the new plan and the time of arrival."""

    def __init__(self, network: Network, data: Data, paying: dict[Route, int]) -> None:
        self._network, self._data = network, data
        self._pattern = Connections(data, paying, 0).pattern

    def plans(self, plan: Plan, comes: int, rides: list[Ride]) -> Iterator[Plan]:
        """Those with fewer new trains come first."""
        for count in range(len(rides) + 1):
            for new in combinations(rides, count):
                tried, ready = plan, comes
                for ride in rides:
                    step = self._by_new_train if ride in new else self._by_next_train
                    tried, arrives = step(timetabled(self._data, [], tried)[1], ride, ready)
                    ready = arrives + self._data.rules.walk
                yield tried

    def _by_new_train(self, plan: Plan, ride: Ride, ready: int) -> tuple[Plan, int]:
        """An express that gives way to the plan's trains."""
        pattern = self._pattern(ride.line, frozenset((ride.boards, ride.alights)))
        for row in spare_rows(plan)[:1]:
            write_train(self._data, plan, row, pattern, ready - pattern.leaves[ride.boards])
            plan = threaded(self._data, plan, [row])[1]
            return plan, plan.times[row, pattern.route.index(ride.alights)]["arrive"]
        return plan, self._data.rules.closes

    def _by_next_train(self, plan: Plan, ride: Ride, ready: int) -> tuple[Plan, int]:
        """The first train to arrive, which now stops at both ends of the ride."""
        options = []
        for row in np.flatnonzero(plan.times["arrive"].max(axis=1) > ready).tolist():
            route = self._network.routes[plan.trains[row]["route"]]
            if ride.boards in route and ride.alights in route[route.index(ride.boards) :]:
                on, off = route.index(ride.boards), route.index(ride.alights)
                if plan.times[row, on]["depart"] >= ready:
                    options.append((plan.times[row, off]["arrive"], row, on, off))
        if not options:
            return plan, self._data.rules.closes
        _, row, on, off = min(options)
        if not plan.times["stops"][row, [on, off]].all():
            plan.times["stops"][row, [on, off]] = 1
            edit = nudged(self._data, plan, row * self._data.rules.width + on, 0, 0)
            plan = timetabled(self._data, [edit], plan)[1]
        return plan, plan.times[row, off]["arrive"]


def with_stragglers(
    network: Network, data: Data, plan: Plan, paying: dict[Route, int], halted: Callable[[], bool]
) -> tuple[float, Plan]:
    rider, relay = Rider(data, paying), _Relay(network, data, paying)
    best = timetabled(data, [], plan)
    left, journeys = left_behind(data), list(stranded(network, data))
    for way, comes in journeys if len(journeys) <= _MOST_JOURNEYS else ():
        if halted() or not left:
            break
        for tried in islice(relay.plans(best[1], comes, rider.rides(way)), _TRIES):
            priced = timetabled(data, [], tried)
            if left_behind(data) < left - _SLACK:
                best, left = priced, left_behind(data)
                break
    return best
