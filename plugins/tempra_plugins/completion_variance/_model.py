"""The variance through the weights of Lo, Sun and Chen (2014).

The processing times p are the successive differences of the completion times, so
n (n - 1) x variance = p' W p. Searches walk on that whole number, the spread.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.completion_variance._schema import CompletionVariance


class Data(NamedTuple):
    times: Any
    # The cache, by position and with one entry more: the start times, and the vector W p.
    starts: Any
    products: Any


def prepare(instance: CompletionVariance) -> Data:
    times = np.array([job.processing_time for job in instance.jobs], np.int64)
    return Data(times, *(np.zeros(len(times) + 1, np.int64) for _ in range(2)))


@tempra.kernel
def weight(n: int, i: int, j: int) -> int:
    """The paper's formula (9), factored, for positions that count from 0."""
    return min(i, j) * (n - max(i, j))


@tempra.kernel
def spread(data: Data, order: Any) -> int:
    """p' W p in O(n): above the diagonal, W's entry is i x (n - j)."""
    n = len(order)
    total = earlier = 0
    for j in range(n):
        time = data.times[order[j]]
        total += (n - j) * time * (2 * earlier + j * time)
        earlier += j * time
    return total


@tempra.kernel
def as_variance(n: int, value: int) -> float:
    return value / max(1, n * (n - 1))


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    return as_variance(len(order), spread(data, order))


@tempra.kernel
def refresh(data: Data, order: Any) -> None:
    n = len(order)
    earlier = later = 0
    for j in range(n):
        later += (n - j) * data.times[order[j]]
    for i in range(n):
        time = data.times[order[i]]
        data.starts[i + 1] = data.starts[i] + time
        data.products[i] = (n - i) * earlier + i * later
        earlier += i * time
        later -= (n - i) * time
