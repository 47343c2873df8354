"""A plan, with named fields for the kernels and as plain numbers for checkpoints."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.train_plan._records import CALL, TRAIN

# (train, route, vehicles, station, time, toggled): see `_timetable`.
Edit = tuple[int, int, int, int, int, int]


class Plan(NamedTuple):
    """A record for each train that there is room for. One without vehicles does not run."""

    trains: Any  # TRAIN by train
    times: Any  # CALL by train and position


class State(NamedTuple):
    """What the framework holds and stores: a plan's memory, with a last axis for its fields."""

    trains: Any
    times: Any


@tempra.kernel(inline=False)
def as_plan(state: State) -> Plan:
    """A view: to change it is to change the state."""
    times = state.times.ravel().view(CALL).reshape(state.times.shape[:2])
    return Plan(state.trains.ravel().view(TRAIN), times)


def as_state(plan: Plan) -> State:
    return State(*(records[..., None].view(np.int64) for records in plan))


@tempra.kernel
def copy_train(target: Plan, row: int, source: Plan, train: int) -> None:
    target.trains[row] = source.trains[train]
    for position in range(source.times.shape[1]):
        target.times[row, position] = source.times[train, position]


@tempra.kernel(inline=False)
def copy_plan(target: Plan, source: Plan) -> None:
    for train in range(len(source.trains)):
        if source.trains[train]["vehicles"] or target.trains[train]["vehicles"]:
            copy_train(target, train, source, train)


@tempra.kernel
def copy_state(target: State, source: State) -> None:
    copy_plan(as_plan(target), as_plan(source))
