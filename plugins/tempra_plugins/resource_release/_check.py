"""The independent checker, and the schedule as a table."""

import math
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.resource_release._schema import ResourceRelease


class Solution(toolkit.SequenceSolution):
    starts: list[float]


def resource_used(instance: ResourceRelease, release: Any) -> Any:
    if instance.resource == "inverse":
        return instance.coefficient / release
    assert instance.intercept is not None
    return instance.intercept - instance.coefficient * release


def schedule(instance: ResourceRelease, solution: Any) -> list[dict[str, Any]]:
    jobs = {job.id: job for job in instance.jobs}
    rows = []
    for name, start in zip(solution["sequence"], solution["starts"], strict=True):
        job = jobs[name]
        end = start + job.processing_time
        rows.append(
            {
                "id": name,
                "agent": job.agent,
                "start": start,
                "end": int(end) if end.is_integer() else end,
                "resource": resource_used(instance, start) if job.agent == "A" else None,
            }
        )
    return rows


def check(instance: ResourceRelease, solution: Any) -> tempra.Verdict:
    sequence, starts = solution["sequence"], np.array(solution["starts"], np.float64)
    row_of = {job.id: row for row, job in enumerate(instance.jobs)}
    rows = np.array([row_of.get(name, -1) for name in sequence], np.int64)
    if not np.array_equal(np.sort(rows), np.arange(len(row_of))):
        return tempra.Verdict(violations=toolkit.sequence_violations(sequence, row_of))
    if len(starts) != len(rows):
        return tempra.Verdict(violations=[f"there are {len(starts)} starts for {len(rows)} jobs"])

    ends = starts + np.array([job.processing_time for job in instance.jobs])[rows]
    ready = np.array([job.release_time for job in instance.jobs])[rows]
    is_a = np.array([job.agent == "A" for job in instance.jobs], bool)[rows]
    allowance = instance.allowance()
    due = starts.copy()
    due[is_a] = np.append(instance.bound, ends[is_a])[:-1]
    # A's jobs may run on far past the bound, where times are rounded more coarsely.
    leeway = (
        np.maximum(allowance, toolkit.rounding_error(1.0) * np.abs(starts)) if allowance else 0.0
    )
    rules = {
        "starts before the machine is free": starts + leeway < np.append(0.0, ends)[:-1],
        "starts before its release": starts < ready,
        "ends after the bound": ~is_a & (ends > instance.bound + allowance),
        "is out of step: A's jobs run back to back from the bound": np.abs(starts - due) > leeway,
    }
    faults = [
        f"job '{sequence[at]}', from {starts[at]:.15g} to {ends[at]:.15g}, {fault}"
        for fault, is_broken in rules.items()
        for at in np.flatnonzero(is_broken)
    ]
    if faults:
        return tempra.Verdict(violations=faults)
    total = math.fsum(resource_used(instance, starts[is_a])) if is_a.any() else 0.0
    return tempra.Verdict(total, {"makespan_b": ends[~is_a].max(initial=0.0)})
