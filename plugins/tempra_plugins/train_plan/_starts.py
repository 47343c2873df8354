"""`anneal`, the best method: annealing with every move, from the best of several starts."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import tempra
from tempra_plugins.train_plan import _data as at
from tempra_plugins.train_plan import _greedy
from tempra_plugins.train_plan._data import Data, Plan
from tempra_plugins.train_plan._lines import line_trains
from tempra_plugins.train_plan._schema import TrainPlan

# Multiples of the lines' frequencies, and of the balanced wait, in the order of their promise.
_WAITS = (4, 8, 1)
_SCALES = (1.0, 1.1, 0.9, 1.25, 0.8, 1.45, 1.05, 0.95)
_SHARE_FOR_STARTS = 0.1


def _trimmed(data: Data, plan: Plan) -> tuple[float, Plan]:
    """The plan without the vehicles that stay empty."""
    _greedy.timetabled(data, [], plan)
    loads = data.tallies[:-1, [at.STAYED, at.DELIVERED, at.CHANGERS]].sum(axis=1)
    loads[data.legs[:-1, at.LANE] < 0] = 0
    used = np.ceil(loads.reshape(len(plan.trains), -1).max(axis=1) / data.rules.seats - 1e-9)
    least = data.routes[plan.trains[:, at.ROUTE], at.LEAST_VEHICLES]
    plan.trains[:, at.VEHICLES] = np.minimum(plan.trains[:, at.VEHICLES], np.maximum(used, least))
    return _greedy.timetabled(data, [], plan)


def _starts(instance: TrainPlan, data: Data, halted: Callable[[], bool]) -> Iterator[Plan]:
    """Regular lines at several frequencies; greedy plans can beat them where many lines overlap."""
    network = instance.network()
    paying = _greedy.paying_routes(network, data)
    for turn, edits in enumerate(line_trains(network, data, paying, _SCALES, halted)):
        yield _greedy.completed(data, edits, paying, halted)[1]
        if turn < len(_WAITS):
            M = _WAITS[turn] * _greedy.balanced_wait(instance)
            yield _greedy.build(instance, data, M, 0.2, 0.0, halted)[1]


def quick_start(instance: TrainPlan, data: Data, rng: Any) -> Plan:
    """The first of the starts, for the general algorithms."""
    return _trimmed(data, next(_starts(instance, data, bool)))[1]


def _best_start(run: tempra.Run) -> Plan:
    lowest, best = math.inf, at.empty_plan(run.data)
    for start in _starts(run.instance, run.data, lambda: run.halted):
        cost, plan = _trimmed(run.data, start)
        if cost < lowest:
            lowest, best = cost, plan
        if run.halted or (run.budget.iterations is None and run.progress > _SHARE_FOR_STARTS):
            break
    return best


ANNEAL = tempra.Algorithm(
    "anneal",
    help="Annealing that also adds and removes trains, from a plan of regular lines.",
    start=_best_start,
    defaults={"screen": True},
    seconds=20.0,
)
