"""Taillard's files: `jobs machines`, perhaps a seed and two bounds, then a row per machine."""

from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop._schema import MOST_JOBS, MOST_MACHINES


def as_instance(times_by_machine: list[list[int]]) -> dict[str, Any]:
    machines = [f"m{number}" for number in range(1, len(times_by_machine) + 1)]
    return {
        "jobs": [
            {"id": str(number), **dict(zip(machines, times, strict=True))}
            for number, times in enumerate(zip(*times_by_machine, strict=True), 1)
        ]
    }


def read_taillard(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    instances: list[dict[str, Any]] = []
    at = 0
    while at < len(lines):
        place = f"{path}, instance {len(instances) + 1}" if at else str(path)
        if len(lines[at]) not in (2, 5):
            raise tempra.InputError(
                f"{place}: the header has {len(lines[at])} numbers, not 'jobs machines' or "
                "'jobs machines seed upper lower'. Is the file for another problem?"
            )
        n, m = lines[at][:2]
        if not (1 <= n <= MOST_JOBS and 1 <= m <= MOST_MACHINES):
            raise tempra.InputError(
                f"{place}: {n} jobs and {m} machines; the limits are 1 to {MOST_JOBS} jobs and "
                f"1 to {MOST_MACHINES} machines."
            )
        rows = lines[at + 1 : at + 1 + m]
        for number, row in enumerate(rows, 1):
            if len(row) != n:
                raise tempra.InputError(
                    f"{place}: the row of machine {number} has {len(row)} times for {n} jobs."
                )
        if len(rows) < m:
            raise tempra.InputError(f"{place}: it ends after {len(rows)} of {m} machines.")
        instances.append(as_instance(rows))
        at += 1 + m
    return instances
