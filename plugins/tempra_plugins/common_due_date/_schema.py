"""The instance: jobs that cost for ending before or after one due date."""

import math
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 10_000
DUE_DATE_SETTINGS = ("due_date", "h", "due_date_cost")


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    processing_time: Annotated[int, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0)
    )
    earliness_weight: Annotated[int, toolkit.Also("earliness_penalty", "earliness_cost")] = Field(
        ge=0
    )
    tardiness_weight: Annotated[int, toolkit.Also("tardiness_penalty", "tardiness_cost")] = Field(
        ge=0
    )


class CommonDueDate(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)
    due_date: int | None = Field(None, ge=0, lt=2**53, description="The due date of all jobs.")
    h: float | None = Field(
        None, ge=0, le=100, description="The due date over the total time; it is rounded down."
    )
    due_date_cost: int | None = Field(
        None, ge=0, description="The solver sets the due date, at this cost per unit of time."
    )

    @property
    def total_time(self) -> int:
        return sum(job.processing_time for job in self.jobs)

    @property
    def given_due_date(self) -> int | None:
        """None if it is the solver's to choose."""
        if self.h is None:
            return self.due_date
        return math.floor(Fraction(str(self.h)) * self.total_time)  # 0.29 * 100 is below 29

    @model_validator(mode="after")
    def _has_one_due_date(self) -> Self:
        given = [name for name in DUE_DATE_SETTINGS if getattr(self, name) is not None]
        if not given:
            raise tempra.InputError(
                "the due date is missing. Give --with due_date=TIME, or --with h=SHARE of the "
                "total time, or have it assigned with --with due_date_cost=COST."
            )
        if len(given) > 1:
            raise tempra.InputError(f"give only one of the settings {' and '.join(given)}.")
        weights = sum(job.earliness_weight + job.tardiness_weight for job in self.jobs)
        toolkit.require_exact(2 * (self.total_time + 1) * (weights + (self.due_date_cost or 0) + 1))
        return self


class Solution(toolkit.SequenceSolution):
    start: int
    due_date: int | None = None
