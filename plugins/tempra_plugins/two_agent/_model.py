"""The objective, and moves priced in O(1) from prefix sums over the current sequence."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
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


def b_first(instance: TwoAgent, data: Data, rng: Any) -> Any:
    """All of B, then all of A: feasible if anything is."""
    return np.concatenate([shortest_first(data, "B"), shortest_first(data, "A")])


def refuse_low_bound(instance: TwoAgent, data: Data) -> None:
    least = int(np.cumsum(data.times[shortest_first(data, "B")]).sum())
    if instance.bound < least:
        raise toolkit.NoSolution(
            f"no schedule meets the bound {instance.bound}; the least bound that works is {least}",
            {"least_bound": least},
        )


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    clock = total = total_a = 0
    for job in order:
        clock += data.times[job]
        total += clock
        total_a += clock * data.is_a[job]
    return total_a if total - total_a <= data.bound else tempra.INFEASIBLE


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


@tempra.kernel
def _swap_changes(data: Data, i: int, j: int) -> tuple[int, int]:
    """The changes in A's and in B's total."""
    elapsed, count_a = data.elapsed, data.count_a
    shift = (elapsed[j + 1] - elapsed[j]) - (elapsed[i + 1] - elapsed[i])
    change_a = (
        (count_a[j] - count_a[i + 1]) * shift
        + (count_a[i + 1] - count_a[i]) * (elapsed[j + 1] - elapsed[i + 1])
        + (count_a[j + 1] - count_a[j]) * (elapsed[i] - elapsed[j])
    )
    return change_a, (j - i) * shift - change_a


@tempra.kernel
def swap_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    change_a, change_b = _swap_changes(data, move[0], move[1])
    return change_a if change_b <= data.slack[0] else tempra.INFEASIBLE


@tempra.kernel
def swap_update(data: Data, order: Any, move: tuple[int, int]) -> None:
    i, j = move
    data.slack[0] -= _swap_changes(data, i, j)[1]
    elapsed, count_a = data.elapsed, data.count_a
    shift = (elapsed[j + 1] - elapsed[j]) - (elapsed[i + 1] - elapsed[i])
    more_a = (count_a[j + 1] - count_a[j]) - (count_a[i + 1] - count_a[i])
    for position in range(i + 1, j + 1):
        elapsed[position] += shift
        count_a[position] += more_a


@tempra.kernel
def _block_changes(data: Data, i: int, j: int, k: int) -> tuple[int, int]:
    """The changes in both totals when the stretches [i, j) and [j, k) trade places."""
    left, right = data.elapsed[j] - data.elapsed[i], data.elapsed[k] - data.elapsed[j]
    count_a = data.count_a
    change_a = (count_a[j] - count_a[i]) * right - (count_a[k] - count_a[j]) * left
    return change_a, (j - i) * right - (k - j) * left - change_a


@tempra.kernel
def block_delta(data: Data, order: Any, move: tuple[int, int, int]) -> float:
    change_a, change_b = _block_changes(data, move[0], move[1], move[2])
    return change_a if change_b <= data.slack[0] else tempra.INFEASIBLE


@tempra.kernel
def block_update(data: Data, order: Any, move: tuple[int, int, int]) -> None:
    i, j, k = move
    data.slack[0] -= _block_changes(data, i, j, k)[1]
    clock, count_a = data.elapsed[i], data.count_a[i]
    for position in range(i, k):
        clock += data.times[order[position]]
        count_a += data.is_a[order[position]]
        data.elapsed[position + 1] = clock
        data.count_a[position + 1] = count_a


@tempra.kernel
def _as_blocks(move: tuple[int, int]) -> tuple[int, int, int]:
    source, target = move
    return min(source, target), source + int(source < target), max(source, target) + 1


@tempra.kernel
def insert_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    return block_delta(data, order, _as_blocks(move))


@tempra.kernel
def insert_update(data: Data, order: Any, move: tuple[int, int]) -> None:
    block_update(data, order, _as_blocks(move))
