"""From an order on the machine to a schedule with its deliveries, and back."""

import dataclasses
from typing import Any

import tempra
from tempra_plugins.online_delivery._model import (
    Data,
    trip_size,
)
from tempra_plugins.online_delivery._schema import OnlineDelivery


def write(instance: OnlineDelivery, data: Data, order: Any) -> dict[str, Any]:
    """The best schedule that has this order on the machine."""
    capacity = trip_size(instance)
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
