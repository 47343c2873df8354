"""The rules beyond the paper's, for the search: balance, the fleet and the longest gap."""

import heapq
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._model import NEVER, Data
from tempra_plugins.train_plan._plans import Plan

_DEPOT_BITS = 10


def has_limits(data: Data) -> bool:
    return min(data.rules.most_fleet, data.rules.most_gap) < NEVER


@tempra.kernel(inline=False)
def imbalance(data: Data, trains: Any) -> int:
    """How many trains end where none starts for them. Each depot's gain is left in `stock`."""
    stock, over = data.stock, 0
    for depot in range(len(stock)):
        stock[depot] = 0
    for train in range(len(trains)):
        if trains[train]["vehicles"]:
            route = data.routes[trains[train]["route"]]
            stock[route["starts"]] -= 1
            stock[route["ends"]] += 1
    for depot in range(len(stock)):
        over += max(stock[depot], 0)
    return over


@tempra.kernel
def fleet(data: Data, plan: Plan) -> int:
    """A departure takes a set that has turned at its depot, or else one more."""
    stock, events, sets = data.stock, [0], 0
    events.pop()
    for train in range(len(plan.trains)):
        if plan.trains[train]["vehicles"]:
            route = data.routes[plan.trains[train]["route"]]
            ready = plan.times[train, route["legs"]]["arrive"] + data.rules.turn
            stock[route["starts"]] = stock[route["ends"]] = 0
            # Departures are odd, so that a set which is ready at that very second counts.
            leaves = 2 * plan.times[train, 0]["depart"] + 1
            heapq.heappush(events, (leaves << _DEPOT_BITS) + route["starts"])
            heapq.heappush(events, (2 * ready << _DEPOT_BITS) + route["ends"])
    while events:
        event = heapq.heappop(events)
        depot = event & ((1 << _DEPOT_BITS) - 1)
        stock[depot] += -1 if event >> _DEPOT_BITS & 1 else 1
        if stock[depot] < 0:
            stock[depot], sets = 0, sets + 1
    return sets


@tempra.kernel
def is_travelled(data: Data, lane: int) -> bool:
    return data.lanes[lane + 1]["first_target"] > data.lanes[lane]["first_target"]


@tempra.kernel
def edge_gaps(data: Data, plan: Plan, first: int, last: int) -> tuple[int, int]:
    """Before a lane's first leg and after its last, as far as the hours let those trains go."""
    rules, train = data.rules, last // data.rules.width
    sets_out = plan.times[first // rules.width, 0]["depart"]
    ends = plan.times[train, data.routes[plan.trains[train]["route"]]["legs"]]["arrive"]
    return (
        min(data.legs[first]["leaves"] - rules.first_demand, sets_out - rules.opens),
        min(rules.last_demand - data.legs[last]["leaves"], rules.closes - ends),
    )


@tempra.kernel
def _keeps_gap(data: Data, plan: Plan, lane: int) -> bool:
    legs, rules, first, last = data.legs, data.rules, -1, -1
    for rank in range(1, data.traffic[lane, 0]["size"] + 1):
        leg = data.traffic[lane, rank]["leg"]
        if legs[leg]["boards"]:
            if last < 0:
                first = leg
            elif legs[leg]["leaves"] - legs[last]["leaves"] > rules.most_gap:
                return False
            last = leg
    if not is_travelled(data, lane):
        return True
    if last < 0:
        return rules.last_demand - rules.first_demand <= rules.most_gap
    before, after = edge_gaps(data, plan, first, last)
    return max(before, after) <= rules.most_gap


@tempra.kernel(inline=False)
def keeps_rules(data: Data, plan: Plan) -> bool:
    """For the plan that is in the traffic."""
    plan, rules = toolkit.borrow(plan), data.rules
    if rules.balanced and imbalance(data, plan.trains):
        return False
    if rules.most_fleet < NEVER and fleet(data, plan) > rules.most_fleet:
        return False
    for lane in range(len(data.traffic) if rules.most_gap < NEVER else 0):
        if not _keeps_gap(data, plan, lane):
            return False
    return True
