"""The independent checker, and the schedule as a table."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.two_agent._schema import TwoAgent


def schedule(instance: TwoAgent, solution: Any) -> list[dict[str, Any]]:
    jobs = {job.id: job for job in instance.jobs}
    rows, clock = [], 0
    for name in solution["sequence"]:
        start, clock = clock, clock + jobs[name].processing_time
        rows.append({"id": name, "agent": jobs[name].agent, "start": start, "end": clock})
    return rows


def check(instance: TwoAgent, solution: Any) -> tempra.Verdict:
    faults = toolkit.sequence_violations(solution["sequence"], (job.id for job in instance.jobs))
    if faults:
        return tempra.Verdict(violations=faults)
    rows = schedule(instance, solution)
    total_a, total_b = (sum(row["end"] for row in rows if row["agent"] == agent) for agent in "AB")
    if total_b > instance.bound:
        faults.append(f"B's completion times add up to {total_b}, over the bound {instance.bound}")
    return tempra.Verdict(total_a, {"total_a": total_a, "total_b": total_b}, faults)
