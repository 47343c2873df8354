"""The instance, and the memory of its simulation, as arrays with the fields of `_records`.

A leg is one train's run over one lane, numbered train x width + position. A depot is a technical
station, as one pool of lines uses it.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.train_plan import _records
from tempra_plugins.train_plan._clock import seconds
from tempra_plugins.train_plan._network import Network
from tempra_plugins.train_plan._plans import Plan
from tempra_plugins.train_plan._schema import Demand, TrainPlan

MOST_CELLS = 25_000_000
NEVER = 2**40

# The directions in time of the two halves of a simulation.
BACKWARD, FORWARD = range(2)


class Rules(NamedTuple):
    opens: int
    closes: int
    departure_gap: int
    arrival_gap: int
    starting: int
    stopping: int
    walk: int
    most_vehicles: int
    width: int
    seats: float
    rho: float
    rho_thousandths: float
    dwell_passengers: float
    dwell_rate: float
    alpha: float
    second_value: float
    penalty: float
    passengers: float
    idle_seconds: float  # what everyone would wait if no train ran
    has_own_rules: bool
    has_lines: bool
    carries_all: bool  # even the fraction of a passenger that is cheaper to leave
    balanced: bool
    turn: int
    most_fleet: int  # NEVER without a limit
    most_gap: int  # likewise
    first_demand: int
    last_demand: int


class Data(NamedTuple):
    rules: Rules
    routes: Any  # ROUTE by route
    prices: Any  # PRICE by route
    paths: Any  # WAYPOINT by route and position
    kin: Any  # for each route, those a stretch longer or shorter
    between: Any  # the shortest route from one station to another, or -1
    links: Any  # the shortest paying route from one depot to another, or -1
    stations: Any  # STATION by station
    lanes: Any  # LANE by lane
    targets: Any  # WAYPOINT: for each lane, the destinations beyond it and the next lane to each
    periods: Any  # for each origin, the times at which its demand changes
    demand: Any  # DEMAND by period and destination
    # The last plan simulated. It saves work and never changes a result, so any plan may come next.
    legs: Any  # LEG by leg
    traffic: Any  # SLOT by lane and rank
    flows: Any  # FLOW by leg and destination
    tallies: Any  # TALLY by leg
    sums: Any  # SUM by train
    todo: Any  # for each direction, a count and then the marked legs
    scratch: Any  # SCRATCH by station
    stock: Any  # scratch: train sets by depot
    trial: Plan


def empty_plan(data: Data) -> Plan:
    return Plan(np.zeros_like(data.trial.trains), np.zeros_like(data.trial.times))


def prepare(instance: TrainPlan) -> Data:
    network = instance.network()
    count, width = len(instance.stations), max(map(len, network.routes))
    journeys = instance.journeys()
    rules = _rules(instance, journeys, width)
    per_lane = (rules.closes - rules.opens) // rules.departure_gap + 1
    room = min(instance.max_trains, per_lane * sum(network.technical[a] for a, _ in network.lanes))
    if room * width * count > MOST_CELLS:
        raise tempra.InputError(
            f"Routes of {width} stations in a network of {count} leave memory for "
            f"{MOST_CELLS // (width * count)} trains. Set max_trains to that or less."
        )
    first_periods, periods, demand = _demand(instance, journeys)
    first_lanes = np.searchsorted([here for here, _ in network.lanes], range(count + 1))
    wanted = demand[first_periods[1:] - 1]["so_far"] > 0
    routes, prices, paths, kin, between = _routes(instance, network, width)
    links = _link_depots(network, routes, prices, rules)
    data = Data(
        rules,
        routes,
        prices,
        paths,
        kin,
        between,
        links,
        np.array(list(zip(first_lanes, first_periods, strict=True)), _records.STATION),
        *_lanes(instance, network, wanted),
        periods,
        demand,
        *_blank_simulation(room, width, count, len(network.lanes)),
        np.zeros(len(links), np.int64),
        Plan(np.zeros(room, _records.TRAIN), np.zeros((room, width), _records.CALL)),
    )
    return toolkit.packed(data)


def _rules(instance: TrainPlan, journeys: list[Demand], width: int) -> Rules:
    waits = (f.passengers * (instance.closes - (f.start + f.end) / 2) for f in journeys)
    return Rules(
        opens=seconds(instance.opens),
        closes=seconds(instance.closes),
        departure_gap=max(1, seconds(instance.departure_headway)),
        arrival_gap=max(1, seconds(instance.arrival_headway)),
        starting=seconds(instance.start_time),
        stopping=seconds(instance.stop_time),
        walk=seconds(instance.transfer_walk),
        most_vehicles=instance.max_vehicles,
        width=width,
        seats=float(instance.vehicle_capacity),
        rho=float(instance.transfer_penalty),
        rho_thousandths=float(round(1000 * instance.transfer_penalty)),
        dwell_passengers=float(instance.dwell_passengers),
        dwell_rate=float(instance.dwell_rate),
        alpha=float(instance.alpha),
        second_value=instance.time_value / 3600,
        penalty=float(instance.penalty()),
        passengers=math.fsum(flow.passengers for flow in journeys),
        idle_seconds=60 * math.fsum(waits),
        has_own_rules=instance.has_own_rules(),
        has_lines=bool(instance.lines()),
        carries_all=instance.has_own_rules() and instance.unserved_penalty is None,
        balanced=instance.balanced,
        turn=seconds(instance.turn_time),
        most_fleet=instance.max_fleet or NEVER,
        most_gap=seconds(instance.max_gap) if instance.max_gap else NEVER,
        first_demand=seconds(min((f.start for f in journeys if f.passengers), default=0)),
        last_demand=seconds(max((f.end for f in journeys if f.passengers), default=0)),
    )


def _routes(instance: TrainPlan, network: Network, width: int) -> tuple[Any, Any, Any, Any, Any]:
    lane_of = {lane: number for number, lane in enumerate(network.lanes)}
    number_of = {route: number for number, route in enumerate(network.routes)}
    routes = np.zeros(len(number_of) + 1, _records.ROUTE)
    prices = np.zeros(len(number_of), _records.PRICE)
    paths = np.full((len(number_of), width), -1, _records.WAYPOINT)
    between = np.full((len(network.technical),) * 2, -1)
    kin: list[list[int]] = [[] for _ in number_of]
    for route, number in reversed(number_of.items()):
        km = network.length(route)
        routes[number]["legs"] = len(route) - 1
        routes[number]["least_vehicles"] = instance.least_vehicles(km)
        prices[number] = *instance.costs(km), km
        paths[number, : len(route)]["station"] = route
        paths[number, : len(route) - 1]["onward"] = [lane_of[lane] for lane in pairwise(route)]
        between[route[0], route[-1]] = number
        ends = [place for place, station in enumerate(route) if network.technical[station]]
        for shorter in (route[ends[1] :], route[: ends[-2] + 1]):
            if shorter in number_of:
                kin[number].append(number_of[shorter])
                kin[number_of[shorter]].append(number)
    routes[1:]["first_kin"] = np.cumsum([len(others) for others in kin])
    return routes, prices, paths, np.array([r for rs in kin for r in rs], np.int64), between


def _link_depots(network: Network, routes: Any, prices: Any, rules: Rules) -> Any:
    """Number the depots in `routes`, and give the routes between them."""
    depots: dict[tuple[int, int], int] = {}
    for field, end in (("starts", 0), ("ends", -1)):
        places = ((network.pools[route[0], route[1]], route[end]) for route in network.routes)
        routes[field][:-1] = [depots.setdefault(place, len(depots)) for place in places]
    links = np.full((len(depots),) * 2, -1)
    for number in np.argsort(prices["km"], kind="stable")[::-1]:
        if routes[number]["least_vehicles"] <= rules.most_vehicles:
            links[routes[number]["starts"], routes[number]["ends"]] = number
    return links


def _lanes(instance: TrainPlan, network: Network, wanted: Any) -> tuple[Any, Any]:
    lane_of = {lane: number for number, lane in enumerate(network.lanes)}
    beyond: dict[tuple[int, int], set[int]] = {lane: set() for lane in lane_of}
    for origin, destination in np.argwhere(wanted).tolist():
        for lane in pairwise(network.way(origin, destination)):
            beyond[lane].add(destination)
    lanes = []
    targets: list[tuple[int, int]] = []
    for (here, there), destinations in beyond.items():
        run = seconds(60 * network.km[here, there] / instance.speed)
        lanes.append((here, there, run, lane_of[there, here], len(targets)))
        onward = [(d, lane_of.get((there, network.toward[there][d]), -1)) for d in destinations]
        targets += sorted(onward, key=lambda target: target[::-1])
    lanes.append((-1, -1, 0, -1, len(targets)))
    return np.array(lanes, _records.LANE), np.array(targets, _records.WAYPOINT)


def _demand(instance: TrainPlan, journeys: list[Demand]) -> tuple[Any, Any, Any]:
    """For each origin, a step function of arrivals a second, and its integral."""
    number = instance.numbers()
    leaving: list[list[tuple[int, int, int, float]]] = [[] for _ in number]
    for flow in journeys:
        row = number[flow.destination], seconds(flow.start), seconds(flow.end), flow.passengers
        leaving[number[flow.origin]].append(row)
    periods, tables = [], []
    for rows in leaving:
        times = sorted({-1, *(time for row in rows for time in row[1:3])})
        rank = {time: place for place, time in enumerate(times)}
        table = np.zeros((len(times), len(number)), _records.DEMAND)
        for destination, start, end, passengers in rows:
            table[rank[start] : rank[end], destination]["rate"] += passengers / (end - start)
        table[1:]["so_far"] = np.cumsum(table[:-1]["rate"] * np.diff(times)[:, None], axis=0)
        periods += times
        tables.append(table)
    firsts = np.cumsum([0, *map(len, tables)])
    return firsts, np.array(periods, np.int64), np.concatenate(tables)


def _blank_simulation(
    room: int, width: int, stations: int, lanes: int
) -> tuple[Any, Any, Any, Any, Any, Any, Any]:
    """The simulation of no trains. One more leg, which goes nowhere, ends each lane's traffic."""
    nowhere = room * width
    legs = np.zeros(nowhere + 1, _records.LEG)
    legs["lane"], legs[nowhere]["queued"] = -1, 1 << BACKWARD | 1 << FORWARD
    traffic = np.zeros((lanes, room + 2), _records.SLOT)
    traffic["leg"] = nowhere
    for time in ("leaves", "reaches"):
        traffic[time], traffic[time][:, 0] = NEVER, -NEVER
    flows = np.zeros((nowhere + 1, stations), _records.FLOW)
    for price in ("ride", "best_start", "best_change"):
        flows[nowhere][price] = math.inf
    tallies, sums = np.zeros(nowhere + 1, _records.TALLY), np.zeros(room, _records.SUM)
    todo = np.zeros((2, nowhere + 1), np.int64)
    return legs, traffic, flows, tallies, sums, todo, np.zeros(stations, _records.SCRATCH)
