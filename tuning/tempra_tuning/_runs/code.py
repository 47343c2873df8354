"""Fingerprints of the code that makes a run, so that a folder notices when it has changed.

A plugin's functions count by their bytecode, with all that they name: an edited comment or another
function in the same file changes nothing, and a notebook needs no file.
"""

import contextlib
import dataclasses
import functools
import hashlib
import sys
import types
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import tempra
from tempra_tuning._runs.state import is_state
from tempra_tuning._words import counted, listed

# They change no run. What `generate` and `readers` make is known by its content.
_IDLE_FIELDS = {
    *("help", "components", "auto", "example", "small_example", "generate"),
    *("generator_parameters", "readers", "table", "writers", "picture", "parameters", "defaults"),
}
_PLAIN = (int, float, complex, str, bytes, range, np.generic, type(None))
_PARTS = ("Tempra or Python", "the problem's code", "the algorithm's code")
_DIGITS = 6
_LIBRARIES = {"tempra", "numpy", "numba", "scipy", "pydantic", *sys.stdlib_module_names}


def stamp(problem: tempra.Problem, components: Iterable[Any]) -> str:
    """A short hash for each of `_PARTS`. `components` includes the algorithm."""
    ordered = sorted(set(components), key=lambda component: (component.kind, component.name))
    return ".".join([_platform(), _fingerprint([problem]), _fingerprint(ordered)])


def change_note(subject: str, stamps: Iterable[str], current: str | None) -> str | None:
    """What a reader must know if some of these runs were not made by the `current` code."""
    stamps = list(stamps)
    if not current or not (older := [each for each in stamps if each != current]):
        return None
    runs = f"{len(older):,} of the {counted(len(stamps), 'run')} of {subject}"
    if not any(older):
        if len(older) == len(stamps):
            return None
        return f"{runs} are from an earlier release, whose code may have searched differently."
    pairs = [zip(each.split("."), current.split("."), strict=False) for each in {*older} - {""}]
    places = {place for pair in pairs for place, (old, new) in enumerate(pair) if old != new}
    # Another Python has other bytecode, and another Tempra other insides of a model.
    changed = _PARTS[0] if 0 in places else listed(_PARTS[place] for place in sorted(places))
    return f"Changed code: {runs} were made before {changed} changed. A new --out starts afresh."


def mixes_problems(stamps: Iterable[str]) -> bool:
    """Whether a problem's own code changed between these runs, and so perhaps its objective."""
    versions = {tuple(each.split(".")[:2]) for each in stamps if each}
    return len(versions) > len({platform for platform, _ in versions})


@functools.cache
def _platform() -> str:
    files = sorted(Path(tempra.__file__).parent.rglob("*.py"))
    return _digest([repr(sys.version_info[:2]).encode(), *(file.read_bytes() for file in files)])


def _digest(pieces: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(pieces)).hexdigest()[:_DIGITS]


def _fingerprint(roots: list[Any]) -> str:
    # An installed package is a plugin if Tempra holds a function of its; else it is a library.
    held = (value for value in _reached(roots, None) if isinstance(value, types.FunctionType))
    packages = set(map(_package, held)) - _LIBRARIES
    plain = (value for value in _reached(roots, packages) if isinstance(value, _PLAIN))
    return _digest(repr(value).encode("utf-8", "backslashreplace") for value in plain)


def _reached(roots: list[Any], packages: set[str] | None) -> list[Any]:
    """Breadth first, as users' data may be deep. Without `packages`, no plugin is entered."""
    queue, seen = list(roots), set()
    for value in queue:
        if not isinstance(value, _PLAIN) and id(value) not in seen:
            # Whether equal constants are one object depends on how the code was loaded.
            if not isinstance(value, tuple | frozenset | types.CodeType):
                seen.add(id(value))
            queue += _parts(value, packages)
    return queue


def _members(component: Any) -> list[Any]:
    names = [field.name for field in dataclasses.fields(component)]
    return [getattr(component, name) for name in names if name not in _IDLE_FIELDS]


def _package(value: Any) -> str:
    home = value.__name__ if isinstance(value, types.ModuleType) else value.__class__.__module__
    return str(getattr(value, "__module__", home)).partition(".")[0]


def _is_plugins(value: Any, packages: set[str] | None) -> bool:
    """Whether a function, class or module is a plugin's own, and not Tempra's or a library's."""
    package = _package(value)
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    if packages is None or package in _LIBRARIES:
        return False
    return package in packages or "-packages" not in file


def _parts(value: Any, packages: set[str] | None) -> list[Any]:
    """What a value consists of. None of it may differ from one process to the next."""
    if isinstance(value, np.ndarray):
        content = value.tolist() if value.dtype.hasobject else _digest([value.tobytes()])
        return [str(value.shape), content]
    if isinstance(value, types.FunctionType):
        return _function_parts(value, packages)
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_names, *value.co_consts]
    if isinstance(value, types.ModuleType):
        return []
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, type):
        return _class_parts(value) if _is_plugins(value, packages) else [*value.__bases__]
    if isinstance(value, Mapping):
        return [part for item in value.items() for part in item]
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted((item for item in value if isinstance(item, _PLAIN)), key=repr)
    return _object_parts(value, packages)


def _object_parts(value: Any, packages: set[str] | None) -> list[Any]:
    if wrapped := getattr(value, "__wrapped__", None):  # numba's decorators, caches, static methods
        return [wrapped]
    is_tempras = _package(type(value)) == "tempra"
    if is_tempras and hasattr(value, "kind") and hasattr(value, "help"):
        return _members(value)
    if is_tempras or _is_plugins(type(value), packages):
        return [type(value), getattr(value, "__dict__", None)]
    return [np.asarray(value)] if hasattr(value, "__array__") else []


def _class_parts(kind: type) -> list[Any]:
    members = vars(kind).items()
    is_code = (types.FunctionType, property, classmethod, staticmethod)
    own: list[Any] = [member for _, member in members if isinstance(member, is_code)]
    own += [member for name, member in members if name[0] != "_" and isinstance(member, _PLAIN)]
    fields = getattr(kind, "model_fields", {}).values()
    return [*kind.__bases__, *own, *(f.default for f in fields if isinstance(f.default, _PLAIN))]


def _function_parts(function: types.FunctionType, packages: set[str] | None) -> list[Any]:
    parts: list[Any] = [function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # it is empty
            parts.append(cell.cell_contents)
    if not _is_plugins(function, packages):
        # Tempra's closures hold the terms of a model.
        return [function.__name__, *(parts if _package(function) == "tempra" else ())]
    code = function.__code__
    constants = [None if each is function.__doc__ else each for each in code.co_consts]
    parts += [code.co_code, code.co_names, *constants]
    names = list(dict.fromkeys(_names(code)))
    scopes = [function.__globals__]
    for scope in scopes:
        constant = (n for n in names if n in scope and not is_state(n, scope, function))
        for named in map(scope.get, constant):
            parts.append(named)
            is_own_module = isinstance(named, types.ModuleType) and _is_plugins(named, packages)
            if is_own_module and all(vars(named) is not other for other in scopes):
                scopes.append(vars(named))
    return parts


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
