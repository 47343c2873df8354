"""The instance: two agents' jobs, each with a cost that grows with its completion time."""

import itertools
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    field_serializer,
    model_validator,
)

import tempra
from tempra import toolkit
from tempra_plugins.two_agent_max_cost import _functions

MOST_JOBS = 5_000
MOST_BREAKPOINTS = 20_000
KINDS = ("lateness", "tardiness", "completion", "table")
_MOST_VALUE = 1e15
_SAMPLES = 64


def _kind(given: Any) -> str:
    name = re.sub(r"^weighted[\s_-]*", "", str(given).strip().lower())
    if name.startswith(_functions.STORED_PREFIX):
        raise ValueError("a Python function cannot be read from a file; pass it to tempra.solve")
    if name not in KINDS:
        raise ValueError(f"not a kind of cost. {toolkit.suggest(name, KINDS)}")
    return name


Number = Annotated[float, Field(ge=-_MOST_VALUE, le=_MOST_VALUE)]
Cost = Annotated[
    Any,
    PlainValidator(lambda given: given if given is None or callable(given) else _kind(given)),
    PlainSerializer(lambda cost: cost),
]


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    agent: Annotated[Literal["A", "B"], BeforeValidator(lambda text: str(text).strip().upper())]
    processing_time: Annotated[float, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0, le=_MOST_VALUE)
    )
    due_date: Annotated[Number | None, toolkit.Also("due", "due_time", "d")] = None
    weight: Annotated[float, toolkit.Also("w")] = Field(1.0, ge=0, le=_MOST_VALUE)
    cost: Cost = None


class Breakpoint(tempra.Row):
    job: Annotated[str, toolkit.Ref("jobs"), toolkit.Also("job_id")]
    time: Number
    cost: Number


class TwoAgentMaxCost(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)
    breakpoints: list[Breakpoint] = Field([], max_length=MOST_BREAKPOINTS)
    b: Number = Field(0.0, description="A job at position r takes processing_time + b * r.")
    bound: float | None = Field(None, description="The most that any of B's jobs may cost.")
    cost: Annotated[str, BeforeValidator(_kind)] = Field(
        "lateness", description="The kind of cost of the jobs that name none."
    )

    def tables(self) -> dict[str, list[tuple[float, float]]]:
        """Each job's (time, cost) breakpoints, in order."""
        points: dict[str, list[tuple[float, float]]] = {}
        for point in sorted(self.breakpoints, key=lambda point: (point.time, point.cost)):
            points.setdefault(point.job, []).append((point.time, point.cost))
        return points

    def kinds(self) -> list[Any]:
        """Each job's kind of cost, or its function."""
        tabled = {point.job for point in self.breakpoints}
        usual = ("table" if job.id in tabled else self.cost for job in self.jobs)
        pairs = zip(self.jobs, usual, strict=True)
        return [kind if job.cost is None else job.cost for job, kind in pairs]

    def _makespan(self) -> float:
        count = len(self.jobs)
        return sum(job.processing_time for job in self.jobs) + self.b * count * (count + 1) / 2

    def _sampled_functions(self) -> Iterator[tuple[int, Job, list[float]]]:
        """The jobs with a Python function, and times spread over those at which each can end."""
        is_whole = self.b.is_integer() and all(j.processing_time.is_integer() for j in self.jobs)
        makespan = self._makespan()
        for row, job in enumerate(self.jobs):
            if callable(job.cost):
                earliest = job.processing_time + self.b
                times = np.linspace(earliest, max(earliest, makespan), _SAMPLES)
                yield row, job, (times.round() if is_whole else times).tolist()

    @field_serializer("jobs", mode="wrap", when_used="json")
    def _fingerprint_functions(self, jobs: list[Job], serialise: Any) -> Any:
        stored = list(jobs)
        for row, job, times in self._sampled_functions():
            text = _functions.fingerprint(job.cost, times, job.id)
            stored[row] = job.model_copy(update={"cost": text})
        return serialise(stored)

    @model_validator(mode="after")
    def _jobs_are_whole(self) -> Self:
        tables, makespan = self.tables(), self._makespan()
        toolkit.require_exact(makespan)
        for row, (job, kind) in enumerate(zip(self.jobs, self.kinds(), strict=True)):
            if fault := self._fault(job, kind, job.id in tables):
                raise tempra.InputError(f"job '{job.id}' {fault}.", table="jobs", row=row)
            toolkit.require_exact(job.weight * (makespan + abs(job.due_date or 0)))
        for row, job, times in self._sampled_functions():
            try:
                _functions.require_rising(job.cost, times, job.id)
            except tempra.InputError as error:
                raise tempra.InputError(str(error), table="jobs", row=row) from error
        return self

    def _fault(self, job: Job, kind: Any, has_table: bool) -> str | None:
        count = len(self.jobs)
        if job.processing_time < -self.b * count * (1 - 1e-15):
            least = -min(other.processing_time for other in self.jobs) / count
            return f"would take a negative time at position {count}; the least b is {least:.15g}"
        if kind in ("lateness", "tardiness") and job.due_date is None:
            return f"needs a due_date for its {kind}, or another kind of cost"
        if has_table != (kind == "table"):
            return (
                "has breakpoints, so its cost must be table" if has_table else "has no breakpoints"
            )
        return None

    @model_validator(mode="after")
    def _tables_rise(self) -> Self:
        points = sorted((p.job, p.time, p.cost, row) for row, p in enumerate(self.breakpoints))
        for before, (job, time, cost, row) in itertools.pairwise([("", 0.0, 0.0, -1), *points]):
            follows = before[3] >= 0 and before[0] == job
            if follows and cost < before[2]:
                fault = f"the cost of job '{job}' falls at time {time:g}. It must never decrease."
            elif follows and 0 < (time - before[1]) * _MOST_VALUE**2 < cost - before[2]:
                fault = f"the cost of job '{job}' is too steep. For a step, repeat a time."
            else:
                continue
            raise tempra.InputError(fault, table="breakpoints", row=row)
        return self
