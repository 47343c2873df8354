"""Each lane's legs in order of time, and the marks on the legs that a change of plan can affect.

Path choice runs backward in time and loading forward, so each has its own list of marked legs.
"""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan import _data as at
from tempra_plugins.train_plan._data import Data, Plan


@tempra.kernel
def rank_from(traffic: Any, lane: int, column: int, time: float) -> int:
    """The rank, from 1, of the lane's first leg that leaves (or reaches) at `time` or later."""
    low, high = 1, traffic[lane, at.SIZE, 0] + 1
    while low < high:
        middle = (low + high) >> 1
        if traffic[lane, column, middle] < time:
            low = middle + 1
        else:
            high = middle
    return low


@tempra.kernel
def mark(legs: Any, todo: Any, direction: int, leg: int) -> None:
    if not legs[leg, at.QUEUED + direction]:
        legs[leg, at.QUEUED + direction] = 1
        todo[direction, 0] += 1
        todo[direction, todo[direction, 0]] = leg


@tempra.kernel
def mark_feeders(data: Data, lane: int, rank: int) -> None:
    """Mark the legs whose passengers, after their walk, would meet this departure first."""
    traffic, lanes, walk = data.traffic, data.lanes, data.rules.walk
    here = lanes[lane, at.FROM]
    after, until = traffic[lane, at.LEAVES, rank - 1], traffic[lane, at.LEAVES, rank]
    for out in range(data.stations[here, at.FIRST_LANE], data.stations[here + 1, at.FIRST_LANE]):
        if out != lane:
            into = lanes[out, at.REVERSE]
            feeder = rank_from(traffic, into, at.REACHES, after + 1 - walk)
            while traffic[into, at.REACHES, feeder] + walk <= until:
                mark(data.legs, data.todo, at.BACKWARD, traffic[into, at.LEG, feeder])
                feeder += 1


@tempra.kernel
def mark_connections(data: Data, leg: int) -> None:
    """Mark the departures for which those who change trains after this leg may be waiting."""
    traffic, lane = data.traffic, data.legs[leg, at.LANE]
    there, ready = data.lanes[lane, at.TO], data.legs[leg, at.REACHES] + data.rules.walk
    for out in range(data.stations[there, at.FIRST_LANE], data.stations[there + 1, at.FIRST_LANE]):
        if out != data.lanes[lane, at.REVERSE]:
            first = rank_from(traffic, out, at.LEAVES, ready)
            for rank in range(first, traffic[out, at.SIZE, 0] + 1):
                mark(data.legs, data.todo, at.FORWARD, traffic[out, at.LEG, rank])
                if data.tallies[traffic[out, at.LEG, rank], at.OLDEST] >= ready:
                    break


@tempra.kernel
def _mark_around(data: Data, leg: int, lane: int, rank: int) -> None:
    mark(data.legs, data.todo, at.BACKWARD, leg - 1)
    mark(data.legs, data.todo, at.BACKWARD, data.traffic[lane, at.LEG, rank - 1])
    mark(data.legs, data.todo, at.FORWARD, data.traffic[lane, at.LEG, rank + 1])
    mark_feeders(data, lane, rank)


@tempra.kernel
def leg_count(routes: Any, trains: Any, train: int) -> int:
    return routes[trains[train, at.ROUTE], at.LEGS] if trains[train, at.VEHICLES] else 0


@tempra.kernel
def known_legs(data: Data, plan: Plan, train: int) -> int:
    """How many of a train's legs, from its first, are in the traffic as the plan has them."""
    legs, times, route = data.legs, plan.times, plan.trains[train, at.ROUTE]
    count = leg_count(data.routes, plan.trains, train)
    for position in range(count):
        leg = train * data.rules.width + position
        if (
            legs[leg, at.LANE] != data.paths[route, position, at.ONWARD]
            or legs[leg, at.LEAVES] != times[train, position, at.DEPART]
            or legs[leg, at.REACHES] != times[train, position + 1, at.ARRIVE]
            or legs[leg, at.ALIGHTS] != times[train, position + 1, at.STOPS]
        ):
            return position
    return count


@tempra.kernel(inline=False)
def withdraw(data: Data, train: int, position: int) -> None:
    """Take a train's legs out of the traffic, from this position on."""
    data = toolkit.borrow(data)
    legs, traffic = data.legs, data.traffic
    leg = train * data.rules.width + position
    data.sums[train, at.STALE] = 1.0
    while legs[leg, at.LANE] >= 0:
        lane = legs[leg, at.LANE]
        rank = rank_from(traffic, lane, at.LEAVES, legs[leg, at.LEAVES])
        _mark_around(data, leg, lane, rank)
        if data.tallies[leg, at.CHANGERS] > 0.0:
            mark_connections(data, leg)
        for column in range(at.SIZE):
            for later in range(rank, traffic[lane, at.SIZE, 0] + 1):
                traffic[lane, column, later] = traffic[lane, column, later + 1]
        traffic[lane, at.SIZE, 0] -= 1
        legs[leg, at.LANE] = -1
        leg += 1


@tempra.kernel(inline=False)
def enter(data: Data, plan: Plan, train: int) -> None:
    """Put a train's missing legs into the traffic. They must keep the headways."""
    data, plan = toolkit.borrow((data, plan))
    legs, traffic, times = data.legs, data.traffic, plan.times
    data.sums[train, at.STALE] = 1.0
    for position in range(leg_count(data.routes, plan.trains, train)):
        leg = train * data.rules.width + position
        if legs[leg, at.LANE] < 0 or legs[leg, at.CARS] != plan.trains[train, at.VEHICLES]:
            legs[leg, at.CARS] = plan.trains[train, at.VEHICLES]
            mark(legs, data.todo, at.FORWARD, leg)
        if legs[leg, at.LANE] >= 0:
            continue
        lane = legs[leg, at.LANE] = data.paths[plan.trains[train, at.ROUTE], position, at.ONWARD]
        legs[leg, at.LEAVES] = times[train, position, at.DEPART]
        legs[leg, at.REACHES] = times[train, position + 1, at.ARRIVE]
        legs[leg, at.BOARDS] = times[train, position, at.STOPS]
        legs[leg, at.ALIGHTS] = times[train, position + 1, at.STOPS]
        rank = rank_from(traffic, lane, at.LEAVES, legs[leg, at.LEAVES])
        traffic[lane, at.SIZE, 0] += 1
        for column in range(at.SIZE):
            for later in range(traffic[lane, at.SIZE, 0], rank, -1):
                traffic[lane, column, later] = traffic[lane, column, later - 1]
            traffic[lane, column, rank] = leg if column == at.LEG else legs[leg, column]
        for station in range(data.flows.shape[2]):
            data.flows[leg, at.STAYING, station] = data.flows[leg, at.CHANGING, station] = 0.0
        data.tallies[leg, at.CHANGERS] = data.tallies[leg, at.OLDEST] = 0.0
        mark(legs, data.todo, at.BACKWARD, leg)
        _mark_around(data, leg, lane, rank)


@tempra.kernel(inline=False)
def follow(data: Data, plan: Plan) -> None:
    """Make the traffic that of this plan, touching only the trains that differ."""
    data, plan = toolkit.borrow((data, plan))
    legs, sums, trains = data.legs, data.sums, plan.trains
    differs = False
    for train in range(len(trains)):
        if trains[train, at.VEHICLES] or sums[train, at.STALE] or sums[train, at.RUNS]:
            first, known = train * data.rules.width, known_legs(data, plan, train)
            if (
                known < leg_count(data.routes, trains, train)
                or legs[first + known, at.LANE] >= 0
                or (known and legs[first, at.CARS] != trains[train, at.VEHICLES])
            ):
                withdraw(data, train, known)
                differs = True
    # Old and new legs may cross, so none enters until all have left.
    for train in range(len(trains) if differs else 0):
        if sums[train, at.STALE]:
            enter(data, plan, train)
