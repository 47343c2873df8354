"""The instance: two agents' jobs on one machine."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 100_000


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    agent: Annotated[Literal["A", "B"], BeforeValidator(lambda text: str(text).strip().upper())]
    processing_time: Annotated[int, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0)
    )


class TwoAgent(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)
    bound: int = Field(ge=0, description="The most that B's completion times may add up to.")

    @model_validator(mode="after")
    def _fits_in_64_bits(self) -> Self:
        toolkit.require_exact(len(self.jobs) * sum(job.processing_time for job in self.jobs))
        return self
