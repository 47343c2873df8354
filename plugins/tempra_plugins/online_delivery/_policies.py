"""The paper's two policies, the reach of their guarantee, and a baseline that never waits."""

import itertools
import math
from typing import Any

import tempra
from tempra_plugins.online_delivery._schema import OnlineDelivery
from tempra_plugins.online_delivery._simulation import View

ALPHA = (math.sqrt(5) - 1) / 2

WAITING_FACTOR = tempra.Parameter(
    "waiting_factor",
    ALPHA,
    "No trip leaves before this many round trips have passed since time 0.",
    low=0,
    high=1000,
    tune=(0.0, 1.5),
)


def _decision(view: View, earliest: float, load_is_ready: bool) -> dict[str, Any]:
    """Shortest job first; the jobs that ended first leave when the load and the time are right."""
    decision: dict[str, Any] = {}
    if view.shortest and not view.running:
        decision["start"] = view.shortest.id
    if view.now < earliest:
        decision["wake"] = earliest
    elif view.vehicle_free and load_is_ready:
        count = min(len(view.finished), view.capacity or len(view.finished))
        decision["deliver"] = list(itertools.islice(view.finished, count))
    return decision


def _d_infinity(params: Any, view: View) -> dict[str, Any]:
    all_done = not (view.running or view.waiting)
    return _decision(view, params.waiting_factor * view.round_trip, all_done)


def _d_c(params: Any, view: View) -> dict[str, Any]:
    all_done = not (view.running or view.waiting)
    is_full = len(view.finished) >= (view.capacity or math.inf)
    return _decision(view, params.waiting_factor * view.round_trip, all_done or is_full)


def _eager(params: Any, view: View) -> dict[str, Any]:
    return _decision(view, 0.0, True)


D_INFINITY = tempra.Operator(
    "d-infinity",
    "policy",
    _d_infinity,
    help="After the wait, leave whenever the machine has run out of work.",
    parameters=(WAITING_FACTOR,),
)
D_C = tempra.Operator(
    "d-c",
    "policy",
    _d_c,
    help="After the wait, leave with a full load, or when the machine has run out of work.",
    parameters=(WAITING_FACTOR,),
)
EAGER = tempra.Operator(
    "eager", "policy", _eager, help="Leave as soon as the vehicle and any job are ready."
)


def beyond_guarantee(policy: tempra.Operator, instance: OnlineDelivery) -> str | None:
    """Why the ratio 1 + ALPHA is not proven for one of the paper's policies here, or None."""
    capacity = instance.vehicle_capacity
    if capacity is None or capacity >= len(instance.jobs):
        return None
    if policy.name == D_INFINITY.name:
        return f"the vehicle holds only {capacity}, and d-infinity is for unlimited capacity"
    if capacity == 1:
        return "it needs a vehicle capacity of 2 or more"
    times = [job.processing_time for job in instance.jobs]
    if max(times) > (1 + ALPHA) * min(times) * (1 + 1e-12):
        return (
            f"the processing times run from {min(times):g} to {max(times):g}, and with a limited "
            "capacity the longest may be at most 1.618 times the shortest"
        )
    return None
