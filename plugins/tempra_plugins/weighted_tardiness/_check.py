"""The independent checker, and the schedule as a table."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.weighted_tardiness._schema import WeightedTardiness


def schedule(instance: WeightedTardiness, solution: Any) -> list[dict[str, Any]]:
    jobs = {job.id: job for job in instance.jobs}
    rows, end = [], 0
    for job in (jobs[name] for name in solution["sequence"]):
        start, end = end, end + job.processing_time
        tardiness = max(0, end - job.due_date)
        rows.append(
            {
                "id": job.id,
                "start": start,
                "end": end,
                "due_date": job.due_date,
                "tardiness": tardiness,
                "cost": job.weight * tardiness,
            }
        )
    return rows


def check(instance: WeightedTardiness, solution: Any) -> tempra.Verdict:
    ids = [job.id for job in instance.jobs]
    if faults := toolkit.sequence_violations(solution["sequence"], ids):
        return tempra.Verdict(violations=faults)
    rows = schedule(instance, solution)
    delays = [row["tardiness"] for row in rows if row["tardiness"]]
    metrics = {"tardy_jobs": len(delays), "max_tardiness": max(delays, default=0)}
    return tempra.Verdict(sum(row["cost"] for row in rows), metrics)
