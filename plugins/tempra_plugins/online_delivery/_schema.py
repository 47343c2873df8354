"""The instance: jobs that arrive over time, one machine and one vehicle."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 100_000
LONGEST_TIME = 1e12


def _none_if_unlimited(value: Any) -> Any:
    return None if str(value).strip().lower() in ("unlimited", "inf", "infinite") else value


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    release_time: Annotated[float, toolkit.Also("release", "release_date", "ready_time", "r")] = (
        Field(ge=0, le=LONGEST_TIME)
    )
    processing_time: Annotated[float, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0, le=LONGEST_TIME)
    )


class OnlineDelivery(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)
    round_trip: float = Field(
        ge=0, le=LONGEST_TIME, description="The vehicle's time to the customer and back."
    )
    vehicle_capacity: Annotated[int | None, BeforeValidator(_none_if_unlimited)] = Field(
        None, ge=1, description="The most jobs on one trip; by default unlimited."
    )

    @model_validator(mode="after")
    def _fits_in_64_bits(self) -> Self:
        work = sum(job.processing_time + self.round_trip for job in self.jobs)
        toolkit.require_exact(LONGEST_TIME + work)
        return self
