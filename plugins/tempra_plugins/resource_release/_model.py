"""The state is an order of A's jobs alone: by Lemma 3, B's are best in order of release."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.resource_release._schema import Job, ResourceRelease


class Data(NamedTuple):
    times: Any
    bound: float
    is_linear: bool
    coefficient: float
    intercept: float


def _jobs_of(instance: ResourceRelease, agent: str) -> list[Job]:
    return [job for job in instance.jobs if job.agent == agent]


def prepare(instance: ResourceRelease) -> Data:
    times = np.array([job.processing_time for job in _jobs_of(instance, "A")], np.float64)
    is_linear = instance.resource == "linear"
    return Data(times, instance.bound, is_linear, instance.coefficient, instance.intercept or 0.0)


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


def _schedule_b(instance: ResourceRelease) -> tuple[list[str], list[float], float]:
    """B's ids in order of release, their earliest starts, and their makespan."""
    jobs = sorted(_jobs_of(instance, "B"), key=lambda job: job.release_time)
    starts, clock = [], 0.0
    for job in jobs:
        starts.append(max(clock, job.release_time))
        clock = starts[-1] + job.processing_time
    return [job.id for job in jobs], starts, clock


def refuse_low_bound(instance: ResourceRelease, data: Data) -> None:
    makespan = _schedule_b(instance)[2]
    if makespan > instance.bound and makespan > instance.bound + instance.allowance():
        least = int(makespan) if makespan.is_integer() else float(f"{makespan:.12g}")
        raise toolkit.NoSolution(
            f"B's jobs cannot end by {instance.bound:.16g}; the least bound that works is {least}",
            {"least_bound": least},
        )


def _create(instance: ResourceRelease, data: Data, rng: np.random.Generator) -> Any:
    return rng.permutation(len(data.times))


def _write(instance: ResourceRelease, data: Data, order: Any) -> dict[str, Any]:
    ids, starts, _ = _schedule_b(instance)
    jobs_a = _jobs_of(instance, "A")
    ids += [jobs_a[index].id for index in order.tolist()]
    starts += releases(data, order).tolist()
    return {"sequence": ids, "starts": [int(at) if at.is_integer() else at for at in starts]}


def _read(instance: ResourceRelease, data: Data, solution: Any) -> Any:
    sequence = solution["sequence"]
    if faults := toolkit.sequence_violations(sequence, (job.id for job in instance.jobs)):
        raise tempra.InputError(f"{faults[0]}.")
    index = {job.id: number for number, job in enumerate(_jobs_of(instance, "A"))}
    return np.array([index[name] for name in sequence if name in index], np.int64)


ORDER_OF_A = dataclasses.replace(
    tempra.permutation(), create=_create, write=_write, read=_read, help="An order of A's jobs."
)
