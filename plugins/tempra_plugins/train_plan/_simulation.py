"""Algorithm 1, compiled, and repeated only for the legs whose inputs have changed.

Going back in time, `_choose` finds for each leg and destination the cheapest way on. Going forward,
`_load` boards and sets down the passengers. Each marks the legs that read what it has changed.
"""

import heapq
import math

import tempra
from tempra import toolkit
from tempra_plugins.train_plan import _data as at
from tempra_plugins.train_plan._data import Data, Plan, Rules
from tempra_plugins.train_plan._traffic import (
    follow,
    leg_count,
    mark,
    mark_connections,
    mark_feeders,
    rank_from,
)

# The bits of a choice: those who start here board; those who change here board; all get off.
_STARTERS, _CHANGERS, _GET_OFF = 1, 2, 4
_NOBODY = 1e-7
_LEG_BITS = 24


@tempra.kernel
def _choose(data: Data, leg: int) -> None:
    """A path's price is its arrival time plus its transfer penalties, in whole milliseconds."""
    legs, flows, traffic, rho = data.legs, data.flows, data.traffic, data.rules.rho_thousandths
    lane, leaves, reaches = legs[leg, at.LANE], legs[leg, at.LEAVES], legs[leg, at.REACHES]
    rank = rank_from(traffic, lane, at.LEAVES, leaves)
    later, link, linked_lane = traffic[lane, at.LEG, rank + 1], len(legs) - 1, -1
    new_ride = new_start = new_change = new_choice = False
    for target in range(data.lanes[lane, at.FIRST_TARGET], data.lanes[lane + 1, at.FIRST_TARGET]):
        goal, onward = data.targets[target, at.STATION], data.targets[target, at.ONWARD]
        ride, choice = math.inf, 0
        if onward >= 0 and onward == legs[leg + 1, at.LANE]:
            ride = flows[leg + 1, at.RIDE, goal]
        if legs[leg, at.ALIGHTS]:
            off = 1000.0 * reaches
            if onward >= 0:
                if onward != linked_lane:
                    first = rank_from(traffic, onward, at.LEAVES, reaches + data.rules.walk)
                    link, linked_lane = traffic[onward, at.LEG, first], onward
                off = flows[link, at.BEST_CHANGE, goal] - rho * reaches
            if off < ride:
                ride, choice = off, _GET_OFF
        start, change = flows[later, at.BEST_START, goal], flows[later, at.BEST_CHANGE, goal]
        if legs[leg, at.BOARDS] and ride < math.inf:
            if ride <= start:
                start, choice = ride, choice | _STARTERS
            if ride + rho * leaves <= change:
                change, choice = ride + rho * leaves, choice | _CHANGERS
        new_ride |= flows[leg, at.RIDE, goal] != ride
        new_start |= flows[leg, at.BEST_START, goal] != start
        new_change |= flows[leg, at.BEST_CHANGE, goal] != change
        new_choice |= flows[leg, at.CHOICE, goal] != choice
        flows[leg, at.RIDE, goal], flows[leg, at.CHOICE, goal] = ride, choice
        flows[leg, at.BEST_START, goal], flows[leg, at.BEST_CHANGE, goal] = start, change
    if new_ride:
        mark(legs, data.todo, at.BACKWARD, leg - 1)
    if new_start or new_change:
        mark(legs, data.todo, at.BACKWARD, traffic[lane, at.LEG, rank - 1])
    if new_change:
        mark_feeders(data, lane, rank)
    if new_choice:
        mark(legs, data.todo, at.FORWARD, leg)


@tempra.kernel
def _queue(data: Data, leg: int, ahead: int, until: float) -> tuple[float, float, float]:
    """Those who want this leg, were left by the one `ahead`, and came by `until`: into `scratch`.

    Gives their number, the rate at which it was growing, and since when at that rate.
    """
    flows, demand, periods, queue = data.flows, data.demand, data.periods, data.scratch
    lane = data.legs[leg, at.LANE]
    here = data.lanes[lane, at.FROM]
    first, last = data.lanes[lane, at.FIRST_TARGET], data.lanes[lane + 1, at.FIRST_TARGET]
    period, beyond = data.stations[here, at.FIRST_PERIOD], data.stations[here + 1, at.FIRST_PERIOD]
    while period + 1 < beyond and periods[period + 1] < until:
        period += 1
    total, rate, steady = 0.0, 0.0, float(periods[period])
    for target in range(first, last):
        goal = data.targets[target, at.STATION]
        count, since = 0.0, flows[ahead, at.STARTED, goal]
        if int(flows[leg, at.CHOICE, goal]) & _STARTERS and since < until:
            old = period
            while periods[old] > since:
                old -= 1
            count = demand[period, at.SO_FAR, goal] - demand[old, at.SO_FAR, goal]
            count += demand[period, at.RATE, goal] * (until - periods[period])
            count -= demand[old, at.RATE, goal] * (since - periods[old])
            total, rate = total + count, rate + demand[period, at.RATE, goal]
            steady = max(steady, since)
        queue[0, goal], queue[1, goal] = count, 0.0

    traffic, walk = data.traffic, data.rules.walk
    for out in range(data.stations[here, at.FIRST_LANE], data.stations[here + 1, at.FIRST_LANE]):
        if out == lane:
            continue
        into = data.lanes[out, at.REVERSE]
        rank = rank_from(traffic, into, at.REACHES, data.tallies[ahead, at.OLDEST] - walk)
        # A group comes onto the platform during the last second of its walk.
        while traffic[into, at.REACHES, rank] + walk - 1 < until:
            feeder, ready = traffic[into, at.LEG, rank], traffic[into, at.REACHES, rank] + walk
            rank += 1
            for target in range(first, last if data.tallies[feeder, at.CHANGERS] > 0.0 else first):
                goal = data.targets[target, at.STATION]
                group = flows[feeder, at.CHANGING, goal]
                begin = max(ready - 1.0, flows[ahead, at.CHANGED, goal])
                end = min(float(ready), until)
                if group > 0.0 and begin < end and int(flows[leg, at.CHOICE, goal]) & _CHANGERS:
                    queue[1, goal] += group * (end - begin)
                    total += group * (end - begin)
                    rate += group if end == until else 0.0
                    steady = max(steady, begin if end == until else end)
    return total, rate, steady


@tempra.kernel
def _admit(data: Data, leg: int, ahead: int, seats: float) -> float:
    """Equation (22): the time by which those who get a seat had come. They are left in `scratch`.

    The queue grows piecewise linearly. Steps back to the next kink alternate with bisection.
    """
    low, high = 0.0, float(data.legs[leg, at.LEAVES]) if seats > 0.0 else 0.0
    until, found = high, False
    while True:
        total, rate, steady = _queue(data, leg, ahead, until)
        if found or (until == high and total <= seats + _NOBODY):
            return until
        if total <= seats:
            low, until = until, high
        elif total - rate * (until - steady) <= seats:
            until, found = until - (total - seats) / rate, True
        else:
            until, high = (low + steady) / 2 if until == high else steady, steady


@tempra.kernel
def _load(data: Data, leg: int) -> None:
    legs, flows, tallies, rules = data.legs, data.flows, data.tallies, data.rules
    lane, leaves = legs[leg, at.LANE], legs[leg, at.LEAVES]
    rank = rank_from(data.traffic, lane, at.LEAVES, leaves)
    ahead = data.traffic[lane, at.LEG, rank - 1]
    before = leg - 1 if legs[leg - 1, at.LANE] >= 0 else len(legs) - 1

    cut = _admit(data, leg, ahead, legs[leg, at.CARS] * rules.seats - tallies[before, at.STAYED])

    boarded = joined = delivered = changers = waited = staying = 0.0
    oldest = float(leaves)
    new_queue = new_staying = new_changing = False
    for target in range(data.lanes[lane, at.FIRST_TARGET], data.lanes[lane + 1, at.FIRST_TARGET]):
        goal = data.targets[target, at.STATION]
        choice, boarding = int(flows[leg, at.CHOICE, goal]), data.scratch[0, goal]
        started, changed = flows[ahead, at.STARTED, goal], flows[ahead, at.CHANGED, goal]
        boarding += data.scratch[1, goal]
        boarded, joined = boarded + boarding, joined + data.scratch[1, goal]
        waited += boarding * (leaves - (max(started, rules.opens) + cut) / 2)
        started = max(started, cut) if choice & _STARTERS else started
        changed = max(changed, cut) if choice & _CHANGERS else changed
        oldest = min(oldest, changed)
        stay, change = flows[before, at.STAYING, goal] + boarding, 0.0
        if choice & _GET_OFF:
            if data.targets[target, at.ONWARD] < 0:
                delivered += stay
            else:
                change = stay
            stay = 0.0
        staying, changers = staying + stay, changers + change
        new_queue |= flows[leg, at.STARTED, goal] != started
        new_queue |= flows[leg, at.CHANGED, goal] != changed
        new_staying |= flows[leg, at.STAYING, goal] != stay
        new_changing |= flows[leg, at.CHANGING, goal] != change
        flows[leg, at.STARTED, goal], flows[leg, at.CHANGED, goal] = started, changed
        flows[leg, at.STAYING, goal], flows[leg, at.CHANGING, goal] = stay, change

    # Everyone is charged until closing time, and credited for leaving the system or a transfer.
    saved = (delivered - rules.rho * changers) * (rules.closes - legs[leg, at.REACHES])
    tallies[leg, at.SAVED] = saved + rules.rho * joined * (rules.closes - leaves)
    tallies[leg, at.DELIVERED], tallies[leg, at.CHANGERS] = delivered, changers
    tallies[leg, at.BOARDED], tallies[leg, at.STAYED] = boarded, staying
    tallies[leg, at.OLDEST], tallies[leg, at.WAITED] = oldest, waited
    tallies[leg, at.JOINED] = joined
    data.sums[leg // rules.width, at.STALE] = 1.0
    if new_queue:
        mark(legs, data.todo, at.FORWARD, data.traffic[lane, at.LEG, rank + 1])
    if new_staying:
        mark(legs, data.todo, at.FORWARD, leg + 1)
    if new_changing:
        mark_connections(data, leg)


@tempra.kernel
def exchange(data: Data, leg: int) -> float:
    """How many get off and on at the station from which this leg, not a train's first, leaves."""
    tallies = data.tallies
    return tallies[leg - 1, at.DELIVERED] + tallies[leg - 1, at.CHANGERS] + tallies[leg, at.BOARDED]


@tempra.kernel
def least_dwell(rules: Rules, passengers: float) -> int:
    """Equation (19), in seconds."""
    if passengers <= _NOBODY:
        return 0
    extra = (passengers - _NOBODY - rules.dwell_passengers) / rules.dwell_rate
    return 60 + 60 * max(0, math.ceil(extra))


@tempra.kernel
def _sum_up(data: Data, plan: Plan, train: int) -> None:
    legs, sums, first = data.legs, data.sums, train * data.rules.width
    route, vehicles = plan.trains[train, at.ROUTE], plan.trains[train, at.VEHICLES]
    delivered = saved = short = 0.0
    for leg in range(first, first + leg_count(data.routes, plan.trains, train)):
        delivered += data.tallies[leg, at.DELIVERED]
        saved += data.tallies[leg, at.SAVED]
        dwell = legs[leg, at.LEAVES] - legs[leg - 1, at.REACHES]
        if leg > first and dwell < least_dwell(data.rules, exchange(data, leg)):
            short = 1.0
    cost = data.prices[route, at.PER_TRAIN] + vehicles * data.prices[route, at.PER_VEHICLE]
    sums[train, at.DELIVERED], sums[train, at.SAVED], sums[train, at.SHORT] = (
        delivered,
        saved,
        short,
    )
    sums[train, at.COST], sums[train, at.RUNS] = cost if vehicles else 0.0, vehicles
    sums[train, at.STALE] = 0.0


@tempra.kernel(inline=False)
def simulate(data: Data, plan: Plan) -> tuple[float, bool]:
    """Objective (20) for the plan in the traffic, and whether every dwell is long enough (18)."""
    data, plan = toolkit.borrow((data, plan))
    legs, todo, sums, rules = data.legs, data.todo, data.sums, data.rules
    heap = [0]
    heap.pop()
    for direction in range(2):
        while True:
            for place in range(1, todo[direction, 0] + 1):
                leg = todo[direction, place]
                order = legs[leg, at.LEAVES] * (2 * direction - 1)
                heapq.heappush(heap, (order << _LEG_BITS) + leg)
            todo[direction, 0] = 0
            if not heap:
                break
            leg = heapq.heappop(heap) & ((1 << _LEG_BITS) - 1)
            legs[leg, at.QUEUED + direction] = 0
            if legs[leg, at.LANE] < 0:
                continue
            if direction == at.BACKWARD:
                _choose(data, leg)
            else:
                _load(data, leg)

    operating = saved = delivered = short = 0.0
    for train in range(len(sums)):
        if sums[train, at.STALE]:
            _sum_up(data, plan, train)
        if sums[train, at.RUNS]:
            operating, saved = operating + sums[train, at.COST], saved + sums[train, at.SAVED]
            delivered, short = delivered + sums[train, at.DELIVERED], short + sums[train, at.SHORT]
    travel = rules.second_value * (rules.idle_seconds - saved)
    cost = rules.alpha * operating + (1.0 - rules.alpha) * travel
    unserved = rules.passengers - delivered
    return cost + (rules.penalty * unserved if unserved > 1e-6 else 0.0), short == 0.0


@tempra.kernel(inline=False)
def objective(data: Data, plan: Plan) -> float:
    follow(data, plan)
    cost, dwells_suffice = simulate(data, plan)
    return cost if dwells_suffice else tempra.INFEASIBLE
