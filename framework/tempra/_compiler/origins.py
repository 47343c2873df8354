"""Whose code a function or a module is, judged by where its file lies and never by its name."""

import enum
import functools
import importlib.util
import sys
import types
from pathlib import Path
from typing import Any


class Origin(enum.Enum):
    """Where code comes from."""

    PLATFORM = enum.auto()  # Python, numpy and numba: numba has its own forms of their functions
    TEMPRA = enum.auto()
    INSTALLED = enum.auto()
    USER = enum.auto()


_INSTALLED = {"site-packages", "dist-packages"}
# Some of numpy's and `random`'s functions do not say which module holds them.
_USUAL_HOMES = ("numpy", "numpy.random", "random")


@functools.cache
def _folders() -> list[tuple[Path, Origin]]:
    specs = map(importlib.util.find_spec, ("numpy", "numba", "llvmlite", "scipy"))
    packages = [Path(spec.origin).parent for spec in specs if spec and spec.origin]
    standard = [Path(enum.__file__).parent, Path(sys.base_exec_prefix, "DLLs")]
    known = [(folder, Origin.PLATFORM) for folder in (*packages, *standard)]
    return [(Path(__file__).parents[1], Origin.TEMPRA), *known]


@functools.cache
def of_file(name: str) -> Origin:
    """The origin of the code in a file."""
    if name.startswith("<frozen"):
        return Origin.PLATFORM
    parts = Path(name).parts
    for folder, origin in _folders():
        depth = len(folder.parts)
        if parts[:depth] == folder.parts and _INSTALLED.isdisjoint(parts[depth:]):
            return origin
    return Origin.USER if _INSTALLED.isdisjoint(parts) else Origin.INSTALLED


def of_function(function: types.FunctionType) -> Origin:
    """The origin of a function's code. Generated code belongs to the module that it runs in."""
    file = function.__code__.co_filename
    return of_file((function.__globals__.get("__file__") or file) if file[:1] == "<" else file)


def of_module(module: types.ModuleType | None) -> Origin:
    """The origin of a module."""
    members = vars(module) if module else {}
    if file := members.get("__file__"):
        return of_file(file)
    is_built_in = getattr(members.get("__spec__"), "origin", None) in ("built-in", "frozen")
    return Origin.PLATFORM if is_built_in else Origin.USER


def platform_name(value: Any) -> str | None:
    """The full name of a function or a class of the platform's; None for anything else."""
    name = getattr(value, "__name__", None) if callable(value) else None
    if not isinstance(name, str):
        return None
    for home in (getattr(value, "__module__", None) or "", *_USUAL_HOMES):
        module = sys.modules.get(home)
        if module and vars(module).get(name) is value and of_module(module) is Origin.PLATFORM:
            return f"{home}.{name}"
    return None
