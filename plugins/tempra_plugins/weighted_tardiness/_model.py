"""The data, the objective, and a cache of the current sequence by position."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness

_JOB = np.dtype([("time", np.int64), ("weight", np.int64), ("due", np.int64)])


class Placed(NamedTuple):
    """By position, with one entry more. Apart, so that loops over them become vector code."""

    start: Any
    weight: Any
    lateness: Any


class Data(NamedTuple):
    jobs: Any
    placed: Placed  # the cache


def room_to_place(count: int) -> Placed:
    return Placed(*np.zeros((len(Placed._fields), count + 1), np.int64))


def prepare(instance: WeightedTardiness) -> Data:
    jobs = np.array([(j.processing_time, j.weight, j.due_date) for j in instance.jobs], _JOB)
    jobs["due"] = jobs["due"].clip(max=jobs["time"].sum())  # any later date is met just as surely
    return Data(jobs, room_to_place(len(jobs)))


def smith_order(data: Data) -> Any:
    times, weights = data.jobs["time"], data.jobs["weight"]
    ratios = np.divide(times, weights, out=np.full(len(times), np.inf), where=weights > 0)
    return np.argsort(ratios, kind="stable")


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    jobs = data.jobs
    clock = total = 0
    for position in range(len(order)):
        job = order[position]
        clock += jobs["time"][job]
        total += jobs["weight"][job] * max(clock - jobs["due"][job], 0)
    return total


@tempra.kernel
def place(data: Data, order: Any, begin: int, end: int) -> None:
    """Mend the cache for the positions [begin, end)."""
    jobs, placed = data
    clock = placed.start[begin]
    for position in range(begin, end):
        job = order[position]
        time, weight, due = jobs["time"][job], jobs["weight"][job], jobs["due"][job]
        clock += time
        placed.start[position + 1] = clock
        placed.weight[position], placed.lateness[position] = weight, clock - due


@tempra.kernel
def refresh(data: Data, order: Any) -> None:
    place(data, order, 0, len(order))
