"""The independent checker, and the schedule as a table. The model checks pins and `now`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import tempra
from tempra_plugins.job_shop._schema import Shop


def operations(shop: Shop, solution: Any) -> Iterator[dict[str, Any]]:
    """A row for each operation, in the instance's order."""
    tasks = {str(task["id"]): task for task in solution["tasks"]}
    for operation, durations in zip(shop.operations, shop.durations, strict=True):
        task = tasks[operation.id]
        machine = task.get("machine")
        machine = next(iter(durations)) if machine is None else str(machine)
        times = {"start": task["start"], "end": task["start"] + durations[machine]}
        yield {"id": operation.id, "job": operation.job, "machine": machine, **times}


def check(shop: Shop, solution: Any) -> tempra.Verdict:
    if sorted(str(task["id"]) for task in solution["tasks"]) != sorted(
        operation.id for operation in shop.operations
    ):
        return tempra.Verdict(violations=["it must have each operation once"])
    try:
        rows = list(operations(shop, solution))
    except KeyError as machine:
        return tempra.Verdict(violations=[f"{machine} has an operation that it cannot do"])
    if faults := [*_of_jobs(shop, rows), *_of_machines(shop, rows)]:
        return tempra.Verdict(violations=faults)
    ends = [(route, rows[route.rows[-1]]["end"]) for route in shop.routes.values()]
    delays = [(r.weight, end - r.due) for r, end in ends if r.due is not None and end > r.due]
    metrics = {
        "makespan": max((end for _, end in ends), default=0),
        "tardiness": sum(weight * delay for weight, delay in delays),
        "completion": sum(route.weight * end for route, end in ends),
        "late_jobs": len(delays),
    }
    return tempra.Verdict(metrics[shop.goal], metrics)


def _of_jobs(shop: Shop, rows: list[dict[str, Any]]) -> Iterator[str]:
    for job, route in shop.routes.items():
        ready = route.release
        for row in route.rows:
            if rows[row]["start"] < ready:
                yield f"'{rows[row]['id']}' starts before {ready}, when its job is ready for it"
            ready = rows[row]["end"] + shop.operations[row].lag
        if route.deadline is not None and rows[route.rows[-1]]["end"] > route.deadline:
            yield f"the job '{job}' ends after its deadline"


def _of_machines(shop: Shop, rows: list[dict[str, Any]]) -> Iterator[str]:
    setups = {(row.machine or None, row.first or None, row.then): row.time for row in shop.setups}
    queues, closed = defaultdict(list), defaultdict(list)
    for operation, row in zip(shop.operations, rows, strict=True):
        if row["end"] > row["start"]:
            queues[row["machine"]].append((row["start"], row["end"], row["id"], operation.family))
    for span in shop.closed:
        closed[span.machine or None].append(span)
    for machine, queue in queues.items():
        queue.sort()
        spans = sorted([(s.start, s.end) for s in closed[machine] + closed[None]], reverse=True)
        for earlier, (start, end, name, family) in zip([None, *queue], queue, strict=False):
            free, before = (earlier[1], earlier[3]) if earlier else (0, None)
            if family and (before or not earlier):
                usual = setups.get((None, before, family), 0)
                free += setups.get((machine, before, family), usual)
            if start < free:
                yield f"'{name}' starts at {start}, but '{machine}' is not free until {free}"
            while spans and spans[-1][1] <= max(start, spans[-1][0]):
                spans.pop()
            if spans and spans[-1][0] < end:
                yield f"'{name}' is on '{machine}' while that is closed"
