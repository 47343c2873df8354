"""The instance: jobs with weights and due dates on one machine."""

from typing import Annotated, Self

from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 10_000


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    processing_time: Annotated[int, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0, lt=2**53)
    )
    weight: Annotated[int, toolkit.Also("tardiness_weight", "w")] = Field(ge=0, lt=2**53)
    due_date: Annotated[int, toolkit.Also("due", "due_time", "d")] = Field(ge=0, lt=2**53)


class WeightedTardiness(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)

    @model_validator(mode="after")
    def _fits_in_64_bits(self) -> Self:
        horizon = sum(job.processing_time for job in self.jobs)
        toolkit.require_exact(horizon * max(1, sum(job.weight for job in self.jobs)))
        return self
