"""Algorithm 1, going forward in time: who boards a leg, and who gets off at its end."""

import tempra
from tempra_plugins.train_plan._model import FORWARD, Data
from tempra_plugins.train_plan._path_choice import CHANGERS, GET_OFF, STARTERS
from tempra_plugins.train_plan._traffic import mark, mark_connections, rank_leaving, rank_reaching

NOBODY = 1e-7


@tempra.kernel
def _queue(data: Data, leg: int, ahead: int, until: float) -> tuple[float, float, float]:
    """Those who want this leg, were left by the one `ahead`, and came by `until`: into `scratch`.

    Gives their number, the rate at which it was growing, and since when at that rate.
    """
    flows, demand, periods, queue = data.flows, data.demand, data.periods, data.scratch
    lane = data.legs[leg]["lane"]
    here = data.lanes[lane]["from"]
    first, last = data.lanes[lane]["first_target"], data.lanes[lane + 1]["first_target"]
    period, beyond = data.stations[here]["first_period"], data.stations[here + 1]["first_period"]
    while period + 1 < beyond and periods[period + 1] < until:
        period += 1
    total, rate, steady = 0.0, 0.0, float(periods[period])
    for target in range(first, last):
        goal = data.targets[target]["station"]
        flow, count, since = flows[leg, goal], 0.0, flows[ahead, goal]["started"]
        if flow["choice"] & STARTERS and since < until:
            old = period
            while periods[old] > since:
                old -= 1
            count = demand[period, goal]["so_far"] - demand[old, goal]["so_far"]
            count += demand[period, goal]["rate"] * (until - periods[period])
            count -= demand[old, goal]["rate"] * (since - periods[old])
            total, rate = total + count, rate + demand[period, goal]["rate"]
            steady = max(steady, since)
        queue[goal]["starters"], queue[goal]["changers"] = count, 0.0

    traffic, walk = data.traffic, data.rules.walk
    for out in range(data.stations[here]["first_lane"], data.stations[here + 1]["first_lane"]):
        if out == lane:
            continue
        into = data.lanes[out]["reverse"]
        rank = rank_reaching(traffic, into, data.tallies[ahead]["oldest"] - walk)
        # A group comes onto the platform during the last second of its walk.
        while traffic[into, rank]["reaches"] + walk - 1 < until:
            feeder, ready = traffic[into, rank]["leg"], traffic[into, rank]["reaches"] + walk
            rank += 1
            for target in range(first, last if data.tallies[feeder]["changers"] > 0.0 else first):
                goal = data.targets[target]["station"]
                flow, group = flows[leg, goal], flows[feeder, goal]["changing"]
                begin = max(ready - 1.0, flows[ahead, goal]["changed"])
                end = min(float(ready), until)
                if group > 0.0 and begin < end and flow["choice"] & CHANGERS:
                    queue[goal]["changers"] += group * (end - begin)
                    total += group * (end - begin)
                    rate += group if end == until else 0.0
                    steady = max(steady, begin if end == until else end)
    return total, rate, steady


@tempra.kernel
def _admit(data: Data, leg: int, ahead: int, seats: float) -> float:
    """Equation (22): the time by which those who get a seat had come. They are left in `scratch`.

    The queue grows piecewise linearly. Steps back to the next kink alternate with bisection.
    """
    low, high = 0.0, float(data.legs[leg]["leaves"]) if seats > 0.0 else 0.0
    until, found = high, False
    while True:
        total, rate, steady = _queue(data, leg, ahead, until)
        if found or (until == high and total <= seats + NOBODY):
            return until
        if total <= seats:
            low, until = until, high
        elif total - rate * (until - steady) <= seats:
            until, found = until - (total - seats) / rate, True
        else:
            until, high = (low + steady) / 2 if until == high else steady, steady


@tempra.kernel
def load(data: Data, leg: int) -> None:
    legs, flows, tallies, rules = data.legs, data.flows, data.tallies, data.rules
    lane, leaves = legs[leg]["lane"], legs[leg]["leaves"]
    rank = rank_leaving(data.traffic, lane, leaves)
    ahead = data.traffic[lane, rank - 1]["leg"]
    before = leg - 1 if legs[leg - 1]["lane"] >= 0 else len(legs) - 1

    cut = _admit(data, leg, ahead, legs[leg]["cars"] * rules.seats - tallies[before]["stayed"])

    boarded = joined = delivered = changers = waited = staying = 0.0
    oldest = float(leaves)
    new_queue = new_staying = new_changing = False
    for target in range(data.lanes[lane]["first_target"], data.lanes[lane + 1]["first_target"]):
        goal = data.targets[target]["station"]
        flow = flows[leg, goal]
        choice, boarding = flow["choice"], data.scratch[goal]["starters"]
        started, changed = flows[ahead, goal]["started"], flows[ahead, goal]["changed"]
        boarding += data.scratch[goal]["changers"]
        boarded, joined = boarded + boarding, joined + data.scratch[goal]["changers"]
        waited += boarding * (leaves - (max(started, rules.opens) + cut) / 2)
        started = max(started, cut) if choice & STARTERS else started
        changed = max(changed, cut) if choice & CHANGERS else changed
        oldest = min(oldest, changed)
        stay, change = flows[before, goal]["staying"] + boarding, 0.0
        if choice & GET_OFF:
            if data.targets[target]["onward"] < 0:
                delivered += stay
            else:
                change = stay
            stay = 0.0
        staying, changers = staying + stay, changers + change
        new_queue |= flow["started"] != started
        new_queue |= flow["changed"] != changed
        new_staying |= flow["staying"] != stay
        new_changing |= flow["changing"] != change
        flow["started"], flow["changed"] = started, changed
        flow["staying"], flow["changing"] = stay, change

    # Everyone is charged until closing time, and credited for leaving the system or a transfer.
    saved = (delivered - rules.rho * changers) * (rules.closes - legs[leg]["reaches"])
    tallies[leg]["saved"] = saved + rules.rho * joined * (rules.closes - leaves)
    tallies[leg]["delivered"], tallies[leg]["changers"] = delivered, changers
    tallies[leg]["boarded"], tallies[leg]["stayed"] = boarded, staying
    tallies[leg]["oldest"], tallies[leg]["waited"] = oldest, waited
    tallies[leg]["joined"] = joined
    data.sums[leg // rules.width]["stale"] = 1
    if new_queue:
        mark(legs, data.todo, FORWARD, data.traffic[lane, rank + 1]["leg"])
    if new_staying:
        mark(legs, data.todo, FORWARD, leg + 1)
    if new_changing:
        mark_connections(data, leg)
