"""The file that `tune` writes and that `solve --params` and `compare` read."""

import json
from collections.abc import Mapping
from typing import Any

from tempra._base.errors import InputError
from tempra._base.files import PathLike, replace_file
from tempra._base.plain import jsonable
from tempra._base.stored import read_stored

FORMAT_VERSION = 2


def write_parameters(
    path: PathLike,
    problem: str,
    algorithm: str,
    values: Mapping[str, Any],
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Store an algorithm's parameter values, with the problem that they were found for.

    `settings` are the instance's that were tuned with them. Only they need format 2.
    """
    content = {"problem": problem, "algorithm": algorithm, "parameters": jsonable(values)}
    content |= {"tuned_settings": jsonable(settings)} if settings else {}
    version = FORMAT_VERSION if settings else 1
    replace_file(path, json.dumps({"format_version": version} | content, indent=1) + "\n")


def read_tuned_settings(path: PathLike) -> dict[str, Any]:
    """The instance's settings that a parameter file's values were tuned with."""
    settings = read_stored(path, "parameter file", FORMAT_VERSION).get("tuned_settings", {})
    if not isinstance(settings, dict):
        raise InputError(f"{path}: not a parameter file: 'tuned_settings' is no object.")
    return settings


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
