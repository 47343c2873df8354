"""`anneal`, the best method: annealing with every move, from the best of several greedy plans."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import tempra
from tempra_plugins.train_plan import _data as at
from tempra_plugins.train_plan import _greedy
from tempra_plugins.train_plan._data import Data, Plan
from tempra_plugins.train_plan._schema import TrainPlan

_MOST_STARTS = 8
_SHARE_FOR_STARTS = 0.2


def _trimmed(data: Data, plan: Plan) -> tuple[float, Plan]:
    """The plan without the vehicles that stay empty."""
    _greedy.timetabled(data, [], plan)
    loads = data.tallies[:-1, [at.STAYED, at.DELIVERED, at.CHANGERS]].sum(axis=1)
    loads[data.legs[:-1, at.LANE] < 0] = 0
    used = np.ceil(loads.reshape(len(plan.trains), -1).max(axis=1) / data.rules.seats - 1e-9)
    least = data.routes[plan.trains[:, at.ROUTE], at.LEAST_VEHICLES]
    plan.trains[:, at.VEHICLES] = np.minimum(plan.trains[:, at.VEHICLES], np.maximum(used, least))
    return _greedy.timetabled(data, [], plan)


def _ladder(
    instance: TrainPlan, data: Data, halted: Callable[[], bool], hurried: Callable[[], bool]
) -> Plan:
    """Halve M, from a value that gives few trains, until the plans get worse."""
    M = _greedy.balanced_wait(instance) * 2 ** (_MOST_STARTS // 2)
    lowest, best = math.inf, at.empty_plan(data)
    for _ in range(_MOST_STARTS):
        cost, plan = _trimmed(data, _greedy.build(instance, data, M, 0.2, 0.0, halted)[1])
        if cost < lowest:
            lowest, best = cost, plan
        if cost > 1.03 * lowest or hurried():
            break
        M /= 2
    return best


def quick_start(instance: TrainPlan, data: Data, rng: Any) -> Plan:
    """One greedy plan, for the general algorithms."""
    M = 4 * _greedy.balanced_wait(instance)
    return _trimmed(data, _greedy.build(instance, data, M, 0.2, 0.0)[1])[1]


def _best_start(run: tempra.Run) -> Plan:
    def hurried() -> bool:
        return run.halted or run.seconds > _SHARE_FOR_STARTS * (run.budget.time or math.inf)

    return _ladder(run.instance, run.data, lambda: run.halted, hurried)


ANNEAL = tempra.Algorithm(
    "anneal",
    help="Annealing that also adds and removes trains, from the best of several greedy plans.",
    start=_best_start,
    seconds=20.0,
)
