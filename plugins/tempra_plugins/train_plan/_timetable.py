"""From a change of route, stops, vehicles or time to a timetable that keeps every constraint.

A move is three edits in a row, each (train, route, vehicles, station, time, toggled): the train
takes that route and those vehicles, means to leave that station at that time, and starts or ceases
to call at the station `toggled`. A train or a toggled station of -1 means none.
"""

import math
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._counterparts import counterpart
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._plans import Edit, Plan, State, as_plan, copy_plan
from tempra_plugins.train_plan._rules import imbalance, keeps_rules
from tempra_plugins.train_plan._simulation import (
    exchange,
    least_dwell,
    left_behind,
    objective,
    simulate,
)
from tempra_plugins.train_plan._traffic import enter, known_legs, leg_count, rank_leaving, withdraw

Move = tuple[int, ...]
NO_EDIT = (-1, 0, 0, 0, 0, -1)
DRAFTED, LENGTHENED, AS_WRITTEN = range(3)
_EDIT = len(NO_EDIT)
_MOST_ROUNDS = 12
_MOST_RETREATS = 8
_MOST_COUNTERPARTS = 2
_PASSES, _UNKNOWN = -1.0, -2.0
_SCREEN = tempra.Parameter(
    "screen", False, "Drop a move that is too costly before its dwells are lengthened: faster."
)


@tempra.kernel
def cancel(plan: Plan, train: int) -> None:
    plan.trains[train]["route"] = plan.trains[train]["vehicles"] = 0
    for position in range(plan.times.shape[1]):
        call = plan.times[train, position]
        call["arrive"] = call["depart"] = call["stops"] = 0


@tempra.kernel
def _running_time(data: Data, plan: Plan, train: int, position: int) -> int:
    """Constraint (17)."""
    lane = data.paths[plan.trains[train]["route"], position]["onward"]
    starting = data.rules.starting * plan.times[train, position]["stops"]
    stopping = data.rules.stopping * plan.times[train, position + 1]["stops"]
    return starting + data.lanes[lane]["run"] + stopping


@tempra.kernel(inline=False)
def draft(data: Data, plan: Plan, edit: Edit) -> None:
    """Time a train as if it were alone, with the dwells that its present passengers need."""
    plan = toolkit.borrow(plan)
    train, route, vehicles, anchor, time, toggled = edit
    times, paths, dwells = plan.times, data.paths, data.scratch
    for station in range(len(dwells)):
        dwells[station]["dwell"] = _UNKNOWN
    for position in range(1, leg_count(data.routes, plan.trains, train)):
        need = least_dwell(data.rules, exchange(data, train * data.rules.width + position))
        station = paths[plan.trains[train]["route"], position]["station"]
        dwells[station]["dwell"] = need if times[train, position]["stops"] else _PASSES
    if toggled >= 0:
        dwells[toggled]["dwell"] = _UNKNOWN if dwells[toggled]["dwell"] == _PASSES else _PASSES
    cancel(plan, train)
    if not vehicles:
        return
    count, shift = data.routes[route]["legs"], time
    plan.trains[train]["route"] = route
    least = data.routes[route]["least_vehicles"]
    plan.trains[train]["vehicles"] = min(max(vehicles, least), data.rules.most_vehicles)
    times[train, 0]["stops"] = 1
    for position in range(1, count + 1):
        station = paths[route, position]["station"]
        dwell = dwells[station]["dwell"] if position < count else 0.0
        times[train, position]["stops"] = dwell != _PASSES
        clock = times[train, position - 1]["depart"]
        clock += _running_time(data, plan, train, position - 1)
        times[train, position]["arrive"] = clock
        times[train, position]["depart"] = clock + (60 if dwell == _UNKNOWN else max(int(dwell), 0))
        if station == anchor:
            shift = time - times[train, position]["depart"]
    for position in range(count + 1):
        times[train, position]["arrive"] += shift
        times[train, position]["depart"] += shift


@tempra.kernel
def _slot(data: Data, lane: int, own: int, ready: int, run: int, can_wait: bool) -> tuple[int, int]:
    """The first times at which a leg can leave and arrive (16), without overtaking on the way."""
    traffic, rules = data.traffic, data.rules
    behind = rank_leaving(traffic, lane, ready)
    ahead = behind - 2 if traffic[lane, behind - 1]["leg"] == own else behind - 1
    while True:
        if traffic[lane, behind]["leg"] == own:
            behind += 1
        leaves = max(ready, traffic[lane, ahead]["leaves"] + rules.departure_gap)
        reaches = max(leaves + run, traffic[lane, ahead]["reaches"] + rules.arrival_gap)
        latest = traffic[lane, behind]["leaves"] - rules.departure_gap
        if leaves <= latest and reaches + rules.arrival_gap <= traffic[lane, behind]["reaches"]:
            # Time to spare is better spent at the platform than on the line.
            return min(reaches - run, latest) if can_wait else leaves, reaches
        ahead, behind = behind, behind + 1


@tempra.kernel(inline=False)
def place(data: Data, plan: Plan, train: int) -> None:
    """Thread a drafted train through the traffic, holding it where it must give way.

    One that would arrive after closing time starts earlier, or else is cancelled.
    """
    plan = toolkit.borrow(plan)
    times, dwells, rules = plan.times, data.scratch, data.rules
    count, route = leg_count(data.routes, plan.trains, train), plan.trains[train]["route"]
    for position in range(count + 1):
        dwells[position]["dwell"] = (
            times[train, position]["depart"] - times[train, position]["arrive"]
        )
    wish, late = times[train, 0]["depart"], 0
    for retreat in range(_MOST_RETREATS if count else 0):
        ready, position, last_stop = max(wish, rules.opens), 0, 0
        while position < count:
            lane, stops = data.paths[route, position]["onward"], times[train, position]["stops"]
            run, leg = _running_time(data, plan, train, position), train * rules.width + position
            leaves, reaches = _slot(data, lane, leg, ready, run, stops == 1)
            if leaves > ready and not stops:
                ready, position = times[train, last_stop]["depart"] + leaves - ready, last_stop
                continue
            last_stop = position if stops else last_stop
            times[train, position]["depart"] = leaves
            position += 1
            times[train, position]["arrive"] = reaches
            ready = reaches + int(dwells[position]["dwell"])
        times[train, 0]["arrive"], times[train, count]["depart"] = (
            times[train, 0]["depart"],
            ready,
        )
        late = ready - rules.closes
        if late <= 0:
            break
        wish -= late + retreat * rules.arrival_gap
    if late > 0:
        cancel(plan, train)
    withdraw(data, train, known_legs(data, plan, train))
    enter(data, plan, train)


@tempra.kernel
def lengthen_dwells(data: Data, plan: Plan, train: int) -> None:
    """Redraft a train with no dwell shorter than it is now, or than its passengers need."""
    times = plan.times
    for position in range(1, leg_count(data.routes, plan.trains, train)):
        need = least_dwell(data.rules, exchange(data, train * data.rules.width + position))
        enough = times[train, position]["arrive"] + need
        times[train, position]["depart"] = max(times[train, position]["depart"], enough)


@tempra.kernel(inline=False)
def settle(data: Data, plan: Plan, hopeless: float) -> float:
    """Dwells follow the passengers, who follow the timetable: repeat until the two agree.

    Gives the objective. Longer dwells seldom lower it, so one above `hopeless` is given at once.
    """
    for rounds in range(_MOST_ROUNDS + 1):
        cost, dwells_suffice = simulate(data, plan)
        if cost > hopeless:
            return cost
        if dwells_suffice:
            return cost if keeps_rules(data, plan) else tempra.INFEASIBLE
        for train in range(len(plan.trains) if rounds < _MOST_ROUNDS else 0):
            if data.sums[train]["short"]:
                lengthen_dwells(data, plan, train)
                place(data, plan, train)
    return tempra.INFEASIBLE


@tempra.kernel(inline=False)
def rebalance(data: Data, plan: Plan, time: int, luck: int, most: int) -> None:
    """Under `balanced`, make up to `most` edits that restore the balance."""
    for turn in range(most if data.rules.balanced else 0):
        if not imbalance(data, plan.trains):
            break
        edit = counterpart(data, plan, time, luck + turn)
        if edit[0] >= 0:
            draft(data, plan, edit)
            withdraw(data, edit[0], known_legs(data, plan, edit[0]))
            place(data, plan, edit[0])


@tempra.kernel(inline=False)
def _make(data: Data, plan: Plan, move: Move, hopeless: float) -> float:
    """Make a move on the plan that was simulated last."""
    time, luck = plan.times[max(move[0], 0), 0]["depart"] or move[4], 0
    for k in range(0, len(move), _EDIT):
        if move[k] >= 0:
            luck += move[k] + 31 * move[k + 1] + 997 * move[k + 2] + move[k + 4]
            edit = move[k], move[k + 1], move[k + 2], move[k + 3], move[k + 4], move[k + 5]
            draft(data, plan, edit)
            withdraw(data, move[k], known_legs(data, plan, move[k]))
    for k in range(0, len(move), _EDIT):
        if move[k] >= 0:
            place(data, plan, move[k])
    rebalance(data, plan, time, luck, _MOST_COUNTERPARTS)
    if hopeless < math.inf and not keeps_rules(data, plan):
        return tempra.INFEASIBLE  # longer dwells seldom mend that, and it saves the simulation
    return settle(data, plan, hopeless)


@tempra.kernel(inline=False)
def apply(data: Data, plan: Plan, move: Move) -> None:
    objective(data, plan)
    _make(data, plan, move, math.inf)


@tempra.kernel(inline=False)
def screened_delta(data: Data, plan: Plan, move: Move, limit: float) -> float:
    """Now and then this loses a move that longer dwells would have brought within the limit."""
    before = objective(data, plan)
    # A slice has the type of any other plan's array, so nothing is compiled a second time.
    trial = Plan(data.trial.trains[:], data.trial.times[:])
    copy_plan(trial, plan)
    # The margin keeps rounding from passing off a half-made move as one within the limit.
    return _make(data, trial, move, before + limit + 1e-9 * before) - before


@tempra.kernel
def _apply(data: Data, state: State, move: Move) -> None:
    apply(data, as_plan(state), move)


@tempra.kernel
def _delta(data: Data, state: State, move: Move, params: Any, limit: float) -> float:
    plan, must_carry = as_plan(state), False
    if params.screen and data.rules.carries_all:
        objective(data, plan)
        must_carry = not left_behind(data)
    change = screened_delta(data, plan, move, limit if params.screen else math.inf)
    return tempra.INFEASIBLE if must_carry and left_behind(data) else change


def neighbourhoods(*moves: tuple[str, Any, str]) -> tuple[tempra.Neighbourhood, ...]:
    """From the name, the `propose` and the help of each."""
    return tuple(
        tempra.Neighbourhood(name, propose, _apply, delta=_delta, help=words, parameters=[_SCREEN])
        for name, propose, words in moves
    )


@tempra.kernel
def lay_out(data: Data, plan: Plan, edits: Any, how: int) -> float:
    """Place every train afresh, in the order of `edits`, so that a delay passes to those behind.

    Gives the objective. The trains are `DRAFTED` from the edits; or stay as they are, with dwells
    `LENGTHENED`; or are taken `AS_WRITTEN` into the plan since that was last simulated.
    """
    plan = toolkit.borrow(plan)
    if how != AS_WRITTEN:
        objective(data, plan)
    for e in edits:
        if how == LENGTHENED:
            lengthen_dwells(data, plan, e[0])
        elif how == DRAFTED:
            draft(data, plan, (e[0], e[1], e[2], e[3], e[4], e[5]))
        withdraw(data, e[0], 0)
    for e in edits:
        place(data, plan, e[0])
    return objective(data, plan)
