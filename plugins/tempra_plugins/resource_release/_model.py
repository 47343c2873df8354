"""The state is an order of A's jobs alone: by Lemma 3, B's are best in order of release."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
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


def refuse_low_bound(instance: ResourceRelease, data: Data) -> None:
    makespan = data.makespan_b
    if makespan > instance.bound and makespan > instance.bound + instance.allowance():
        least = int(makespan) if makespan.is_integer() else float(f"{makespan:.12g}")
        raise toolkit.NoSolution(
            f"B's jobs cannot end by {instance.bound:.16g}; the least bound that works is {least}",
            {"least_bound": least},
        )


def _create(instance: ResourceRelease, data: Data, rng: np.random.Generator) -> Any:
    return rng.permutation(len(data.times))


def _write(instance: ResourceRelease, data: Data, order: Any) -> dict[str, Any]:
    ids = np.array([job.id for job in instance.jobs], object)
    sequence = np.append(ids[data.rows_b], np.delete(ids, data.rows_b)[order]).tolist()
    starts = np.append(data.starts_b, releases(data, order)).tolist()
    return {"sequence": sequence, "starts": [int(at) if at.is_integer() else at for at in starts]}


def _read(instance: ResourceRelease, data: Data, solution: Any) -> Any:
    sequence = solution["sequence"]
    if faults := toolkit.sequence_violations(sequence, (job.id for job in instance.jobs)):
        raise tempra.InputError(f"{faults[0]}.")
    jobs_a = (job for job in instance.jobs if job.agent == "A")
    index = {job.id: number for number, job in enumerate(jobs_a)}
    return np.array([index[name] for name in sequence if name in index], np.int64)


ORDER_OF_A = dataclasses.replace(
    tempra.permutation(), create=_create, write=_write, read=_read, help="An order of A's jobs."
)
