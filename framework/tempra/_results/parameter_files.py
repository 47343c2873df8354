"""The file that `tune` writes and that `solve --params` and `compare` read."""

import json
from collections.abc import Mapping
from typing import Any

from tempra._base.errors import InputError
from tempra._base.files import PathLike, replace_file
from tempra._base.plain import jsonable
from tempra._base.stored import read_stored

FORMAT_VERSION = 1


def write_parameters(
    path: PathLike, problem: str, algorithm: str, values: Mapping[str, Any]
) -> None:
    """Store an algorithm's parameter values, with the problem that they were found for."""
    content = {"problem": problem, "algorithm": algorithm, "parameters": jsonable(values)}
    replace_file(path, json.dumps({"format_version": FORMAT_VERSION} | content, indent=1) + "\n")


def read_parameters(path: PathLike, algorithm: Any = "auto") -> tuple[Any, dict[str, Any]]:
    """The algorithm (the file's, if `auto` is given) and its values. A result file serves too."""
    stored = read_stored(path, "parameter file", FORMAT_VERSION)
    values, named = stored.get("parameters"), stored.get("algorithm")
    if not isinstance(values, dict) or not isinstance(named, str | None):
        raise InputError(f"{path}: not a parameter file: it has no object 'parameters'.")
    if algorithm == "auto":
        return named or algorithm, values
    wanted = getattr(algorithm, "name", algorithm)
    if named not in (None, wanted):
        raise InputError(f"{path}: these parameters are for '{named}', not '{wanted}'.")
    return algorithm, values
