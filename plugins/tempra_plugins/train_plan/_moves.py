"""The default moves. Most also adjust the trains ahead and behind, to keep the service even."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._picks import (
    any_kin,
    any_train,
    main_feeder,
    neighbour,
    nudged,
    on_route,
    pays,
    rerouted,
    spare_row,
    station_at,
    toggled,
)
from tempra_plugins.train_plan._plans import Plan, State, as_plan
from tempra_plugins.train_plan._simulation import objective
from tempra_plugins.train_plan._timetable import NO_EDIT, Move, neighbourhoods
from tempra_plugins.train_plan._traffic import leg_count, rank_reaching

_TRIES = 20
_LEAST_SHIFT, _MOST_SHIFT = 15, 1200


@tempra.kernel(inline=False)
def any_leg(data: Data, plan: Plan, rng: Any) -> int:
    """A random leg, or -1. The traffic is that of this plan afterwards."""
    objective(data, plan)
    train = any_train(plan.trains, rng)
    if train < 0:
        return -1
    position = toolkit.random_index(rng, leg_count(data.routes, plan.trains, train))
    return train * data.rules.width + position


@tempra.kernel
def _sign(rng: Any) -> int:
    return 1 if rng.random() < 0.5 else -1


@tempra.kernel
def _shift(rng: Any) -> int:
    return _sign(rng) * int(_LEAST_SHIFT * (_MOST_SHIFT / _LEAST_SHIFT) ** rng.random())


@tempra.kernel
def _gap(legs: Any, leg: int, other: int) -> int:
    return legs[other]["leaves"] - legs[leg]["leaves"] if other >= 0 else 0


@tempra.kernel(inline=False)
def _retime(data: Data, state: State, rng: Any) -> Move | None:
    plan = as_plan(state)
    leg = any_leg(data, plan, rng)
    if leg < 0:
        return None
    shift, ahead, behind = _shift(rng), -1, -1
    theirs = shift // 2
    if data.rules.has_lines and rng.random() < 0.1:
        # Trains that connect can only move together: alone, either would break the connection.
        ahead, theirs = main_feeder(data, plan, leg), shift
        behind = main_feeder(data, plan, ahead)
        behind = -1 if behind // data.rules.width == leg // data.rules.width else behind
    elif rng.random() < 0.25:
        ahead, behind = neighbour(data, leg, -1), neighbour(data, leg, 1)
    return (
        nudged(data, plan, leg, shift, 0)
        + nudged(data, plan, ahead, theirs, 0)
        + nudged(data, plan, behind, theirs, 0)
    )


@tempra.kernel(inline=False)
def _resize(data: Data, state: State, rng: Any) -> Move | None:
    plan = as_plan(state)
    leg = any_leg(data, plan, rng)
    if leg < 0:
        return None
    train, longer = leg // data.rules.width, _sign(rng)
    least = data.routes[plan.trains[train]["route"]]["least_vehicles"]
    if not least <= plan.trains[train]["vehicles"] + longer <= data.rules.most_vehicles:
        longer = -longer
    # A train that leaves later finds more passengers, and leaves fewer to the next.
    later = longer * abs(_shift(rng)) // 3 if rng.random() < 0.5 else 0
    behind = neighbour(data, leg, 1) if rng.random() < 0.2 else -1
    return nudged(data, plan, leg, later, longer) + nudged(data, plan, behind, 0, -longer) + NO_EDIT


@tempra.kernel(inline=False)
def _restop(data: Data, state: State, rng: Any) -> Move | None:
    plan = as_plan(state)
    leg = any_leg(data, plan, rng)
    if leg < 0:
        return None
    train = leg // data.rules.width
    inner = leg_count(data.routes, plan.trains, train) - 1
    if not inner:
        return None
    position = 1 + toolkit.random_index(rng, inner)
    station, there = station_at(data, plan, train, position), train * data.rules.width + position
    other = neighbour(data, there, _sign(rng)) if rng.random() < 0.3 else -1
    if other >= 0 and data.legs[other]["boards"] == data.legs[there]["boards"]:
        other = -1
    return (
        toggled(nudged(data, plan, leg, 0, 0), station)
        + toggled(nudged(data, plan, other, 0, 0), station)
        + NO_EDIT
    )


@tempra.kernel(inline=False)
def _related_route(data: Data, route: int, rng: Any) -> int:
    """Another route that pays and is a few stretches different; or else this one."""
    for _ in range(_TRIES):
        other = any_kin(data, route, rng)
        while rng.random() < 0.5:
            other = any_kin(data, other, rng)
        if other != route and pays(data, other):
            return other
    return route


@tempra.kernel
def _joined(data: Data, plan: Plan, first: int, second: int) -> int:
    """The route from the origin of one train to the destination of another."""
    end = station_at(data, plan, second, leg_count(data.routes, plan.trains, second))
    return data.between[station_at(data, plan, first, 0), end]


@tempra.kernel(inline=False)
def _reroute(data: Data, state: State, rng: Any) -> Move | None:
    plan = as_plan(state)
    leg = any_leg(data, plan, rng)
    if leg < 0:
        return None
    train, other = leg // data.rules.width, neighbour(data, leg, 1)
    if other >= 0 and rng.random() < 0.4:
        # Two trains that follow each other trade their destinations, or their origins.
        first, second = nudged(data, plan, leg, 0, 0), nudged(data, plan, other, 0, 0)
        one, two = _joined(data, plan, train, second[0]), _joined(data, plan, second[0], train)
        if rng.random() < 0.5:
            one, two = two, one
        if pays(data, one) and pays(data, two) and one != first[1]:
            return on_route(first, one) + on_route(second, two) + NO_EDIT
    route = _related_route(data, plan.trains[train]["route"], rng)
    if route == plan.trains[train]["route"]:
        return None
    longer = _sign(rng) if rng.random() < 0.3 else 0
    return rerouted(data, plan, train, route, longer) + NO_EDIT + NO_EDIT


@tempra.kernel(inline=False)
def addition(data: Data, plan: Plan, leg: int, rng: Any) -> Move:
    """A new train behind this leg or, now and then, anywhere. Without room, no edits."""
    train, rules = spare_row(plan.trains), data.rules
    if train < 0:
        return NO_EDIT + NO_EDIT + NO_EDIT
    vehicles = 1 + toolkit.random_index(rng, rules.most_vehicles)
    if leg < 0 or rng.random() < 0.15:
        route = _related_route(data, toolkit.random_index(rng, len(data.prices)), rng)
        # A time past closing gives the last possible train, which carries those left over.
        time = rules.opens + int(min(1.0, 1.2 * rng.random()) * (rules.closes - rules.opens))
        new = train if pays(data, route) else -1, route, vehicles, -1, time, -1
        return new + NO_EDIT + NO_EDIT
    behind, shorter = neighbour(data, leg, 1), -toolkit.random_index(rng, 4)
    gap = _gap(data.legs, leg, behind) if behind >= 0 else 2 * abs(_shift(rng))
    room = int(0.25 * gap * rng.random())
    first = nudged(data, plan, leg, -room, shorter // 2)
    route = first[1] if rng.random() < 0.6 else _related_route(data, first[1], rng)
    new = train, route, max(1, first[2] + shorter), first[3], first[4] + room + gap // 2, -1
    return first + nudged(data, plan, behind, room, shorter) + new


@tempra.kernel(inline=False)
def removal(data: Data, plan: Plan, leg: int, rng: Any) -> Move:
    train = leg // data.rules.width
    gone = train, 0, 0, 0, 0, -1
    if rng.random() < 0.3:
        # A train that ends here at about the right time may run on in this one's place.
        origin = station_at(data, plan, train, 0)
        first, last = data.stations[origin]["first_lane"], data.stations[origin + 1]["first_lane"]
        into = data.lanes[first + toolkit.random_index(rng, last - first)]["reverse"]
        rank = rank_reaching(data.traffic, into, plan.times[train, 0]["depart"])
        feeder = data.traffic[into, rank - toolkit.random_index(rng, 2)]["leg"]
        if data.legs[feeder]["lane"] >= 0 and data.legs[feeder + 1]["lane"] < 0:
            other = feeder // data.rules.width
            route = _joined(data, plan, other, train)
            longer = max(0, plan.trains[train]["vehicles"] - plan.trains[other]["vehicles"])
            if pays(data, route):
                return gone + rerouted(data, plan, other, route, longer) + NO_EDIT
    ahead, behind, share = neighbour(data, leg, -1), neighbour(data, leg, 1), 0.4 * rng.random()
    longer = toolkit.random_index(rng, plan.trains[train]["vehicles"] // 2 + 2)
    return (
        gone
        + nudged(data, plan, ahead, -int(share * _gap(data.legs, leg, ahead)), (longer + 1) // 2)
        + nudged(data, plan, behind, -int(share * _gap(data.legs, leg, behind)), longer)
    )


@tempra.kernel(inline=False)
def _add_or_remove(data: Data, state: State, rng: Any) -> Move | None:
    plan = as_plan(state)
    leg = any_leg(data, plan, rng)
    if leg < 0 or rng.random() < 0.5:
        move = addition(data, plan, leg, rng)
    else:
        move = removal(data, plan, leg, rng)
    if move[0] < 0:
        return None
    return move


NEIGHBOURHOODS = neighbourhoods(
    ("departure", _retime, "Run a train earlier or later."),
    ("vehicles", _resize, "Give a train one vehicle more or less."),
    ("stops", _restop, "Add or drop a stop."),
    ("route", _reroute, "Extend, cut or divert a route, or let two trains trade ends."),
    ("trains", _add_or_remove, "Add a train, remove one, or join two."),
)
