"""The instance: a row per job, and a column per machine in the order that jobs visit them."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

import tempra
from tempra import toolkit

MOST_JOBS = 5_000
MOST_MACHINES = 200
# Any name can be a machine's, so the table of a one-machine problem would pass for a flow shop.
_NO_MACHINES = re.compile(r"(?i)(\w+[ _-])?weight|due[ _-]?date|agent|release[ _-]?(date|time)")


class Job(tempra.Row):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[int, Field(ge=0)]] = Field(init=False)

    id: Annotated[str, toolkit.Also("job_id", "job", "order_id", "order", "task", "name")]

    @property
    def times(self) -> dict[str, int]:
        return self.__pydantic_extra__


class FlowShop(tempra.Instance):
    jobs: list[Job] = Field(max_length=MOST_JOBS)

    @property
    def machines(self) -> list[str]:
        return list(self.jobs[0].times) if self.jobs else []

    @model_validator(mode="before")
    @classmethod
    def _pick_machine_columns(cls, raw: Any) -> Any:
        rows = raw.get("jobs") if isinstance(raw, Mapping) else None
        if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
            return raw
        columns = [str(name) for name in Counter(n for row in rows for n in row) if name != "id"]
        if len(columns) > MOST_MACHINES:
            message = f"{len(columns)} machines are over the limit of {MOST_MACHINES}."
            raise tempra.InputError(message, table="jobs")
        for name in filter(_NO_MACHINES.fullmatch, columns):
            message = f"the column '{name}' is no machine. Is the file for another problem?"
            raise tempra.InputError(message, table="jobs")
        notes = [name for name in columns if all(_is_remark(row.get(name, "")) for row in rows)]
        if not notes or len(rows) < 2:
            return raw
        warnings.warn(f"Not machines, as they hold only text: {', '.join(notes)}.", stacklevel=2)
        return {**raw, "jobs": [{n: row[n] for n in row if n not in notes} for row in rows]}

    @model_validator(mode="after")
    def _has_every_time(self) -> Self:
        machines = dict.fromkeys(name for job in self.jobs for name in job.times)
        if self.jobs and not machines:
            raise tempra.InputError("it needs a column of times for each machine.", table="jobs")
        for row, job in enumerate(self.jobs):
            for name in (name for name in machines if name not in job.times):
                raise tempra.InputError(f"'{name}' is empty.", table="jobs", row=row)
        toolkit.require_exact(sum(sum(job.times.values()) for job in self.jobs))
        return self


def _is_remark(cell: Any) -> bool:
    """Text that is not an attempt at a number."""
    return isinstance(cell, str) and not re.match(r"(?i)[-+.,]?(\d|nan$|inf$)", cell)
