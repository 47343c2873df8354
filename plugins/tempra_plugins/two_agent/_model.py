"""The data, the objective, and a cache of prefix sums over the current sequence."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.two_agent._schema import TwoAgent


class Data(NamedTuple):
    times: Any
    is_a: Any
    bound: int
    # The cache: the time and the number of A's jobs before each position, and bound - B's total.
    elapsed: Any
    count_a: Any
    slack: Any


def prepare(instance: TwoAgent) -> Data:
    times = np.array([job.processing_time for job in instance.jobs], np.int64)
    is_a = np.array([job.agent == "A" for job in instance.jobs], np.int64)
    bound = min(instance.bound, len(times) * int(times.sum()))  # no schedule needs more
    prefixes = (np.zeros(len(times) + 1, np.int64) for _ in range(2))
    return Data(times, is_a, bound, next(prefixes), next(prefixes), np.zeros(1, np.int64))


def shortest_first(data: Data, agent: str) -> Any:
    """One agent's jobs in SPT order."""
    jobs = np.flatnonzero(data.is_a == (agent == "A"))
    return jobs[np.argsort(data.times[jobs], kind="stable")]


@tempra.kernel
def totals(data: Data, order: Any) -> tuple[int, int]:
    """A's and B's."""
    clock = total = total_a = 0
    for job in order:
        clock += data.times[job]
        total += clock
        total_a += clock * data.is_a[job]
    return total_a, total - total_a


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    total_a, total_b = totals(data, order)
    return total_a if total_b <= data.bound else tempra.INFEASIBLE


@tempra.kernel
def refresh(data: Data, order: Any) -> None:
    clock = count_a = total_b = 0
    for position in range(len(order)):
        job = order[position]
        clock += data.times[job]
        count_a += data.is_a[job]
        total_b += clock * (1 - data.is_a[job])
        data.elapsed[position + 1] = clock
        data.count_a[position + 1] = count_a
    data.slack[0] = data.bound - total_b
