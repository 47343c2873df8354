"""A plan as a state: made at random, copied, crossed, and written and read as a solution."""

import math
from itertools import pairwise
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan import _greedy
from tempra_plugins.train_plan._check import calls_of, timetable_faults
from tempra_plugins.train_plan._laying import timetabled
from tempra_plugins.train_plan._model import Data, empty_plan
from tempra_plugins.train_plan._plans import (
    Plan,
    State,
    as_plan,
    as_state,
    copy_plan,
    copy_state,
    copy_train,
)
from tempra_plugins.train_plan._rules import has_limits, keeps_rules
from tempra_plugins.train_plan._running import running
from tempra_plugins.train_plan._schema import TrainPlan
from tempra_plugins.train_plan._simulation import objective
from tempra_plugins.train_plan._starts import limited_start
from tempra_plugins.train_plan._timetable import cancel, place, rebalance, settle


def _create(instance: TrainPlan, data: Data, rng: Any) -> State:
    """The greedy plan for random values of its parameters; under limits, random frequencies."""
    if has_limits(data):
        return limited_start(instance, data, rng.uniform(0.7, 1.4))
    M = _greedy.balanced_wait(instance) * 2 ** rng.uniform(-2, 1)
    return as_state(_greedy.build(instance, data, M, rng.uniform(0.3, 1), rng.uniform(0, 0.6))[1])


@tempra.kernel(inline=False)
def _cross(data: Data, child: Plan, first: Plan, second: Plan, rng: Any) -> None:
    """The trains of one parent until a random time of day, and those of the other after it.

    A child that breaks the balance or a limit is the first parent again.
    """
    cut = data.rules.opens + toolkit.random_index(rng, data.rules.closes - data.rules.opens)
    copy_plan(child, first)
    for train in range(len(child.trains)):
        if child.times[train, 0]["depart"] >= cut:
            cancel(child, train)
    objective(data, child)
    row = 0
    for train in range(len(second.trains)):
        while row < len(child.trains) and child.trains[row]["vehicles"]:
            row += 1
        is_wanted = second.trains[train]["vehicles"] and second.times[train, 0]["depart"] >= cut
        if is_wanted and row < len(child.trains):
            copy_train(child, row, second, train)
            place(data, child, row)
    rebalance(data, child, cut, cut, len(child.trains))
    if settle(data, child, math.inf) == math.inf and not keeps_rules(data, child):
        copy_plan(child, first)


@tempra.kernel
def _crossover(data: Data, child: State, first: State, second: State, rng: Any) -> None:
    _cross(data, as_plan(child), as_plan(first), as_plan(second), rng)


def _write(instance: TrainPlan, data: Data, state: State) -> dict[str, Any]:
    plan, trains = as_plan(state), []
    network, names = instance.network(), list(instance.lines())
    lanes = [{lane for a, b, _ in line for lane in ((a, b), (b, a))} for line in network.lines]
    for train in plan.times[:, 0]["depart"].argsort(kind="stable"):
        route, vehicles = plan.trains[train].tolist()
        if not vehicles:
            continue
        stops, passes = [], []
        for position in range(data.routes[route]["legs"] + 1):
            station = instance.stations[data.paths[route, position]["station"]].id
            arrive, depart, is_stop = plan.times[train, position].tolist()
            if is_stop:
                stops.append({"station": station, "arrive": arrive / 60, "depart": depart / 60})
            else:
                passes.append({"station": station, "time": arrive / 60})
        way = set(pairwise(network.routes[route]))
        line: list[dict[str, Any]] = [
            {"line": name} for name, own in zip(names, lanes, strict=True) if way <= own
        ]
        trains.append(
            next(iter(line), {}) | {"vehicles": vehicles, "stops": stops, "passes": passes}
        )
    return {"trains": trains}


def _faults(instance: TrainPlan, solution: Any) -> list[str]:
    trains = calls_of(instance, solution)
    return timetable_faults(instance, solution, trains) or running(instance, solution, trains)[1]


def _read(instance: TrainPlan, data: Data, solution: Any) -> State:
    trains = calls_of(instance, solution)
    for fault in _faults(instance, solution):
        raise tempra.InputError(f"{fault}.")
    plan, number = empty_plan(data), instance.numbers()
    routes = {route: place for place, route in enumerate(instance.network().routes)}
    if len(trains) > len(plan.trains):
        raise tempra.InputError(f"the search has room for {len(plan.trains)} trains.")
    for train, calls in enumerate(trains):
        route = tuple(number[call.station] for call in calls)
        if route not in routes:
            raise tempra.InputError(f"train {train + 1} takes a detour that the search lacks.")
        plan.trains[train] = routes[route], solution["trains"][train]["vehicles"]
        for position, call in enumerate(calls):
            plan.times[train, position] = (
                round(call.arrive * 60),
                round(call.depart * 60),
                call.stops,
            )
    rounded = _write(instance, data, as_state(plan))
    departures = {
        (data.paths[route, position]["onward"], plan.times[train, position]["depart"])
        for train, route in enumerate(plan.trains[: len(trains)]["route"])
        for position in range(data.routes[route]["legs"])
    }
    coincide = len(departures) < sum(len(calls) - 1 for calls in trains)
    if coincide or _faults(instance, rounded):
        # The search counts whole seconds, and rounding has broken something.
        edits = [
            (train, *plan.trains[train].tolist(), -1, plan.times[train, 0]["depart"], -1)
            for train in range(len(trains))
        ]
        plan = timetabled(data, edits)[1]
    return as_state(plan)


PLAN = tempra.Representation(
    "trains",
    _create,
    _write,
    _read,
    help="Trains, each with a route, stops, vehicles and times.",
    copy=copy_state,
    crossover=_crossover,
)
