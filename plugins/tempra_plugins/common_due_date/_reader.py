"""OR-Library files: the number of instances, then for each n and n rows of three numbers."""

import json
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.common_due_date._schema import DUE_DATE_SETTINGS, Job

EXAMPLE = Path(__file__).with_name("example.json")


def as_jobs(rows: list[list[int]]) -> list[dict[str, Any]]:
    return [
        dict(zip(Job.model_fields, [str(number), *row], strict=True))
        for number, row in enumerate(rows, 1)
    ]


def read_example(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    """The example's jobs alone, if the user sets the due date: its own `h` would clash."""
    if path != EXAMPLE or not settings.keys() & DUE_DATE_SETTINGS:
        return None
    return [{"jobs": json.loads(toolkit.read_text(path))["jobs"]}]


def read_or_library(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    if len(lines[0]) != 1 or lines[0][0] < 1:
        raise tempra.InputError(
            f"{path}: the first row must be the number of instances. "
            "Is the file for another problem?"
        )
    instances: list[dict[str, Any]] = []
    at = 1
    while at < len(lines):
        place = f"{path}, instance {len(instances) + 1}"
        if len(lines[at]) != 1 or lines[at][0] < 0:
            raise tempra.InputError(f"{place}: it must begin with a row for its number of jobs.")
        n = lines[at][0]
        rows = lines[at + 1 : at + 1 + n]
        for number, row in enumerate(rows, 1):
            if len(row) != 3:
                raise tempra.InputError(
                    f"{place}, job {number}: a row is a time and two weights, not {len(row)} "
                    "number(s)."
                )
        if len(rows) < n:
            raise tempra.InputError(f"{place}: it ends after {len(rows)} of {n} jobs.")
        instances.append({"jobs": as_jobs(rows)})
        at += 1 + n
    if len(instances) != lines[0][0]:
        raise tempra.InputError(
            f"{path}: it announces {lines[0][0]} instances but holds {len(instances)}."
        )
    return instances
