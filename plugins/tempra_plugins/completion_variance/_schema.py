"""The instance: processing times on one machine."""

from typing import Annotated, Self

from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 10_000


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    processing_time: Annotated[int, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0)
    )


class CompletionVariance(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)

    @model_validator(mode="after")
    def _fits_in_64_bits(self) -> Self:
        # n x the sum of squares is greatest with half of the completions at each end.
        extent = len(self.jobs) * sum(job.processing_time for job in self.jobs)
        toolkit.require_exact(extent**2 // 4)
        return self
