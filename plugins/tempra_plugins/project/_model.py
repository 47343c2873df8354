"""Tasks that wait for each other, and share resources of limited capacity."""

from typing import Any

from tempra import model
from tempra_plugins.project._schema import Project


def columns(project: Project) -> dict[str, Any]:
    return {
        "needs": project.needs,
        "due": [2**53 if task.due is None else task.due for task in project.tasks],
        **{f"by_{n}": int(project.goal == n) for n in ("makespan", "tardiness", "completion")},
    }


plan = model.schedule("tasks", "duration", release="release", deadline="deadline", now="now")
plan.precede(first="predecessors")
plan.precede(then="successors")
plan.precede("links_first", "links_then", lag="lag")
plan.use("needs", "capacity")
plan.close("closed_start", "closed_end", resource="closed_resource")
plan.makespan(weight="by_makespan")


@plan.each_task(weight="by_tardiness")
def tardiness(data: Any, task: int, end: int) -> int:
    return data.weight[task] * max(0, end - data.due[task])


@plan.each_task(weight="by_completion")
def completion(data: Any, task: int, end: int) -> int:
    return data.weight[task] * end
