"""Algorithm 1, going back in time: for a leg and each destination, the cheapest way on."""

import math

import tempra
from tempra_plugins.train_plan._model import BACKWARD, FORWARD, Data
from tempra_plugins.train_plan._traffic import mark, mark_feeders, rank_leaving

# The bits of a choice: those who start here board; those who change here board; all get off.
STARTERS, CHANGERS, GET_OFF = 1, 2, 4


@tempra.kernel
def choose(data: Data, leg: int) -> None:
    """A path's price is its arrival time plus its transfer penalties, in whole milliseconds."""
    legs, flows, traffic, rho = data.legs, data.flows, data.traffic, data.rules.rho_thousandths
    lane, leaves, reaches = legs[leg]["lane"], legs[leg]["leaves"], legs[leg]["reaches"]
    rank = rank_leaving(traffic, lane, leaves)
    later, link, linked_lane = traffic[lane, rank + 1]["leg"], len(legs) - 1, -1
    new_ride = new_start = new_change = new_choice = False
    for target in range(data.lanes[lane]["first_target"], data.lanes[lane + 1]["first_target"]):
        goal, onward = data.targets[target]["station"], data.targets[target]["onward"]
        flow, ride, choice = flows[leg, goal], math.inf, 0
        if onward >= 0 and onward == legs[leg + 1]["lane"]:
            ride = flows[leg + 1, goal]["ride"]
        if legs[leg]["alights"]:
            off = 1000.0 * reaches
            if onward >= 0:
                if onward != linked_lane:
                    first = rank_leaving(traffic, onward, reaches + data.rules.walk)
                    link, linked_lane = traffic[onward, first]["leg"], onward
                off = flows[link, goal]["best_change"] - rho * reaches
            if off < ride:
                ride, choice = off, GET_OFF
        start, change = flows[later, goal]["best_start"], flows[later, goal]["best_change"]
        if legs[leg]["boards"] and ride < math.inf:
            if ride <= start:
                start, choice = ride, choice | STARTERS
            if ride + rho * leaves <= change:
                change, choice = ride + rho * leaves, choice | CHANGERS
        new_ride |= flow["ride"] != ride
        new_start |= flow["best_start"] != start
        new_change |= flow["best_change"] != change
        new_choice |= flow["choice"] != choice
        flow["ride"], flow["choice"] = ride, choice
        flow["best_start"], flow["best_change"] = start, change
    if new_ride:
        mark(legs, data.todo, BACKWARD, leg - 1)
    if new_start or new_change:
        mark(legs, data.todo, BACKWARD, traffic[lane, rank - 1]["leg"])
    if new_change:
        mark_feeders(data, lane, rank)
    if new_choice:
        mark(legs, data.todo, FORWARD, leg)
