"""The instance: operations in jobs, and the machines that may do them."""

import functools
import re
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

import tempra
from tempra import toolkit
from tempra.toolkit import Also

MOST_OPERATIONS = 100_000
Time = Annotated[int, Field(ge=0, le=10**12)]


def _as_text(cell: Any) -> Any:
    return ", ".join(map(str, cell)) if isinstance(cell, list | tuple) else cell


class _OfJob(tempra.Row):
    """What may be said of a job in its own row, or in those of its operations."""

    release: Annotated[Time | None, Also("release_date", "release_time")] = None
    due: Annotated[Time | None, Also("due_date", "due_time")] = None
    weight: Annotated[int | None, Field(ge=0, le=10**9), Also("tardiness_weight")] = None
    deadline: Time | None = None


class _Step(tempra.Row):
    id: Annotated[str, Also("operation_id", "operation", "task")]
    job: Annotated[str, Field(min_length=1), Also("job_id", "order_id", "order")]
    machine: Annotated[str, BeforeValidator(_as_text), Also("machines", "work_center")] = ""
    duration: Annotated[Time | None, Also("processing_time", "time")] = None
    step: Annotated[int | None, Field(ge=0, le=10**9), Also("sequence", "position")] = None
    lag: Annotated[Time, Also("wait")] = 0
    family: Annotated[str | None, Also("setup_family", "setup_group")] = None


class Operation(_OfJob, _Step):
    pass


class Job(_OfJob):
    id: Annotated[str, Also("job_id", "job", "order_id", "order")]


class Mode(tempra.Row):
    operation: Annotated[str, toolkit.Ref("operations"), Also("operation_id", "task")]
    machine: str = Field(min_length=1)
    duration: Annotated[Time, Also("processing_time", "time")]


class Setup(tempra.Row):
    first: str | None = Field(None, alias="from")
    then: str = Field(alias="to")
    time: Annotated[Time, Also("duration", "setup_time", "setup")]
    machine: str | None = None


class Closed(tempra.Row):
    machine: str | None = None
    start: Time
    end: Time


class Route(NamedTuple):
    """A job: the rows of its operations in their order, and what is said of it."""

    rows: list[int]
    release: int
    due: int | None
    weight: int
    deadline: int | None


class Shop(tempra.Instance):
    operations: list[Operation] = Field(max_length=MOST_OPERATIONS)
    jobs: list[Job] = Field(default_factory=list)
    modes: list[Mode] = Field(default_factory=list)
    setups: list[Setup] = Field(default_factory=list)
    closed: list[Closed] = Field(default_factory=list)
    objective: Literal["makespan", "tardiness", "completion"] | None = Field(
        None, description="By default tardiness if any job is due, and otherwise makespan."
    )
    now: Time = Field(0, description="What `previous` starts before this time has begun.")

    @property
    def goal(self) -> str:
        is_due = any(route.due is not None for route in self.routes.values())
        return self.objective or ("tardiness" if is_due else "makespan")

    @functools.cached_property
    def durations(self) -> list[dict[str, int]]:
        """For each operation, its duration on each machine that may do it."""
        found: list[dict[str, int]] = []
        for row, operation in enumerate(self.operations):
            names = [n.strip() for n in re.split("[,;|]", operation.machine) if n.strip()]
            if names and operation.duration is None:
                raise tempra.InputError("'duration' is empty.", table="operations", row=row)
            found.append(dict.fromkeys(names, operation.duration or 0))
        listed = set()
        rows = toolkit.referenced_rows(self, "modes", "operation")
        for number, (row, mode) in enumerate(zip(rows, self.modes, strict=True)):
            if (row, mode.machine) in listed:
                cause = f"an earlier row has '{mode.operation}' on '{mode.machine}' too."
                raise tempra.InputError(cause, table="modes", row=number)
            listed.add((row, mode.machine))
            found[row][mode.machine] = mode.duration
        return found

    @functools.cached_property
    def routes(self) -> dict[str, Route]:
        """By the job's name."""
        rows: dict[str, list[int]] = {}
        for row, operation in enumerate(self.operations):
            rows.setdefault(operation.job, []).append(row)
        said: dict[str, dict[str, int]] = {job: {} for job in rows}
        for number, job in enumerate(self.jobs):
            if job.id not in rows:
                raise tempra.InputError(f"'{job.id}' has no operation.", table="jobs", row=number)
            _note(said[job.id], job, "jobs", number)
        for row, operation in enumerate(self.operations):
            _note(said[operation.job], operation, "operations", row)
        return {
            job: Route(
                self._in_steps(rows[job]),
                facts.get("release", 0),
                facts.get("due"),
                facts.get("weight", 1),
                facts.get("deadline"),
            )
            for job, facts in said.items()
        }

    def _in_steps(self, rows: list[int]) -> list[int]:
        by_step: dict[int, int] = {}
        if all(self.operations[row].step is None for row in rows):
            return rows
        for row in rows:
            step = self.operations[row].step
            if step is None or by_step.setdefault(step, row) != row:
                cause = "is empty" if step is None else f"{step} appears twice in this job"
                raise tempra.InputError(f"'step' {cause}.", table="operations", row=row)
        return [by_step[step] for step in sorted(by_step)]

    @model_validator(mode="after")
    def _can_be_done(self) -> Self:
        for row, durations in enumerate(self.durations):
            if not durations:
                cause = f"no machine can do '{self.operations[row].id}'. Name one, or add a mode."
                raise tempra.InputError(cause, table="operations", row=row)
        setup = max((row.time for row in self.setups), default=0)
        horizon = sum(max(each.values()) + setup for each in self.durations) + self.now
        horizon += sum(operation.lag for operation in self.operations)
        horizon += max((route.release for route in self.routes.values()), default=0)
        horizon += max((row.end for row in self.closed), default=0)
        weight = 1 if self.goal == "makespan" else sum(r.weight for r in self.routes.values())
        toolkit.require_exact(horizon * weight)
        return self


def _note(facts: dict[str, int], row: _OfJob, table: str, number: int) -> None:
    for name in ("release", "due", "weight", "deadline"):
        value = getattr(row, name)
        if value is not None and facts.setdefault(name, value) != value:
            cause = f"{name} is {value}, but another row of this job has {facts[name]}."
            raise tempra.InputError(cause, table=table, row=number)
