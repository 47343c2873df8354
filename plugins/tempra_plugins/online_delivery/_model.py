"""The offline problem, in which all jobs are known and an order of them decides everything.

The job in position k and those after it need ceil((n - k) / capacity) trips, none of which can
leave before that job ends. The latest such end plus trips is reached by filling every trip but the
first.
"""

import dataclasses
import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.online_delivery._schema import OnlineDelivery


class Data(NamedTuple):
    releases: Any
    times: Any
    tails: Any  # by position: the driving that is still to come when that job ends


def _capacity(instance: OnlineDelivery) -> int:
    count = max(len(instance.jobs), 1)
    return min(instance.vehicle_capacity or count, count)


def prepare(instance: OnlineDelivery) -> Data:
    trips = -(-np.arange(len(instance.jobs), 0, -1) // _capacity(instance))
    return Data(
        np.array([job.release_time for job in instance.jobs], np.float64),
        np.array([job.processing_time for job in instance.jobs], np.float64),
        trips * float(instance.round_trip),
    )


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    clock = latest = 0.0
    for position in range(len(order)):
        job = order[position]
        clock = max(clock, data.releases[job]) + data.times[job]
        latest = max(latest, clock + data.tails[position])
    return latest


def by_release(instance: OnlineDelivery, data: Data, rng: Any = None) -> Any:
    """The jobs as they arrive, the shorter first on a tie."""
    return np.lexsort((data.times, data.releases))


def relax(data: Data, jobs: Sequence[int], clock: float) -> tuple[float, list[int]]:
    """A lower bound for ending with `jobs` (by release) from `clock`, and the order they end in.

    If jobs may be interrupted, running the one with the least work left makes the k-th end as early
    as possible for every k at once.
    """
    releases, times, tails = data
    position, latest = len(tails) - len(jobs), 0.0
    ready: list[tuple[float, int]] = []
    ended: list[int] = []
    for newcomer in (*jobs, None):
        while ready and (newcomer is None or clock + ready[0][0] <= releases[newcomer]):
            work, job = heapq.heappop(ready)
            clock += work
            latest = max(latest, clock + tails[position + len(ended)])
            ended.append(job)
        if newcomer is not None:
            if releases[newcomer] > clock:
                if ready:
                    ready[0] = (ready[0][0] - (releases[newcomer] - clock), ready[0][1])
                clock = releases[newcomer]
            heapq.heappush(ready, (times[newcomer], newcomer))
    return latest, ended


def as_lists(data: Data) -> Data:
    """Interpreted code indexes lists several times faster than arrays."""
    return Data(*(column.tolist() for column in data))


def lower_bound(instance: OnlineDelivery, data: Data) -> float:
    return relax(as_lists(data), by_release(instance, data).tolist(), 0.0)[0]


def write(instance: OnlineDelivery, data: Data, order: Any) -> dict[str, Any]:
    """The best schedule that has this order on the machine."""
    capacity = _capacity(instance)
    starts, deliveries, load = [], [], []
    clock = back = 0.0
    for position, index in enumerate(order, 1):
        job = instance.jobs[index]
        clock = max(clock, job.release_time)
        starts.append({"id": job.id, "start": clock})
        clock += job.processing_time
        load.append(job.id)
        if (len(order) - position) % capacity == 0:
            depart = max(clock, back)
            deliveries.append({"depart": depart, "jobs": load})
            back, load = depart + instance.round_trip, []
    return {"jobs": starts, "deliveries": deliveries}


_PERMUTATION = tempra.permutation("jobs")


def read(instance: OnlineDelivery, data: Data, solution: Any) -> Any:
    """The order on the machine."""
    times = {job.id: job.processing_time for job in instance.jobs}
    rows = sorted(solution["jobs"], key=lambda row: (row["start"], times.get(row["id"], 0)))
    return _PERMUTATION.read(instance, data, {"sequence": [row["id"] for row in rows]})


REPRESENTATION = dataclasses.replace(_PERMUTATION, write=write, read=read)
