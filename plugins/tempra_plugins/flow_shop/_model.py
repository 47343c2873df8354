"""The data, the makespan, and a cache of the current sequence's heads and tails."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.flow_shop._schema import FlowShop


class Data(NamedTuple):
    times: Any  # by job and machine
    # The cache, by position and machine: when the jobs before the position leave the machine,
    # and how long the jobs from the position on take once they may have it.
    heads: Any
    tails: Any
    front: Any  # scratch: one row of heads or tails, as a move would make it


def prepare(instance: FlowShop) -> Data:
    machines = instance.machines
    n, m = len(instance.jobs), max(len(machines), 1)
    rows = [[job.times[machine] for machine in machines] for job in instance.jobs]
    times = np.array(rows, np.int64).reshape(n, m)
    return Data(times, *(np.zeros(shape, np.int64) for shape in ((n + 1, m), (n + 1, m), m)))


@tempra.kernel
def begin_with(front: Any, rows: Any, position: int) -> None:
    for machine in range(len(front)):
        front[machine] = rows[position, machine]


@tempra.kernel
def append(front: Any, times: Any, job: int) -> None:
    clock = 0
    for machine in range(len(front)):
        clock = max(clock, front[machine]) + times[job, machine]
        front[machine] = clock


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    begin_with(data.front, data.heads, 0)  # always zeros
    for position in range(len(order)):
        append(data.front, data.times, order[position])
    return data.front[len(data.front) - 1]


@tempra.kernel
def mend_heads(data: Data, order: Any, begin: int, end: int) -> None:
    """Bring the heads up to date after each of the positions [begin, end)."""
    for position in range(begin, end):
        job, clock = order[position], 0
        for machine in range(len(data.front)):
            clock = max(clock, data.heads[position, machine]) + data.times[job, machine]
            data.heads[position + 1, machine] = clock


@tempra.kernel
def _mend(data: Data, order: Any, first: int, last: int) -> None:
    mend_heads(data, order, first, len(order))
    for position in range(last, -1, -1):
        job, clock = order[position], 0
        for machine in range(len(data.front) - 1, -1, -1):
            clock = max(clock, data.tails[position + 1, machine]) + data.times[job, machine]
            data.tails[position, machine] = clock


@tempra.kernel
def refresh(data: Data, order: Any) -> None:
    _mend(data, order, 0, len(order) - 1)


@tempra.kernel
def update(data: Data, order: Any, move: Any) -> None:
    """After a move that changed nothing outside the positions `move[0]` and `move[1]` span."""
    _mend(data, order, min(move[0], move[1]), max(move[0], move[1]))
