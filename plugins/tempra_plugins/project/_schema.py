"""The instance: tasks with a column for each resource, and the resources' capacities."""

import functools
import warnings
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, model_validator

import tempra
from tempra import toolkit
from tempra.toolkit import Also, Ref

MOST_TASKS = 20_000
MOST_RESOURCES = 200
Time = Annotated[int, Field(ge=0, le=10**12)]
Tasks = Annotated[str | list[str], Ref("tasks")]
_NEED: TypeAdapter[int] = TypeAdapter(Time)


class Task(tempra.Row):
    model_config = ConfigDict(extra="allow")

    id: Annotated[str, Also("task_id", "task", "activity_id", "activity")]
    duration: Annotated[Time, Also("processing_time")]
    predecessors: Annotated[Tasks, Also("predecessor", "depends_on", "after")] = ""
    successors: Annotated[Tasks, Also("successor")] = ""
    release: Annotated[Time, Also("release_date", "release_time", "earliest_start")] = 0
    due: Annotated[Time | None, Also("due_date", "due_time")] = None
    weight: int = Field(1, ge=0, le=10**9)
    deadline: Time | None = None

    @model_validator(mode="before")
    @classmethod
    def _numbers_as_numbers(cls, row: Any) -> Any:
        """A further column may be a resource's, or only a remark."""
        if not isinstance(row, dict):
            return row
        return {key: cell if key in cls.model_fields else _need(cell) for key, cell in row.items()}


def _need(cell: Any) -> int | str:
    try:
        return _NEED.validate_python(cell or 0)
    except ValidationError:
        return str(cell)


class Resource(tempra.Row):
    id: Annotated[str, Also("resource_id", "resource", "name")]
    capacity: Annotated[Time, Also("available", "units")]


class Link(tempra.Row):
    first: Annotated[str, Ref("tasks"), Also("predecessor")] = Field(alias="from")
    then: Annotated[str, Ref("tasks"), Also("successor")] = Field(alias="to")
    lag: Time = 0


class Closed(tempra.Row):
    resource: Annotated[str | None, Ref("resources")] = None
    start: Time
    end: Time


class Project(tempra.Instance):
    tasks: list[Task] = Field(max_length=MOST_TASKS)
    resources: list[Resource] = Field(max_length=MOST_RESOURCES)
    links: list[Link] = Field(default_factory=list)
    closed: list[Closed] = Field(default_factory=list)
    objective: Literal["makespan", "tardiness", "completion"] | None = Field(
        None, description="By default tardiness if any task is due, and otherwise makespan."
    )
    now: Time = Field(0, description="What `previous` starts before this time has begun.")

    @property
    def goal(self) -> str:
        is_due = any(task.due is not None for task in self.tasks)
        return self.objective or ("tardiness" if is_due else "makespan")

    @functools.cached_property
    def needs(self) -> list[list[int]]:
        """For each task, what it needs of each resource."""
        cells = [task.model_extra or {} for task in self.tasks]
        headers = list(dict.fromkeys(header for row in cells for header in row))
        columns = [
            [h for h in headers if h == resource.id]
            or [h for h in headers if _folded(h) == _folded(resource.id)]
            for resource in self.resources
        ]
        if unused := [header for header in headers if not any(header in own for own in columns)]:
            shown = ", ".join(unused)[:200]
            warnings.warn(f"Columns of tasks that are no resource: {shown}.", stacklevel=2)
        for number, row in enumerate(cells):
            for header in (header for own in columns for header in own):
                if isinstance(row.get(header), str):
                    cause = f"{header} is '{row[header][:40]}': a need is a whole number from 0."
                    raise tempra.InputError(cause, table="tasks", row=number)
        return [[sum(row.get(header, 0) for header in own) for own in columns] for row in cells]

    @model_validator(mode="after")
    def _is_exact(self) -> Self:
        horizon = sum(task.duration for task in self.tasks) + sum(link.lag for link in self.links)
        horizon += max((task.release for task in self.tasks), default=0) + self.now
        horizon += max((row.end for row in self.closed), default=0)
        weight = 1 if self.goal == "makespan" else sum(task.weight for task in self.tasks)
        toolkit.require_exact(horizon * weight)
        return self


def _folded(name: str) -> str:
    return name.casefold().replace("_", "").replace(" ", "")
