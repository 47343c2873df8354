"""The plans that searches begin with: regular lines and greedy plans, without empty vehicles."""

import math
from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any

import numpy as np

import tempra
from tempra_plugins.train_plan import _greedy
from tempra_plugins.train_plan._completion import completed, halting
from tempra_plugins.train_plan._laying import paying_routes, timetabled
from tempra_plugins.train_plan._lines import Frequencies
from tempra_plugins.train_plan._mending import mended
from tempra_plugins.train_plan._model import Data, empty_plan
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._plans import Plan, State, as_state
from tempra_plugins.train_plan._rules import fleet, has_limits, keeps_rules
from tempra_plugins.train_plan._schema import TrainPlan
from tempra_plugins.train_plan._shuttles import Shuttles
from tempra_plugins.train_plan._simulation import left_behind

# Multiples of the lines' frequencies, and of the balanced wait, in the order of their promise.
_WAITS = (4, 8, 1)
_SCALES = (1.0, 1.1, 0.9, 1.25, 0.8, 1.45, 1.05, 0.95)
_SHARE_FOR_STARTS = 0.1
_ATTEMPTS = 4
_THINNINGS = (1.0, 0.5, 0.0)
_BUSY_SHARE = 0.9
Priced = tuple[float, Plan]


def _trimmed(data: Data, plan: Plan) -> Priced:
    """The plan without the vehicles that stay empty, and its price for choosing among starts."""
    timetabled(data, [], plan)
    tallies = data.tallies[:-1]
    loads = tallies["stayed"] + tallies["delivered"] + tallies["changers"]
    loads[data.legs[:-1]["lane"] < 0] = 0
    used = np.ceil(loads.reshape(len(plan.trains), -1).max(axis=1) / data.rules.seats - 1e-9)
    least = data.routes[plan.trains["route"]]["least_vehicles"]
    plan.trains["vehicles"] = np.minimum(plan.trains["vehicles"], np.maximum(used, least))
    cost, plan = timetabled(data, [], plan)
    if data.rules.carries_all and left_behind(data):
        cost += data.rules.penalty
    return cost if keeps_rules(data, plan) else math.inf, plan


def _starts(instance: TrainPlan, data: Data, halted: Callable[[], bool]) -> Iterator[Priced]:
    """Regular lines at several frequencies; greedy plans can beat them where many lines overlap."""
    network = instance.network()
    paying = paying_routes(network, data)
    model = Frequencies(network, data, paying, halted)
    for turn, scale in enumerate(_SCALES if data.rules.passengers else _SCALES[:1]):
        if has_limits(data):
            yield _within_limits(network, model, paying, scale, halted, is_needed=turn == 0)
            continue
        yield _trimmed(data, completed(network, data, model.trains(scale), paying, halted)[1])
        # They seldom do where trains keep to lines, so there they come last.
        wait = turn - data.rules.has_lines * (len(_SCALES) - len(_WAITS))
        if 0 <= wait < len(_WAITS):
            M = _WAITS[wait] * _greedy.balanced_wait(instance)
            yield _trimmed(data, _greedy.build(instance, data, M, 0.2, 0.0, halted)[1])


def _thinned_lines(
    network: Network,
    model: Frequencies,
    paying: dict[Route, int],
    scale: float,
    halted: Callable[[], bool],
    to_beat: float,
) -> Iterator[Priced]:
    """Regular lines, with fewer trains in the peaks until the fleet suffices or they lose."""
    data, most = model.data, model.data.rules.most_fleet
    sets = _BUSY_SHARE * most
    for _ in range(_ATTEMPTS):
        plan = completed(network, data, model.trains(scale, sets), paying, halted)[1]
        cost, plan = _trimmed(data, plan)
        yield cost, plan
        needed = fleet(data, plan)
        if needed <= most or halted() or timetabled(data, [], plan)[0] > to_beat:
            break
        sets *= (most - 1) / needed


def _shuttled(
    network: Network, shuttles: Shuttles, paying: dict[Route, int], scale: float
) -> Iterator[Priced]:
    """Shuttles, thinned if they hold each other up; to closing time, or with last trains."""
    data, rules = shuttles.data, shuttles.data.rules
    for share in _THINNINGS:
        shuttles.forget()
        for _ in range(_ATTEMPTS):
            whole, short = (
                shuttles.trains(share * scale, rules.most_fleet, until)
                for until in (rules.closes, rules.last_demand)
            )
            plans = [mended(data, *timetabled(data, edits), paying) for edits in (whole, short)]
            plans = [_trimmed(data, plan) for _, plan in plans]
            if min(cost for cost, _ in plans) < math.inf:
                yield from plans
                yield from _run_on(shuttles, paying, share * scale)
                yield from _with_sets_to_close(network, shuttles, paying, share * scale)
                return
            shuttles.learn(short)


def _run_on(shuttles: Shuttles, paying: dict[Route, int], scale: float) -> Iterator[Priced]:
    """Shuttles that stop once all have arrived: under `max_gap`, moves can hardly shorten a day."""
    data = shuttles.data
    for until in shuttles.overruns():
        edits = shuttles.trains(scale, data.rules.most_fleet, until)
        cost, plan = _trimmed(data, mended(data, *timetabled(data, edits), paying)[1])
        is_enough = cost < math.inf and not left_behind(data)
        yield cost, plan
        if is_enough:
            break


def _shortened(shuttles: Shuttles) -> Iterator[Priced]:
    """The last resort: short trains take fewer passengers on, and so dwell less."""
    data, rules = shuttles.data, shuttles.data.rules
    shuttles.forget()
    least = data.routes["least_vehicles"].tolist()
    for until in (rules.last_demand, *shuttles.overruns(), rules.closes):
        edits = shuttles.trains(0, rules.most_fleet, until)
        for vehicles in {rules.most_vehicles // 2, 1}:
            short = [
                (row, route, max(vehicles, least[route]), *rest) for row, route, _, *rest in edits
            ]
            yield _trimmed(data, timetabled(data, short)[1])


def _no_start(shuttles: Shuttles) -> str:
    rules = shuttles.data.rules
    shuttles.forget()
    sets, trains = shuttles.least_fleet(), len(shuttles.wanted(0, 0, rules.last_demand))
    size = f"{sets} train sets and {trains} trains"
    cause = f"needs {size}, or more with long dwells"
    if sets <= rules.most_fleet and trains <= len(shuttles.data.sums):
        cause = f"has {size}, but breaks a rule once its dwells and headways are allowed for"
    return (
        "No first plan was found that keeps max_gap within the other limits, though one may exist. "
        f"The sparsest regular service that was tried {cause}. Raise max_gap, max_fleet or "
        "max_trains, or give a --start that keeps the rules."
    )


def _with_sets_to_close(
    network: Network, shuttles: Shuttles, paying: dict[Route, int], scale: float
) -> Iterator[Priced]:
    """Shuttles and last trains. Those may need sets of their own, which the shuttles give up."""
    data, rules = shuttles.data, shuttles.data.rules
    sets = rules.most_fleet
    for attempt in range(_ATTEMPTS):
        edits = shuttles.trains(scale, sets, rules.last_demand)
        cost, plan = _trimmed(data, completed(network, data, edits, paying, bool)[1])
        yield cost, plan
        over = fleet(data, plan) - rules.most_fleet
        sets -= over + attempt
        if over <= 0 or sets < max(1, shuttles.least_fleet()):
            break


def _within_limits(
    network: Network,
    model: Frequencies,
    paying: dict[Route, int],
    scale: float,
    halted: Callable[[], bool],
    *,
    is_needed: bool,
) -> Priced:
    """The best of the starts that are made for `max_fleet` and `max_gap`."""
    data = model.data
    plans = [_trimmed(data, empty_plan(data))]
    if not data.rules.passengers:
        return plans[0]
    shuttles = Shuttles(network, data, paying, halted)
    plans += _shuttled(network, shuttles, paying, scale)
    plans += _thinned_lines(network, model, paying, scale, halted, min(cost for cost, _ in plans))
    cost, plan = min(plans, key=itemgetter(0))
    if cost == math.inf and is_needed:
        cost, plan = min(_shortened(shuttles), key=itemgetter(0))
        if cost == math.inf:
            raise tempra.InputError(_no_start(shuttles))
    return cost, plan


def limited_start(instance: TrainPlan, data: Data, scale: float) -> State:
    """Under limits, a start for this multiple of the frequencies, or else the usual one."""
    network = instance.network()
    paying = paying_routes(network, data)
    model = Frequencies(network, data, paying, bool)
    cost, plan = _within_limits(network, model, paying, scale, bool, is_needed=False)
    return as_state(plan) if cost < math.inf else quick_start(instance, data, None)


def quick_start(instance: TrainPlan, data: Data, rng: Any) -> State:
    """The first of the starts, for the general algorithms."""
    return as_state(next(_starts(instance, data, bool))[1])


def best_start(run: tempra.Run) -> State:
    lowest, best = math.inf, empty_plan(run.data)
    for cost, plan in _starts(run.instance, run.data, halting(run)):
        if cost < lowest:
            lowest, best = cost, plan
        if run.halted or (run.budget.iterations is None and run.progress > _SHARE_FOR_STARTS):
            break
    return as_state(best)
