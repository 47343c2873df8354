"""The independent checker, and the schedule as a table."""

import math
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.resource_release._schema import ResourceRelease


class Solution(toolkit.SequenceSolution):
    starts: list[float]


def resource_used(instance: ResourceRelease, release: float) -> float:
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
    sequence, starts = solution["sequence"], solution["starts"]
    jobs = {job.id: job for job in instance.jobs}
    is_complete = len(sequence) == len(jobs) and jobs.keys() == set(sequence)
    faults = [] if is_complete else toolkit.sequence_violations(sequence, jobs)
    if len(starts) != len(sequence):
        faults.append(f"there are {len(starts)} starts for {len(sequence)} jobs")
    if faults:
        return tempra.Verdict(violations=faults)
    allowance = instance.allowance()
    free = makespan_b = 0.0
    next_release, releases = instance.bound, []
    for name, start in zip(sequence, starts, strict=True):
        job = jobs[name]
        if start + allowance < free:
            faults.append(f"job '{name}' starts at {start:.15g}, before the machine is free")
        free = start + job.processing_time
        if job.agent == "B":
            makespan_b = max(makespan_b, free)
            if start < job.release_time:
                faults.append(f"job '{name}' starts at {start:.15g}, before its release")
            continue
        if abs(start - next_release) > (allowance and max(allowance, 8 * math.ulp(start))):
            faults.append(
                f"job '{name}' starts at {start:.15g}, not {next_release:.15g}: "
                "A's jobs run back to back from the bound"
            )
        releases.append(start)
        next_release = free
    if makespan_b > instance.bound + allowance:
        faults.append(f"B's jobs end at {makespan_b:.15g}, after the bound {instance.bound:.15g}")
    if faults:
        return tempra.Verdict(violations=faults)
    total = math.fsum(resource_used(instance, release) for release in releases)
    return tempra.Verdict(total, {"makespan_b": makespan_b})
