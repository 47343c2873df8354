"""`greedy`: the starting plan of section 4.2.1, as a timetable that keeps every constraint."""

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.train_plan import _data as at
from tempra_plugins.train_plan._data import Data, Plan, empty_plan
from tempra_plugins.train_plan._dispatch import Dispatcher
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._schema import TrainPlan
from tempra_plugins.train_plan._timetable import lay_out

PARAMETERS = (
    tempra.Parameter(
        "M",
        15500.0,
        "Passenger-minutes of waiting at which a train is started.",
        low=1e-3,
        tune=(3000, 50_000),
        log=True,
    ),
    tempra.Parameter(
        "usage",
        0.5,
        "The share of a new train's seats that those waiting should fill.",
        low=0.01,
        high=10,
        tune=(0.2, 1.2),
    ),
    tempra.Parameter(
        "onward",
        0.4,
        "The share of its seats that must be wanted for a train to run on.",
        low=0,
        high=10,
        tune=(0, 1),
    ),
)
_FRESH_ROUNDS = 3
_MOST_ROUNDS = 60
_MOST_LAST_TRAINS = 40
_MOST_LINES = 100


def timetabled(data: Data, edits: Any, plan: Plan | None = None) -> tuple[float, Plan]:
    """The objective and the plan after these edits, each of which is for a train of its own."""
    plan = empty_plan(data) if plan is None else Plan(plan.trains.copy(), plan.times.copy())
    edits = np.array(sorted(edits, key=lambda edit: edit[4]), np.int64).reshape(-1, 6)
    one_round = toolkit.compiled(lay_out, data, plan, edits, False)
    for _ in range(_FRESH_ROUNDS):
        cost = one_round(data, plan, edits, False)
    # From here dwells only grow, so they come to rest.
    rounds = 0
    while cost == math.inf:
        rounds += 1
        short = np.flatnonzero(data.sums[:, at.SHORT])
        others = np.zeros((len(short), 6), np.int64)
        others[:, 0] = short
        if rounds > _MOST_ROUNDS:
            cost = one_round(data, plan, others, False)  # no vehicles: these trains are cancelled
        else:
            edits = np.concatenate([edits, others[~np.isin(short, edits[:, 0])]])
            cost = one_round(data, plan, edits, True)
    return cost, plan


def completed(
    data: Data, edits: Any, paying: dict[Route, int], halted: Callable[[], bool]
) -> tuple[float, Plan]:
    """These trains and, while some are left over, a last one on the line that helps most."""
    rules, (cost, plan) = data.rules, timetabled(data, edits)
    lines = [route for route in paying.values() if _is_longest(data, route)][-_MOST_LINES:]
    for _ in range(_MOST_LAST_TRAINS):
        timetabled(data, [], plan)
        spare = np.flatnonzero(plan.trains[:, at.VEHICLES] == 0)
        left = rules.passengers - data.sums[:, at.DELIVERED].sum()
        # More than these trains could hold is a want of capacity, which they would not mend.
        if not (len(spare) and 1e-6 < left < _MOST_LAST_TRAINS * rules.most_vehicles * rules.seats):
            break
        before = plan
        for line in lines:
            if halted():
                break
            edit = spare[0], line, rules.most_vehicles, -1, rules.closes, -1
            cost, plan = min((cost, plan), timetabled(data, [edit], before), key=itemgetter(0))
        if plan is before:
            break
    return cost, plan


def paying_routes(network: Network, data: Data) -> dict[Route, int]:
    """The routes that pay, shortest first, with their numbers."""
    numbers = np.flatnonzero(data.routes[:-1, at.LEAST_VEHICLES] <= data.rules.most_vehicles)
    by_length = numbers[np.argsort(data.prices[numbers, at.KM], kind="stable")]
    return {network.routes[number]: number for number in by_length.tolist()}


def _holds(route: Route, part: Route) -> bool:
    return part[0] in route and route[route.index(part[0]) :][: len(part)] == part


def _is_longest(data: Data, route: int) -> bool:
    """Whether a route cannot be extended."""
    kin = data.kin[data.routes[route, at.FIRST_KIN] : data.routes[route + 1, at.FIRST_KIN]]
    return not (data.routes[kin, at.LEGS] > data.routes[route, at.LEGS]).any()


def build(
    instance: TrainPlan,
    data: Data,
    M: float = 15500.0,
    usage: float = 0.5,
    onward: float = 0.4,
    halted: Callable[[], bool] = bool,
) -> tuple[float, Plan]:
    """The objective and the plan."""
    network = instance.network()
    paying = paying_routes(network, data)
    edits: list[tuple[int, ...]] = []
    for train in Dispatcher(network, data, M, usage, onward).run(halted):
        longer = (number for route, number in paying.items() if _holds(route, train.route))
        route = paying[train.route] if train.route in paying else next(longer, None)
        if route is not None:
            edits.append((len(edits), route, train.vehicles, train.route[0], train.starts, -1))
    return completed(data, edits, paying, halted)


def balanced_wait(instance: TrainPlan) -> float:
    """The passenger-minutes that cost as much as a train does, spread over its stretches."""
    network = instance.network()
    longest = max(network.routes, key=len)
    fixed, _ = instance.costs(network.length(longest))
    alpha = min(max(instance.alpha, 0.02), 0.98)
    minutes = 60 * alpha * fixed / ((1 - alpha) * max(instance.time_value, 1e-6))
    return max(1.0, minutes / len(network.stretches_of(longest)))


def start(run: tempra.Run) -> Plan:
    values = {parameter.name: run.params[parameter.name] for parameter in PARAMETERS}
    return build(run.instance, run.data, **values, halted=lambda: run.halted)[1]


def _search(run: tempra.Run) -> None:
    values = {parameter.name: run.params[parameter.name] for parameter in PARAMETERS}
    run.offer_state(*build(run.instance, run.data, **values, halted=lambda: run.halted))


GREEDY = tempra.Algorithm(
    "greedy",
    _search,
    help="The paper's starting plan: a train whenever enough waiting has built up.",
    parameters=PARAMETERS,
    seconds=None,
)
