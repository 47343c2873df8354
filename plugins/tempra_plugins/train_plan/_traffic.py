"""Each lane's legs in order of time, and the marks on the legs that a change of plan can affect.

Path choice runs backward in time and loading forward, so each has its own list of marked legs.
"""

from collections.abc import Callable
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._model import BACKWARD, FORWARD, Data
from tempra_plugins.train_plan._plans import Plan


def _ranking(field: str) -> Callable[[Any, int, float], int]:
    @tempra.kernel
    def rank(traffic: Any, lane: int, time: float) -> int:
        low, high = 1, traffic[lane, 0]["size"] + 1
        while low < high:
            middle = (low + high) >> 1
            if traffic[lane, middle][field] < time:
                low = middle + 1
            else:
                high = middle
        return low

    return rank


# The rank, from 1, of a lane's first leg that leaves, or reaches its end, at a time or later.
rank_leaving, rank_reaching = _ranking("leaves"), _ranking("reaches")


@tempra.kernel
def mark(legs: Any, todo: Any, direction: int, leg: int) -> None:
    if not legs[leg]["queued"] & 1 << direction:
        legs[leg]["queued"] |= 1 << direction
        todo[direction, 0] += 1
        todo[direction, todo[direction, 0]] = leg


@tempra.kernel
def mark_feeders(data: Data, lane: int, rank: int) -> None:
    """Mark the legs whose passengers, after their walk, would meet this departure first."""
    traffic, lanes, walk = data.traffic, data.lanes, data.rules.walk
    here = lanes[lane]["from"]
    after, until = traffic[lane, rank - 1]["leaves"], traffic[lane, rank]["leaves"]
    for out in range(data.stations[here]["first_lane"], data.stations[here + 1]["first_lane"]):
        if out != lane:
            into = lanes[out]["reverse"]
            feeder = rank_reaching(traffic, into, after + 1 - walk)
            while traffic[into, feeder]["reaches"] + walk <= until:
                mark(data.legs, data.todo, BACKWARD, traffic[into, feeder]["leg"])
                feeder += 1


@tempra.kernel
def mark_connections(data: Data, leg: int) -> None:
    """Mark the departures for which those who change trains after this leg may be waiting."""
    traffic, lane = data.traffic, data.legs[leg]["lane"]
    there, ready = data.lanes[lane]["to"], data.legs[leg]["reaches"] + data.rules.walk
    for out in range(data.stations[there]["first_lane"], data.stations[there + 1]["first_lane"]):
        if out != data.lanes[lane]["reverse"]:
            first = rank_leaving(traffic, out, ready)
            for rank in range(first, traffic[out, 0]["size"] + 1):
                mark(data.legs, data.todo, FORWARD, traffic[out, rank]["leg"])
                if data.tallies[traffic[out, rank]["leg"]]["oldest"] >= ready:
                    break


@tempra.kernel
def _mark_around(data: Data, leg: int, lane: int, rank: int) -> None:
    mark(data.legs, data.todo, BACKWARD, leg - 1)
    mark(data.legs, data.todo, BACKWARD, data.traffic[lane, rank - 1]["leg"])
    mark(data.legs, data.todo, FORWARD, data.traffic[lane, rank + 1]["leg"])
    mark_feeders(data, lane, rank)


@tempra.kernel
def leg_count(routes: Any, trains: Any, train: int) -> int:
    return routes[trains[train]["route"]]["legs"] if trains[train]["vehicles"] else 0


@tempra.kernel
def known_legs(data: Data, plan: Plan, train: int) -> int:
    """How many of a train's legs, from its first, are in the traffic as the plan has them."""
    legs, times, route = data.legs, plan.times, plan.trains[train]["route"]
    count = leg_count(data.routes, plan.trains, train)
    for position in range(count):
        leg = train * data.rules.width + position
        if (
            legs[leg]["lane"] != data.paths[route, position]["onward"]
            or legs[leg]["leaves"] != times[train, position]["depart"]
            or legs[leg]["reaches"] != times[train, position + 1]["arrive"]
            or legs[leg]["alights"] != times[train, position + 1]["stops"]
        ):
            return position
    return count


@tempra.kernel(inline=False)
def withdraw(data: Data, train: int, position: int) -> None:
    """Take a train's legs out of the traffic, from this position on."""
    legs, traffic = data.legs, data.traffic
    leg = train * data.rules.width + position
    data.sums[train]["stale"] = 1
    while legs[leg]["lane"] >= 0:
        lane = legs[leg]["lane"]
        rank = rank_leaving(traffic, lane, legs[leg]["leaves"])
        _mark_around(data, leg, lane, rank)
        if data.tallies[leg]["changers"] > 0.0:
            mark_connections(data, leg)
        for later in range(rank, traffic[lane, 0]["size"] + 1):
            traffic[lane, later] = traffic[lane, later + 1]
        traffic[lane, 0]["size"] -= 1
        legs[leg]["lane"] = -1
        leg += 1


@tempra.kernel(inline=False)
def enter(data: Data, plan: Plan, train: int) -> None:
    """Put a train's missing legs into the traffic. They must keep the headways."""
    plan = toolkit.borrow(plan)
    legs, traffic, times = data.legs, data.traffic, plan.times
    data.sums[train]["stale"] = 1
    for position in range(leg_count(data.routes, plan.trains, train)):
        leg = train * data.rules.width + position
        if legs[leg]["lane"] < 0 or legs[leg]["cars"] != plan.trains[train]["vehicles"]:
            legs[leg]["cars"] = plan.trains[train]["vehicles"]
            mark(legs, data.todo, FORWARD, leg)
        if legs[leg]["lane"] >= 0:
            continue
        lane = legs[leg]["lane"] = data.paths[plan.trains[train]["route"], position]["onward"]
        legs[leg]["leaves"] = times[train, position]["depart"]
        legs[leg]["reaches"] = times[train, position + 1]["arrive"]
        legs[leg]["boards"] = times[train, position]["stops"]
        legs[leg]["alights"] = times[train, position + 1]["stops"]
        rank = rank_leaving(traffic, lane, legs[leg]["leaves"])
        traffic[lane, 0]["size"] += 1
        for later in range(traffic[lane, 0]["size"], rank, -1):
            traffic[lane, later] = traffic[lane, later - 1]
        slot = traffic[lane, rank]
        slot["leg"], slot["leaves"], slot["reaches"] = (
            leg,
            legs[leg]["leaves"],
            legs[leg]["reaches"],
        )
        for station in range(data.flows.shape[1]):
            data.flows[leg, station]["staying"] = data.flows[leg, station]["changing"] = 0.0
        data.tallies[leg]["changers"] = data.tallies[leg]["oldest"] = 0.0
        mark(legs, data.todo, BACKWARD, leg)
        _mark_around(data, leg, lane, rank)


@tempra.kernel(inline=False)
def follow(data: Data, plan: Plan) -> None:
    """Make the traffic that of this plan, touching only the trains that differ."""
    plan = toolkit.borrow(plan)
    legs, sums, trains = data.legs, data.sums, plan.trains
    differs = False
    for train in range(len(trains)):
        if trains[train]["vehicles"] or sums[train]["stale"] or sums[train]["runs"]:
            first, known = train * data.rules.width, known_legs(data, plan, train)
            if (
                known < leg_count(data.routes, trains, train)
                or legs[first + known]["lane"] >= 0
                or (known and legs[first]["cars"] != trains[train]["vehicles"])
            ):
                withdraw(data, train, known)
                differs = True
    # Old and new legs may cross, so none enters until all have left.
    for train in range(len(trains) if differs else 0):
        if sums[train]["stale"]:
            enter(data, plan, train)
