"""The independent checker, and the schedule as a table."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.common_due_date._schema import CommonDueDate


def due_date_of(instance: CommonDueDate, solution: Any) -> Any:
    given = instance.given_due_date
    return solution.get("due_date") if given is None else given


def schedule(instance: CommonDueDate, solution: Any) -> list[dict[str, Any]]:
    jobs = {job.id: job for job in instance.jobs}
    due_date, end = due_date_of(instance, solution), solution["start"]
    rows = []
    for job in (jobs[name] for name in solution["sequence"]):
        end += job.processing_time
        earliness, tardiness = max(0, due_date - end), max(0, end - due_date)
        rows.append(
            {
                "id": job.id,
                "start": end - job.processing_time,
                "end": end,
                "earliness": earliness,
                "tardiness": tardiness,
                "cost": job.earliness_weight * earliness + job.tardiness_weight * tardiness,
            }
        )
    return rows


def check(instance: CommonDueDate, solution: Any) -> tempra.Verdict:
    faults = toolkit.sequence_violations(solution["sequence"], (job.id for job in instance.jobs))
    due_date = due_date_of(instance, solution)
    if solution["start"] < 0:
        faults.append(f"the first job starts at {solution['start']}, before time 0")
    if due_date is None or due_date < 0:
        faults.append("the solution must assign a due_date of 0 or more")
    elif solution.get("due_date") not in (None, due_date):
        faults.append(f"the due date is {due_date}, not {solution['due_date']}")
    if faults:
        return tempra.Verdict(violations=faults)
    rows = schedule(instance, solution)
    costs = {
        f"{kind}_cost": sum(row["cost"] for row in rows if row[kind])
        for kind in ("earliness", "tardiness")
    }
    if instance.due_date_cost is not None:
        costs["assignment_cost"] = instance.due_date_cost * due_date
    return tempra.Verdict(sum(costs.values()), costs)
