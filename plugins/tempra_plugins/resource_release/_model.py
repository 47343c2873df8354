"""The state is an order of A's jobs alone: by Lemma 3, B's are best in order of release."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.resource_release._schema import ResourceRelease


class Data(NamedTuple):
    times: Any
    bound: float
    is_linear: bool
    coefficient: float
    intercept: float
    # B's part of every solution: its rows in order of release, their starts, and its makespan.
    rows_b: Any
    starts_b: Any
    makespan_b: float


def prepare(instance: ResourceRelease) -> Data:
    times = np.array([job.processing_time for job in instance.jobs], np.float64)
    ready = np.array([job.release_time for job in instance.jobs], np.float64)
    is_a = np.array([job.agent == "A" for job in instance.jobs], bool)
    rows_b = np.flatnonzero(~is_a)[np.argsort(ready[~is_a], kind="stable")]
    starts, clock = [], 0.0
    for release, time in zip(ready[rows_b].tolist(), times[rows_b].tolist(), strict=True):
        starts.append(release if release > clock else clock)
        clock = starts[-1] + time
    function = instance.resource == "linear", instance.coefficient, instance.intercept or 0.0
    return Data(times[is_a], instance.bound, *function, rows_b, np.array(starts), clock)


@tempra.kernel
def consumption(data: Data, release: Any) -> Any:
    """The resource used by one release time, or by each of an array."""
    if data.is_linear:
        return data.intercept - data.coefficient * release
    return data.coefficient / release


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    clock, total = data.bound, 0.0
    for job in order:
        total += consumption(data, clock)
        clock += data.times[job]
    return total


def releases(data: Data, order: Any) -> Any:
    """When A's jobs start, back to back from the bound."""
    return np.cumsum(np.append(data.bound, data.times[order]))[:-1]
