"""Trains for the day's last passengers, who need connections and may lack time for every stop."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from tempra_plugins.train_plan._connections import Connections, Pattern
from tempra_plugins.train_plan._laying import spare_rows, threaded, timetabled
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._plans import Plan
from tempra_plugins.train_plan._rides import Rider

_ROUNDS = 4
_MOST_TRAINS = 60


def stranded(network: Network, data: Data) -> Iterator[tuple[Route, int]]:
    """The ways on which the plan in the traffic leaves some behind, and when the last come."""
    lane_of = {lane: number for number, lane in enumerate(network.lanes)}
    for origin, (first, beyond) in enumerate(pairwise(data.stations["first_period"])):
        coming = data.demand[first:beyond]["rate"] > 0
        for goal in np.flatnonzero(coming.any(axis=0)).tolist():
            comes = int(data.periods[first + np.flatnonzero(coming[:, goal])[-1] + 1])
            traffic = data.traffic[lane_of[origin, network.toward[origin][goal]]]
            if data.flows[traffic[traffic[0]["size"]]["leg"], goal]["started"] < comes:
                yield network.way(origin, goal), comes


def write_train(data: Data, plan: Plan, row: int, pattern: Pattern, starts: int) -> None:
    plan.trains[row] = pattern.number, data.rules.most_vehicles
    plan.times[row, : len(pattern.route)] = [
        (starts + pattern.arrives[station], starts + leaves, station in pattern.stops)
        for station, leaves in pattern.leaves.items()
    ]


def _with_trains(data: Data, plan: Plan, connections: Connections) -> tuple[float, Plan]:
    """These go first, and the plan's own late trains give way to them."""
    plan = timetabled(data, [], plan)[1]
    rows = spare_rows(plan)[: len(connections.trains)]
    late = np.flatnonzero(plan.times["arrive"].max(axis=1) > min(connections.starts)).tolist()
    for row, train, starts in zip(rows, connections.trains, connections.starts, strict=True):
        write_train(data, plan, row, train.pattern, starts)
    return threaded(data, plan, rows + sorted(late, key=lambda row: plan.times[row, 0]["depart"]))


def with_closing_trains(
    network: Network, data: Data, plan: Plan, paying: dict[Route, int], halted: Callable[[], bool]
) -> tuple[float, Plan]:
    """The longest journeys choose first. Later rounds take those whom giving way has stranded."""
    rider = Rider(data, paying)
    connections = Connections(data, paying, min(_MOST_TRAINS, len(spare_rows(plan))))
    best = timetabled(data, [], plan)
    for _ in range(_ROUNDS):
        before = connections.trains
        for way, comes in sorted(stranded(network, data), key=lambda j: (-j[1], -len(j[0]))):
            if not halted() and (rides := rider.rides(way)):
                connections.add(comes, rides)
        if connections.trains == before:
            break
        best = min(best, _with_trains(data, plan, connections), key=lambda priced: priced[0])
    return best
