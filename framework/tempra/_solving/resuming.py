"""A checkpoint goes on with the defaults that it began with, where those have changed since."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tempra._base.errors import InputError
from tempra._base.files import PathLike
from tempra._base.stored import read_stored
from tempra._contracts.problem import Problem
from tempra._engine.checkpoint import FORMAT_VERSION
from tempra._registry.configuration import FIRST_AUTO


def as_begun(
    checkpoint: PathLike | None, problem: Problem, algorithm: Any, params: Mapping[str, Any] | None
) -> tuple[Any, Mapping[str, Any] | None]:
    """The algorithm and parameters to configure. What the user gave always counts."""
    saved: Mapping[str, Any] = {}
    with contextlib.suppress(InputError, OSError):  # restoring it will say what is wrong
        if checkpoint is not None and Path(checkpoint).is_file():
            saved = read_stored(checkpoint, "checkpoint", FORMAT_VERSION)
    name, values = saved.get("algorithm"), saved.get("parameters")
    if algorithm == "auto" and not problem.auto and name == FIRST_AUTO:
        return FIRST_AUTO, params
    runs = problem.auto if algorithm == "auto" else algorithm
    if runs == name == "alns" and isinstance(values, dict) and saved.get("problem") == problem.name:
        earlier = {"repair": values.get("repair"), "polish": values.get("polish", 0.0)}
        return algorithm, {**earlier, **(params or {})}
    return algorithm, params
