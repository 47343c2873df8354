"""What a result, a file or a bare solution claims."""

import os
from collections.abc import Mapping
from typing import Any

from tempra._base.errors import InputError
from tempra._base.files import PathLike
from tempra._base.stored import read_stored
from tempra._contracts.problem import Problem
from tempra._results.result import FORMAT_VERSION, Result

SolutionSource = Result | Mapping[str, Any] | PathLike


def claim_of(problem: Problem, source: SolutionSource) -> Mapping[str, Any]:
    """A result as a JSON object; a bare solution is wrapped in one."""
    claim: Mapping[str, Any]
    if isinstance(source, Result | Mapping):
        claim = source.to_dict() if isinstance(source, Result) else source
    elif not isinstance(source, str | os.PathLike):
        raise InputError("Give a result, a file, or a solution such as {'sequence': [...]}.")
    else:
        claim = read_stored(source, "result", FORMAT_VERSION)
    if claim.get("problem", problem.name) != problem.name:
        raise InputError(f"{label_of(source)}: it is for {claim['problem']}, not {problem.name}.")
    return claim if "solution" in claim else {"solution": claim}


def label_of(source: SolutionSource) -> str:
    """How messages name the source."""
    return "The solution" if isinstance(source, Result | Mapping) else str(source)
