"""A plain list of processing times: all on one line, or one on each line."""

from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit


def as_instance(times: list[int]) -> dict[str, Any]:
    return {"jobs": [{"id": str(n), "processing_time": time} for n, time in enumerate(times, 1)]}


def read_times(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    lines = toolkit.read_numbers(path)
    if lines is None:
        return None
    if len(lines) > 1 and any(len(line) > 1 for line in lines):
        raise tempra.InputError(
            f"{path}: a list of processing times is one row or one column of numbers. "
            "Is the file for another problem?"
        )
    return [as_instance([time for line in lines for time in line])]
