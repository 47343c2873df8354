"""The independent checker. The model checks pins and `now`."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.project._schema import Project


def check(project: Project, solution: Any) -> tempra.Verdict:
    given = {str(task["id"]): task["start"] for task in solution["tasks"]}
    if len(solution["tasks"]) != len(given) or given.keys() != {t.id for t in project.tasks}:
        return tempra.Verdict(violations=["it must have each task once"])
    starts = [given[task.id] for task in project.tasks]
    ends = [start + task.duration for start, task in zip(starts, project.tasks, strict=True)]
    if faults := [*_of_times(project, starts, ends), *_of_resources(project, starts, ends)]:
        return tempra.Verdict(violations=faults)
    done = list(zip(project.tasks, ends, strict=True))
    delays = [(t.weight, end - t.due) for t, end in done if t.due is not None and end > t.due]
    metrics = {
        "makespan": max(ends, default=0),
        "tardiness": sum(weight * delay for weight, delay in delays),
        "completion": sum(task.weight * end for task, end in done),
        "late_tasks": len(delays),
    }
    return tempra.Verdict(metrics[project.goal], metrics)


def _of_times(project: Project, starts: list[int], ends: list[int]) -> Iterator[str]:
    tasks, rows = project.tasks, toolkit.referenced_rows
    for task, start, end in zip(tasks, starts, ends, strict=True):
        if start < task.release or (task.deadline is not None and end > task.deadline):
            yield f"'{task.id}' is not between its release and its deadline"
    arcs = [(a, b, 0) for b, own in enumerate(rows(project, "tasks", "predecessors")) for a in own]
    arcs += [(a, b, 0) for a, own in enumerate(rows(project, "tasks", "successors")) for b in own]
    lags = [link.lag for link in project.links]
    arcs += zip(rows(project, "links", "first"), rows(project, "links", "then"), lags, strict=True)
    for first, then, lag in arcs:
        if starts[then] < ends[first] + lag:
            yield f"'{tasks[then].id}' does not wait for '{tasks[first].id}'"


def _of_resources(project: Project, starts: list[int], ends: list[int]) -> Iterator[str]:
    for number, resource in enumerate(project.resources):
        changes, closings = Counter[int](), Counter[int]()
        for start, end, needs in zip(starts, ends, project.needs, strict=True):
            changes[start] += needs[number]
            changes[end] -= needs[number]
        for span in (span for span in project.closed if span.resource in (None, resource.id)):
            closings[span.start] += 1
            closings[span.end] -= 1
        load = closed = 0
        for time in sorted({*changes, *closings}):
            load, closed = load + changes[time], closed + closings[time]
            if load > (capacity := 0 if closed else resource.capacity):
                yield f"at {time}, {load} of '{resource.id}' are in use, but it has {capacity}"
                break
