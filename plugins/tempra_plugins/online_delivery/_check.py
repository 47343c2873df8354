"""The independent checker, and the schedule as a table."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

import tempra
from tempra import toolkit
from tempra_plugins.online_delivery._schema import MOST_JOBS, OnlineDelivery

_LATEST = 1e18


class Start(tempra.Row):
    id: str
    start: float = Field(ge=-_LATEST, le=_LATEST)


class Delivery(tempra.Row):
    depart: float = Field(ge=-_LATEST, le=_LATEST)
    jobs: list[str] = Field(min_length=1, max_length=MOST_JOBS)


class Solution(tempra.Row):
    jobs: list[Start] = Field(max_length=MOST_JOBS)
    deliveries: list[Delivery] = Field(max_length=MOST_JOBS)


def schedule(instance: OnlineDelivery, solution: Any) -> list[dict[str, Any]]:
    """A row for each job, in the machine's order."""
    jobs = {job.id: job for job in instance.jobs}
    trips = {
        name: (number, trip["depart"])
        for number, trip in enumerate(_in_order(solution), 1)
        for name in trip["jobs"]
    }
    rows = []
    for entry in solution["jobs"]:
        job = jobs[entry["id"]]
        number, depart = trips[job.id]
        rows.append(
            {
                "id": job.id,
                "release_time": job.release_time,
                "start": entry["start"],
                "end": entry["start"] + job.processing_time,
                "trip": number,
                "depart": depart,
                "back": depart + instance.round_trip,
            }
        )
    return sorted(rows, key=lambda row: (row["start"], row["end"]))


def _in_order(solution: Any) -> list[Any]:
    return sorted(solution["deliveries"], key=lambda trip: trip["depart"])


def _machine_faults(rows: list[dict[str, Any]]) -> Iterator[str]:
    free, previous = 0.0, None
    for row in rows:
        if toolkit.clearly_less(row["start"], row["release_time"]):
            yield f"job '{row['id']}' starts before its release at {row['release_time']:.15g}"
        elif toolkit.clearly_less(row["start"], free):
            yield f"job '{row['id']}' starts before job '{previous}' ends at {free:.15g}"
        if toolkit.clearly_less(row["depart"], row["end"]):
            yield f"job '{row['id']}' leaves before it ends at {row['end']:.15g}"
        if row["end"] > free:
            free, previous = row["end"], row["id"]


def _vehicle_faults(instance: OnlineDelivery, trips: list[Any]) -> Iterator[str]:
    back, capacity = 0.0, instance.vehicle_capacity
    for number, trip in enumerate(trips, 1):
        if toolkit.clearly_less(trip["depart"], back):
            yield f"trip {number} leaves before the vehicle is there at {back:.15g}"
        if capacity and len(trip["jobs"]) > capacity:
            yield f"trip {number} takes {len(trip['jobs'])} jobs, over the capacity {capacity}"
        back = trip["depart"] + instance.round_trip


def check(instance: OnlineDelivery, solution: Any) -> tempra.Verdict:
    ids, trips = [job.id for job in instance.jobs], _in_order(solution)
    made = (entry["id"] for entry in solution["jobs"])
    carried = (name for trip in trips for name in trip["jobs"])
    faults = [f"on the machine, {fault}" for fault in toolkit.sequence_violations(made, ids)]
    faults += [f"on the vehicle, {fault}" for fault in toolkit.sequence_violations(carried, ids)]
    if faults:
        return tempra.Verdict(violations=faults)
    rows = schedule(instance, solution)
    return tempra.Verdict(
        max((row["back"] for row in rows), default=0.0),
        {"trips": len(trips), "machine_end": max((row["end"] for row in rows), default=0.0)},
        [*_machine_faults(rows), *_vehicle_faults(instance, trips)],
    )
