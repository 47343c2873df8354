"""The plans that searches begin with: regular lines and greedy plans, without empty vehicles."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import tempra
from tempra_plugins.train_plan import _greedy
from tempra_plugins.train_plan._completion import completed, halting, paying_routes, timetabled
from tempra_plugins.train_plan._lines import line_trains
from tempra_plugins.train_plan._model import Data, empty_plan
from tempra_plugins.train_plan._plans import Plan, State, as_state
from tempra_plugins.train_plan._schema import TrainPlan

# Multiples of the lines' frequencies, and of the balanced wait, in the order of their promise.
_WAITS = (4, 8, 1)
_SCALES = (1.0, 1.1, 0.9, 1.25, 0.8, 1.45, 1.05, 0.95)
_SHARE_FOR_STARTS = 0.1


def _trimmed(data: Data, plan: Plan) -> tuple[float, Plan]:
    """The plan without the vehicles that stay empty."""
    timetabled(data, [], plan)
    tallies = data.tallies[:-1]
    loads = tallies["stayed"] + tallies["delivered"] + tallies["changers"]
    loads[data.legs[:-1]["lane"] < 0] = 0
    used = np.ceil(loads.reshape(len(plan.trains), -1).max(axis=1) / data.rules.seats - 1e-9)
    least = data.routes[plan.trains["route"]]["least_vehicles"]
    plan.trains["vehicles"] = np.minimum(plan.trains["vehicles"], np.maximum(used, least))
    return timetabled(data, [], plan)


def _starts(instance: TrainPlan, data: Data, halted: Callable[[], bool]) -> Iterator[Plan]:
    """Regular lines at several frequencies; greedy plans can beat them where many lines overlap."""
    network = instance.network()
    paying = paying_routes(network, data)
    for turn, edits in enumerate(line_trains(network, data, paying, _SCALES, halted)):
        yield completed(data, edits, paying, halted)[1]
        if turn < len(_WAITS):
            M = _WAITS[turn] * _greedy.balanced_wait(instance)
            yield _greedy.build(instance, data, M, 0.2, 0.0, halted)[1]


def quick_start(instance: TrainPlan, data: Data, rng: Any) -> State:
    """The first of the starts, for the general algorithms."""
    return as_state(_trimmed(data, next(_starts(instance, data, bool)))[1])


def best_start(run: tempra.Run) -> State:
    lowest, best = math.inf, empty_plan(run.data)
    for start in _starts(run.instance, run.data, halting(run)):
        cost, plan = _trimmed(run.data, start)
        if cost < lowest:
            lowest, best = cost, plan
        if run.halted or (run.budget.iterations is None and run.progress > _SHARE_FOR_STARTS):
            break
    return as_state(best)
