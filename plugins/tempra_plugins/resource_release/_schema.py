"""The instance: two agents' jobs, B's bound and A's resource function."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 1_000_000
MOST_VALUE = 1e15
_TYPED_SHORT = 1e-10  # the least intercept is shown to 12 digits


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]
    agent: Annotated[Literal["A", "B"], BeforeValidator(lambda text: str(text).strip().upper())]
    processing_time: Annotated[float, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0, le=MOST_VALUE)
    )
    release_time: Annotated[float, toolkit.Also("release", "release_date", "ready_time", "r")] = (
        Field(0.0, ge=0, le=MOST_VALUE)
    )


class ResourceRelease(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)
    bound: float = Field(
        ge=0, le=MOST_VALUE, description="B's jobs end by this time, and A's begin at it."
    )
    resource: Annotated[
        Literal["inverse", "linear"], BeforeValidator(lambda text: str(text).strip().lower())
    ] = Field(
        "inverse",
        description="What a release at r uses: coefficient / r, or intercept - coefficient * r.",
    )
    coefficient: float = Field(
        1.0, gt=0, le=MOST_VALUE, description="The factor in the resource function."
    )
    intercept: float | None = Field(
        None, gt=0, le=MOST_VALUE, description="What a release at time 0 uses, if linear."
    )

    def allowance(self) -> float:
        """How far two times may differ and be the same: 0.1 + 0.2 meets the bound 0.3."""
        is_whole = self.bound.is_integer() and all(
            job.processing_time.is_integer() and job.release_time.is_integer() for job in self.jobs
        )
        # Equal times all round the same way, so the error may grow as their count does.
        terms = len(self.jobs) + (len(self.jobs) // 4) ** 2
        return 0.0 if is_whole else toolkit.rounding_error(self.bound, terms)

    @model_validator(mode="after")
    def _is_well_posed(self) -> Self:
        times_a, latest_b, total = [], 0.0, 0.0
        for row, job in enumerate(self.jobs):
            total += job.processing_time
            if job.agent == "B":
                latest_b = max(latest_b, job.release_time + job.processing_time)
            elif job.release_time:
                raise tempra.InputError(
                    f"job '{job.id}' is A's, so its release time is chosen. Leave it empty.",
                    table="jobs",
                    row=row,
                )
            else:
                times_a.append(job.processing_time)
        toolkit.require_exact(max(self.bound, latest_b) + total)
        if times_a and self.resource == "linear":
            self._check_line(self.bound + sum(times_a) - min(times_a), len(times_a))
        # A bound that B cannot meet is reported as infeasible, with the least one that works.
        elif times_a and latest_b <= 2 * self.bound < self.coefficient * 1e-100:
            raise tempra.InputError(
                f"A's first job is released at the bound, {self.bound:g}, where the inverse "
                "function has no finite value. Give a greater bound."
            )
        return self

    def _check_line(self, last_release: float, count: int) -> None:
        least = self.coefficient * last_release
        if self.intercept is None or self.intercept < least * (1 - _TYPED_SHORT):
            raise tempra.InputError(
                f"the linear function needs an intercept of at least {least:.12g}, or A's last "
                "job would use a negative amount. Give it with --with intercept=VALUE."
            )
        toolkit.require_exact(count * self.intercept)
