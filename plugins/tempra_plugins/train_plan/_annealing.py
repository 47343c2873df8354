"""`paper-sa`: Algorithm 2 with the moves of section 4.2.2, as its prose describes them.

A move draws trains until a change passes its Bernoulli trial, whose chance rises with the change's
merit and with the temperature.
"""

import math
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan import _greedy
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._picks import (
    any_kin,
    any_train,
    neighbour,
    nudged,
    pays,
    position_on,
    rerouted,
    station_at,
    toggled,
)
from tempra_plugins.train_plan._plans import Plan, State, as_plan
from tempra_plugins.train_plan._simulation import exchange, objective
from tempra_plugins.train_plan._timetable import NO_EDIT, Move, neighbourhoods
from tempra_plugins.train_plan._traffic import leg_count

_TRIES = 50
# Keeps every change possible, and every ratio finite.
_LITTLE = 0.02


@tempra.kernel
def _happens(merit: float, temperature: float, rng: Any) -> bool:
    """The common form of (28) to (30)."""
    return rng.random() < 1.0 - math.exp(-(merit + _LITTLE) * math.log(2.0 + temperature))


@tempra.kernel
def _load(tallies: Any, leg: int) -> float:
    return tallies[leg]["stayed"] + tallies[leg]["delivered"] + tallies[leg]["changers"]


@tempra.kernel(inline=False)
def _route_merit(data: Data, plan: Plan, train: int, route: int) -> float:
    """For a cut, the share of empty seats there; for an extension, those who change at that end."""
    count, first = leg_count(data.routes, plan.trains, train), train * data.rules.width
    seats = plan.trains[train]["vehicles"] * data.rules.seats
    if data.routes[route]["legs"] > count:
        if position_on(data, route, station_at(data, plan, train, 0)) == 0:
            return data.tallies[first + count - 1]["changers"] / seats
        return data.tallies[first]["joined"] / seats
    cut = count - data.routes[route]["legs"]
    if position_on(data, route, station_at(data, plan, train, 0)) == 0:
        first += count - cut
    used = 0.0
    for leg in range(first, first + cut):
        used += _load(data.tallies, leg) / seats
    return (1.0 - used / cut) ** 2


@tempra.kernel(inline=False)
def _route(data: Data, state: State, rng: Any, now: toolkit.Now) -> Move | None:
    plan = as_plan(state)
    objective(data, plan)
    for _ in range(_TRIES):
        train = any_train(plan.trains, rng)
        route = any_kin(data, plan.trains[train]["route"], rng)
        possible = train >= 0 and route != plan.trains[train]["route"] and pays(data, route)
        if possible and _happens(_route_merit(data, plan, train, route), now.temperature, rng):
            return rerouted(data, plan, train, route, 0) + NO_EDIT + NO_EDIT
    return None


@tempra.kernel(inline=False)
def _stops(data: Data, state: State, rng: Any, now: toolkit.Now) -> Move | None:
    plan = as_plan(state)
    objective(data, plan)
    for _ in range(_TRIES):
        train = any_train(plan.trains, rng)
        inner = leg_count(data.routes, plan.trains, train) - 1
        if train < 0 or inner < 1:
            continue
        first, position = train * data.rules.width, 1 + toolkit.random_index(rng, inner)
        # A stop is worth more the more passengers use it, beside those whom it delays.
        delayed = data.tallies[first + position - 1]["stayed"] + _LITTLE
        if data.legs[first + position]["boards"]:
            merit = math.exp(-4.0 * exchange(data, first + position) / delayed)
        else:
            other = neighbour(data, first + position, 1)
            merit = data.tallies[other]["boarded"] / delayed
        if _happens(merit, now.temperature, rng):
            station = station_at(data, plan, train, position)
            return toggled(nudged(data, plan, first, 0, 0), station) + NO_EDIT + NO_EDIT
    return None


@tempra.kernel(inline=False)
def _indexes(data: Data, plan: Plan, train: int) -> tuple[float, float]:
    """The two of (34): a train's use of its seats and its passengers' wait, over all trains'."""
    use = wait = all_use = all_wait = trains = 0.0
    for other in range(len(plan.trains)):
        count, first = leg_count(data.routes, plan.trains, other), other * data.rules.width
        if count:
            load, waited, boarded = 0.0, 0.0, _LITTLE
            for leg in range(first, first + count):
                load += _load(data.tallies, leg) / (count * plan.trains[other]["vehicles"])
                waited += data.tallies[leg]["waited"]
                boarded += data.tallies[leg]["boarded"]
            trains, all_use, all_wait = trains + 1, all_use + load, all_wait + waited / boarded
            if other == train:
                use, wait = load, waited / boarded
    return trains * use / (all_use + _LITTLE), trains * wait / (abs(all_wait) + _LITTLE)


@tempra.kernel(inline=False)
def _step(gamma: float, temperature: float, rng: Any) -> float:
    """(32) and (33): a share of the way to a limit, from -1 to 1; mostly upward if gamma > 1."""
    slope = min(max(gamma - 1.0, -2.0), 2.0)
    draw = rng.random()
    while 2.0 * rng.random() > slope * (draw - 0.5) + 1.0:
        draw = rng.random()
    heat = min(max(temperature, 1e-9), 1e9)
    return math.copysign(heat * ((1.0 + 1.0 / heat) ** abs(2.0 * draw - 1.0) - 1.0), draw - 0.5)


@tempra.kernel(inline=False)
def _vehicles(data: Data, state: State, rng: Any, now: toolkit.Now) -> Move | None:
    plan = as_plan(state)
    objective(data, plan)
    for _ in range(_TRIES):
        train = any_train(plan.trains, rng)
        if train < 0:
            break
        step = _step(_indexes(data, plan, train)[0], now.temperature, rng)
        least = data.routes[plan.trains[train]["route"]]["least_vehicles"]
        limit = data.rules.most_vehicles if step > 0.0 else least
        longer = math.floor(abs(step) * (limit - plan.trains[train]["vehicles"]) + 0.5)
        if longer:
            return nudged(data, plan, train * data.rules.width, 0, longer) + NO_EDIT + NO_EDIT
    return None


@tempra.kernel(inline=False)
def _departure(data: Data, state: State, rng: Any, now: toolkit.Now) -> Move | None:
    """The limits of (31) are the departures before and after; long waits favour an earlier one."""
    plan = as_plan(state)
    objective(data, plan)
    train = any_train(plan.trains, rng)
    if train < 0:
        return None
    step, leg = (
        _step(_indexes(data, plan, train)[1], now.temperature, rng),
        train * data.rules.width,
    )
    other = neighbour(data, leg, -1 if step > 0.0 else 1)
    limit = data.rules.opens if step > 0.0 else data.rules.closes
    limit = data.legs[other]["leaves"] if other >= 0 else limit
    later = int(abs(step) * (limit - data.legs[leg]["leaves"]))
    return nudged(data, plan, leg, later, 0) + NO_EDIT + NO_EDIT


NEIGHBOURHOODS = neighbourhoods(
    ("paper-route", _route, "Extend a route where many change, or cut it where few ride."),
    ("paper-stops", _stops, "Drop a little-used stop, or add one."),
    ("paper-vehicles", _vehicles, "Change a train's length, by how full it is."),
    ("paper-departure", _departure, "Move a departure, by how long its passengers wait."),
)

PAPER_SA = tempra.Algorithm(
    "paper-sa",
    help="The paper's annealer (Algorithm 2), from the greedy plan.",
    parameters=_greedy.PARAMETERS,
    start=_greedy.start,
    uses={
        "neighbourhood": [moves.name for moves in NEIGHBOURHOODS],
        "acceptance": "metropolis",
        "cooling": "plateaus",
    },
    defaults={
        "T0": tempra.Parameter(
            "T0", 1000.0, "The first temperature.", low=0, tune=(30, 30_000), log=True
        ),
        "T_end": 1.0,
        "plateau": 50,
        "rate": 0.99,
        "growth": 1.0,
        "screen": True,
    },
)
