"""Mends a start toward `max_gap` and `balanced`, by adding trains where it can."""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tempra_plugins.train_plan._laying import departures, spare_rows, timetabled
from tempra_plugins.train_plan._model import NEVER, Data
from tempra_plugins.train_plan._network import Route
from tempra_plugins.train_plan._picks import nudged
from tempra_plugins.train_plan._plans import Edit, Plan
from tempra_plugins.train_plan._rules import edge_gaps, imbalance, is_travelled

_RETURNS = 6
# For gaps, round by round. Where the track is crowded, long trains are held or end too late.
_REMEDIES = ("long", "long", "short", "short", "stops", "short", "stops")
_MOST_ROUTES = 30
Wish = tuple[int, int]  # a route, and when to start on it


def mended(data: Data, cost: float, plan: Plan, paying: dict[Route, int]) -> tuple[float, Plan]:
    """Each new train may be held or take others' passengers, so this takes a few rounds."""
    rules = data.rules
    remedies = list(_REMEDIES if rules.most_gap < NEVER else ())
    for _ in range(len(remedies) + _RETURNS * rules.balanced):
        plan = timetabled(data, [], plan)[1]
        if remedies and any(True for _ in _gaps(data, plan)):
            remedy = remedies.pop(0)
            if remedy == "stops":
                edits = _new_stops(data, plan)
            else:
                edits = _new_trains(data, plan, _fillers(data, plan, paying, remedy == "short"))
        elif rules.balanced and imbalance(data, plan.trains):
            edits = _new_trains(data, plan, _returns(data, plan))
        else:
            break
        cost, plan = timetabled(data, edits, plan)
    while rules.balanced and imbalance(data, plan.trains):
        cost, plan = timetabled(data, [(row, 0, 0, 0, 0, -1) for row in _excess(data, plan)], plan)
    return cost, plan


def _new_trains(data: Data, plan: Plan, wishes: Iterator[Wish]) -> list[Edit]:
    return [
        (row, route, data.rules.most_vehicles, -1, time, -1)
        for row, (route, time) in zip(spare_rows(plan), wishes, strict=False)
    ]


def _calls(data: Data, plan: Plan, lane: int) -> list[int]:
    """When trains that stop leave by a lane, between the times from and to which gaps count."""
    legs = data.traffic[lane, 1 : data.traffic[lane, 0]["size"] + 1]["leg"]
    legs = legs[data.legs["boards"][legs] == 1]
    times = data.legs["leaves"][legs].tolist()
    if not is_travelled(data, lane):
        return times
    if not times:
        return [data.rules.first_demand, data.rules.last_demand]
    before, after = edge_gaps(data, plan, legs[0], legs[-1])
    return [times[0] - max(before, 0), *times, times[-1] + max(after, 0)]


def _gaps(data: Data, plan: Plan) -> Iterator[tuple[int, int, int]]:
    """The lane, the beginning and the end of each gap that is too long."""
    for lane in range(len(data.traffic)):
        for before, after in pairwise(_calls(data, plan, lane)):
            if after - before > data.rules.most_gap:
                yield lane, before, after


def _new_stops(data: Data, plan: Plan) -> list[Edit]:
    """In each gap, the train that passes nearest its middle now stops; edits time these anew."""
    width, edits = data.rules.width, dict[int, Edit]()
    for lane, before, after in list(_gaps(data, plan)):
        slots = data.traffic[lane, 1 : data.traffic[lane, 0]["size"] + 1]
        passing = slots[(before < slots["leaves"]) & (slots["leaves"] < after)]
        if len(passing):
            leg = int(passing["leg"][np.abs(2 * passing["leaves"] - before - after).argmin()])
            plan.times["stops"][divmod(leg, width)] = 1
            edits[leg // width] = nudged(data, plan, leg - leg % width, 0, 0)
    return list(edits.values())


def _fillers(data: Data, plan: Plan, paying: dict[Route, int], short: bool) -> Iterator[Wish]:
    """Into each gap that is too long, a train on the route that closes most gaps for its cost.

    With `short`, it is the quickest route, as early as will do, since a train is only ever held.
    """
    rules, room = data.rules, len(spare_rows(plan))
    calls = [_calls(data, plan, lane) for lane in range(len(data.traffic))]
    numbers = np.array(list(paying.values()))

    def lacking(length: int) -> int:
        return max(0, math.ceil(length / rules.most_gap) - 1)

    def closed(lane: int, time: int) -> int:
        place = bisect_left(calls[lane], time)
        if not 0 < place < len(calls[lane]):
            return -min((lacking(abs(time - end)) for end in calls[lane]), default=0)
        before, after = calls[lane][place - 1 : place + 1]
        return lacking(after - before) - lacking(time - before) - lacking(after - time)

    def trains_through(lane: int, time: int) -> Iterator[tuple[bool, float, int, dict[int, int]]]:
        over = numbers[(data.paths["onward"][numbers] == lane).any(axis=1)]
        for route in over[:: 1 + len(over) // _MOST_ROUTES].tolist():
            *since, length = departures(data, route).tolist()
            lanes = data.paths["onward"][route, : len(since)].tolist()
            starts = time - since[lanes.index(lane)]
            leaves = {own: starts + gone for own, gone in zip(lanes, since, strict=True)}
            gain = sum(closed(*call) for call in leaves.items())
            fits = rules.opens <= starts <= rules.closes - length
            yield (
                fits,
                gain / (data.prices[route]["per_train"] + 1) if fits and not short else -length,
                route,
                leaves,
            )

    for lane, times in enumerate(calls):
        for before, after in list(pairwise(times)):
            count = lacking(after - before)
            wished = np.linspace(before, after, count + 2)[1:-1].astype(int).tolist()
            for time in (
                range(after - count * rules.most_gap, after, rules.most_gap) if short else wished
            ):
                if room and (options := list(trains_through(lane, time))):
                    *_, route, leaves = max(options, key=lambda option: option[:2])
                    for own, leaving in leaves.items():
                        insort(calls[own], leaving)
                    room -= 1
                    yield route, min(leaves.values())


def _returns(data: Data, plan: Plan) -> Iterator[Wish]:
    """Each set that its depot has no more use for goes to one that lacks sets, once it is free."""
    imbalance(data, plan.trains)
    gains, running = data.stock.copy(), np.flatnonzero(plan.trains["vehicles"])
    routes = data.routes[plan.trains["route"][running]]
    leaves = plan.times["depart"][running, 0]
    ready = plan.times["arrive"][running, routes["legs"]] + data.rules.turn
    for depot in np.flatnonzero(gains > 0).tolist():
        turns = [(time, 1) for time in ready[routes["ends"] == depot].tolist()]
        turns += [(time, -1) for time in leaves[routes["starts"] == depot].tolist()]
        idle: list[int] = []
        for time, change in sorted(turns, key=lambda turn: (turn[0], -turn[1])):
            idle = [*idle, time] if change > 0 else idle[:-1]
        for turn, time in enumerate(idle[: gains[depot]], 1):
            if data.rules.most_gap < NEVER == data.rules.most_fleet:
                # After the day's last train, it would open a gap.
                time = min(time, data.rules.last_demand - turn * data.rules.most_gap)
            for route in _way_to_lack(data, gains, depot):
                yield route, time
                time += int(departures(data, route)[-1]) + data.rules.turn
                gains[data.routes[route]["starts"]] -= 1
                gains[data.routes[route]["ends"]] += 1


def _way_to_lack(data: Data, gains: np.ndarray, depot: int) -> list[int]:
    """The fewest routes that lead to a depot which lacks a set; of those, the first are short."""
    ways, waiting = {depot: list[int]()}, deque([depot])
    while waiting:
        here = waiting.popleft()
        if gains[here] < 0:
            return ways[here]
        onward = np.flatnonzero(data.links[here] >= 0).tolist()
        for there in sorted(onward, key=lambda there: data.prices[data.links[here, there]]["km"]):
            if there not in ways:
                ways[there] = [*ways[here], int(data.links[here, there])]
                waiting.append(there)
    return []


def _excess(data: Data, plan: Plan) -> Iterator[int]:
    """Where there is no room or time for more trains: those without which the rest balance."""
    imbalance(data, plan.trains)
    gains, routes = data.stock.copy(), data.routes[plan.trains["route"]]
    runs = plan.trains["vehicles"] > 0
    boarded = data.tallies["boarded"][:-1] * (data.legs["lane"][:-1] >= 0)
    use = boarded.reshape(len(runs), -1).sum(axis=1)
    while gains.any():
        rows = np.flatnonzero(runs & (gains[routes["starts"]] < 0)).tolist()
        row = min(rows, key=lambda row: (gains[routes[row]["ends"]] <= 0, use[row]))
        runs[row] = False
        gains[routes[row]["starts"]] += 1
        gains[routes[row]["ends"]] -= 1
        yield row
