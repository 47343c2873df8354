"""From a list of trains to a plan that keeps every constraint and leaves nobody behind."""

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._model import Data, empty_plan
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._plans import Plan
from tempra_plugins.train_plan._timetable import lay_out

_FRESH_ROUNDS = 3
_MOST_ROUNDS = 60
_MOST_LAST_TRAINS = 40
_MOST_LINES = 100


def halting(run: tempra.Run) -> Callable[[], bool]:
    """When to cut a start short. One that is asked for after Ctrl-C heeds only the clock."""
    return (lambda: run.seconds_left == 0) if run.halted else lambda: run.halted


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
        short = np.flatnonzero(data.sums["short"])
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
        spare = np.flatnonzero(plan.trains["vehicles"] == 0)
        left = rules.passengers - data.sums["delivered"].sum()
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
    numbers = np.flatnonzero(data.routes[:-1]["least_vehicles"] <= data.rules.most_vehicles)
    by_length = numbers[np.argsort(data.prices[numbers]["km"], kind="stable")]
    return {network.routes[number]: number for number in by_length.tolist()}


def _is_longest(data: Data, route: int) -> bool:
    """Whether a route cannot be extended."""
    kin = data.kin[data.routes[route]["first_kin"] : data.routes[route + 1]["first_kin"]]
    return not (data.routes[kin]["legs"] > data.routes[route]["legs"]).any()
