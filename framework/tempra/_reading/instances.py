"""From whatever the user names to validated instances."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from tempra._base.collector import collecting_seldom
from tempra._base.errors import InputError, PluginError, describe
from tempra._base.files import PathLike
from tempra._base.text import encoded_as, rereadable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, matrices_of, tables_of
from tempra._reading.formats import only_part, read_standard
from tempra._reading.frames import is_frame
from tempra._reading.headers import Headers
from tempra._reading.tables import plain_name
from tempra._reading.validation import validate


class Frame(Protocol):
    """A data frame or an array, of whichever library."""

    def __array__(self) -> Any: ...


InstanceSource = PathLike | Mapping[str, Any] | Instance | Frame | None
# Most of these are zip files, which a plugin's reader might take for its own.
_SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")


def load_instance(
    problem: Problem,
    source: InstanceSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Instance:
    """One instance: from a path (`FILE#3` picks one of several), an object, or the example.

    `columns` maps a column's name to the header that the source has for it. `encoding` is that of
    text files, in place of a guess.
    """
    with encoded_as(encoding):
        return _load(problem, source, dict(settings or {}), columns, just_one=True)[0]


def load_instances(
    problem: Problem,
    source: InstanceSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> list[Instance]:
    """As `load_instance`, but a file that holds several gives them all."""
    with encoded_as(encoding):
        return _load(problem, source, dict(settings or {}), columns, just_one=False)


def load_filling_in(
    problem: Problem,
    source: InstanceSource,
    settings: Mapping[str, Any] | None,
    fillers: Mapping[str, Any],
    columns: Mapping[str, str] | None,
    encoding: str | None,
) -> Instance:
    """As `load_instance`. The `fillers` are settings that hold only where the source has none."""
    with encoded_as(encoding):
        return _load(problem, source, {**fillers, **(settings or {})}, columns, True, fillers)[0]


def field_named(schema: type[Instance], name: str) -> str:
    """The field that a name stands for however it is spelt, or else its plain spelling."""
    fields = schema.model_fields.items()
    known = {plain_name(each): key for key, field in fields for each in (field.alias or key, key)}
    return known.get(plain_name(name), plain_name(name))


@collecting_seldom()
def _load(
    problem: Problem,
    source: Any,
    given: dict[str, Any],
    columns: Any,
    just_one: bool,
    fillers: Iterable[str] = (),
) -> list[Instance]:
    if isinstance(source, problem.schema) and not given and source._name != "instance":
        return [source]
    with _blaming_schema(problem):
        # An instance has our names already.
        headers = Headers(problem.schema, None if isinstance(source, Instance) else columns)
    name = "instance"
    if source is None:
        name, source = "example", _example(problem, given)
    elif isinstance(source, Instance):
        name = source._name
    elif isinstance(source, str | Path) or hasattr(type(source), "__fspath__"):
        name = str(Path(source))
    if isinstance(source, np.ndarray) or is_frame(source):
        source = {only_part(problem.schema, source, name, headers): source}

    settings = dict(given)
    if isinstance(source, Instance | Mapping):
        named = {name: source}
    elif isinstance(source, str) or hasattr(source, "__fspath__"):
        named = _read(problem, Path(source), name, settings, headers, just_one)
    else:
        raise InputError(
            f"An instance is a path, a data frame, a dict or an Instance, not {type(source)}."
        )
    instances = []
    for label, raw in named.items():
        with _blaming_schema(problem):
            fields = _fields(raw) if isinstance(raw, Instance) else raw
            for filler in fillers:
                stated = (field_named(problem.schema, k) for k in fields if fields[k] is not None)
                if field_named(problem.schema, filler) in stated:
                    del given[filler]
                    settings.pop(filler, None)
            instance = validate(problem.schema, {**fields, **settings}, label, headers)
        # A result records its settings, and a matrix would swamp it.
        recorded = {k: v for k, v in given.items() if k not in matrices_of(problem.schema)}
        instance._name, instance._settings = label, recorded
        instances.append(instance)
    return instances


@contextlib.contextmanager
def _blaming_schema(problem: Problem) -> Iterator[None]:
    try:
        yield
    except (InputError, Warning):  # a warning that the caller has made an error
        raise
    except Exception as error:
        raise PluginError(f"The schema of '{problem.name}' raised {describe(error)}") from error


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
    if tables_of(problem.schema) or any(
        problem.schema.model_fields[m].is_required() for m in matrices_of(problem.schema)
    ):
        raise InputError(f"Problem '{problem.name}' has no example; name an instance.")
    return {}


def _read(
    problem: Problem,
    path: Path,
    name: str,
    settings: dict[str, Any],
    headers: Headers,
    just_one: bool,
) -> dict[str, Any]:
    number = None
    if not _exists(path) and (match := re.fullmatch(r"(.+)#(\d{1,9})", str(path))):
        path, number = Path(match[1]), int(match[2])
    if not _exists(path):
        raise InputError(f"{path}: no such file or folder.")
    with rereadable(path):
        found = _by_plugin(problem, path, settings) or [
            read_standard(problem.schema, path, headers)
        ]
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
        culprit = f"{path}: a reader of '{problem.name}'"
        try:
            found = reader(path, settings) or ()
            found = [found] if isinstance(found, Mapping | Instance) and found else list(found)
        except InputError as error:
            if path.name in str(error):
                raise
            raise InputError(f"{path}: {error}") from error
        except Warning:
            raise
        except Exception as error:
            raise PluginError(f"{culprit} raised {describe(error)}") from error
        if not all(isinstance(one, Mapping | Instance) for one in found):
            raise PluginError(f"{culprit} must give a list of dicts, one for each instance.")
        if found:
            return found
    return None
