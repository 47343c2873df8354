"""The offline problem, in which all jobs are known and an order of them decides everything.

The job in position k and those after it need ceil((n - k) / capacity) trips, none of which can
leave before that job ends. The latest such end plus trips is reached by filling every trip but the
first.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.online_delivery._schema import OnlineDelivery


class Data(NamedTuple):
    releases: Any
    times: Any
    tails: Any  # by position: the driving that is still to come when that job ends


def trip_size(instance: OnlineDelivery) -> int:
    count = max(len(instance.jobs), 1)
    return min(instance.vehicle_capacity or count, count)


def prepare(instance: OnlineDelivery) -> Data:
    trips = -(-np.arange(len(instance.jobs), 0, -1) // trip_size(instance))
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


def as_lists(data: Data) -> Data:
    """Interpreted code indexes lists several times faster than arrays."""
    return Data(*(column.tolist() for column in data))
