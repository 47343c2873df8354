"""The independent checker, and the schedule as a table."""

from collections.abc import Iterator
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop._schema import FlowShop


def operations(instance: FlowShop, solution: Any) -> Iterator[dict[str, Any]]:
    """A row for each job on each machine, started as early as it can be."""
    times = {job.id: job.times for job in instance.jobs}
    free_at = dict.fromkeys(instance.machines, 0)
    for name in solution["sequence"]:
        end = 0
        for machine, free in free_at.items():
            start = max(end, free)
            free_at[machine] = end = start + times[name][machine]
            yield {"id": name, "machine": machine, "start": start, "end": end}


def check(instance: FlowShop, solution: Any) -> tempra.Verdict:
    ids = [job.id for job in instance.jobs]
    if faults := toolkit.sequence_violations(solution["sequence"], ids):
        return tempra.Verdict(violations=faults)
    finishes = {row["id"]: row["end"] for row in operations(instance, solution)}.values()
    return tempra.Verdict(max(finishes, default=0), {"total_flow_time": sum(finishes)})
