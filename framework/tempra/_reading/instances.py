"""From whatever the user names to validated instances."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tempra._base.collector import collecting_seldom
from tempra._base.errors import InputError, PluginError, describe
from tempra._base.files import PathLike
from tempra._base.text import rereadable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, tables_of
from tempra._reading.formats import read_standard
from tempra._reading.validation import validate

InstanceSource = PathLike | Mapping[str, Any] | Instance | None
# Most of these are zip files, which a plugin's reader might take for its own.
_SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")


def load_instance(
    problem: Problem, source: InstanceSource = None, settings: Mapping[str, Any] | None = None
) -> Instance:
    """One instance: from a path (`FILE#3` picks one of several), an object, or the example."""
    return _load(problem, source, dict(settings or {}), just_one=True)[0]


def load_instances(
    problem: Problem, source: InstanceSource = None, settings: Mapping[str, Any] | None = None
) -> list[Instance]:
    """As `load_instance`, but a file that holds several gives them all."""
    return _load(problem, source, dict(settings or {}), just_one=False)


@collecting_seldom()
def _load(problem: Problem, source: Any, given: dict[str, Any], just_one: bool) -> list[Instance]:
    if isinstance(source, problem.schema) and not given and source._name != "instance":
        return [source]
    name = "instance"
    if source is None:
        name, source = "example", _example(problem, given)
    elif isinstance(source, Instance):
        name = source._name
    elif isinstance(source, str | Path) or hasattr(source, "__fspath__"):
        name = str(Path(source))
    elif not isinstance(source, Mapping):
        raise InputError(f"An instance is a path, a dict or an Instance, not {type(source)}.")

    settings = dict(given)
    if isinstance(source, Instance | Mapping):
        named = {name: _fields(source) if isinstance(source, Instance) else source}
    else:
        named = _read(problem, Path(source), name, settings, just_one)
    instances = []
    for label, raw in named.items():
        try:
            instance = validate(problem.schema, {**raw, **settings}, label)
        except (InputError, Warning):  # a warning that the caller has made an error
            raise
        except Exception as error:
            raise PluginError(f"The schema of '{problem.name}' raised {describe(error)}") from error
        instance._name, instance._settings = label, given
        instances.append(instance)
    return instances


def _fields(instance: Instance) -> dict[str, Any]:
    """Only what was given, so that new settings can still change defaults that depend on them."""
    return instance.model_dump(by_alias=True, exclude_unset=True)


def _example(problem: Problem, settings: Mapping[str, Any]) -> Any:
    for parameter in problem.generator_parameters:
        if parameter.name in settings and parameter.name not in problem.schema.model_fields:
            raise InputError(
                f"'{parameter.name}' is for the generator, not a setting of the example. Run: "
                f"tempra generate {problem.name} --out DIR "
                f"--with {parameter.name}={settings[parameter.name]}"
            )
    if problem.example is not None:
        return problem.example() if callable(problem.example) else problem.example
    if tables_of(problem.schema):
        raise InputError(f"Problem '{problem.name}' has no example; name an instance.")
    return {}


def _read(
    problem: Problem, path: Path, name: str, settings: dict[str, Any], just_one: bool
) -> dict[str, Any]:
    number = None
    if not _exists(path) and (match := re.fullmatch(r"(.+)#(\d{1,9})", str(path))):
        path, number = Path(match[1]), int(match[2])
    if not _exists(path):
        raise InputError(f"{path}: no such file or folder.")
    with rereadable(path):
        found = _by_plugin(problem, path, settings) or [read_standard(problem.schema, path)]
    if number is not None:
        if not 1 <= number <= len(found):
            raise InputError(f"{path} has no instance {number}; it holds 1 to {len(found)}.")
        return {name: found[number - 1]}
    if len(found) == 1:
        return {name: found[0]}
    if just_one:
        raise InputError(f"{path} holds {len(found)} instances. Pick one, as in '{path}#1'.")
    return {f"{name}#{position}": raw for position, raw in enumerate(found, 1)}


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _by_plugin(problem: Problem, path: Path, settings: dict[str, Any]) -> Sequence[Any] | None:
    if path.suffix.lower() in _SPREADSHEET_SUFFIXES:
        return None
    for reader in problem.readers:
        try:
            found: Sequence[Any] | None = reader(path, settings)
        except (InputError, Warning):
            raise
        except Exception as error:
            raise PluginError(
                f"{path}: a reader of '{problem.name}' raised {describe(error)}"
            ) from error
        if found:
            return found
    return None
