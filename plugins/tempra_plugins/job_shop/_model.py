"""Each job's operations in their order, each on one of its machines."""

import itertools
import math
from typing import Any

from tempra import model
from tempra_plugins.job_shop._schema import Shop


def columns(shop: Shop) -> dict[str, Any]:
    """What the planner's tables say in several ways, in one."""
    routes, count = list(shop.routes.values()), len(shop.operations)
    job, waits_for, deadline = [0] * count, [-1] * count, [math.nan] * count
    for number, route in enumerate(routes):
        for earlier, row in itertools.pairwise([-1, *route.rows]):
            job[row], waits_for[row] = number, earlier
        deadline[route.rows[-1]] = math.nan if route.deadline is None else route.deadline
    ways = [(row, *way) for row, each in enumerate(shop.durations) for way in each.items()]
    return {
        **{name: [way[n] for way in ways] for n, name in enumerate(("does", "on", "takes"))},
        "waits_for": waits_for,
        "lag_before": [shop.operations[row].lag if row >= 0 else 0 for row in waits_for],
        "released": [routes[number].release for number in job],
        "must_end": deadline,
        "job_due": [2**53 if route.due is None else route.due for route in routes],
        "job_weight": [route.weight for route in routes],
        **{
            f"by_{goal}": int(shop.goal == goal) for goal in ("makespan", "tardiness", "completion")
        },
    }


plan = model.schedule(
    "operations",
    "takes",
    machine="on",
    modes="does",
    release="released",
    deadline="must_end",
    now="now",
)
plan.precede("waits_for", lag="lag_before")
plan.set_up("setups_time", "setups_first", "setups_then", by="family", machine="setups_machine")
plan.close("closed_start", "closed_end", machine="closed_machine")
plan.makespan(weight="by_makespan")


@plan.each_group("job", weight="by_tardiness")
def tardiness(data: Any, job: int, end: int) -> int:
    return data.job_weight[job] * max(0, end - data.job_due[job])


@plan.each_group("job", weight="by_completion")
def completion(data: Any, job: int, end: int) -> int:
    return data.job_weight[job] * end
