"""Numbers narrower than 64 bits: where a problem has them, and how to compute without them.

numpy keeps a sum of `uint8` cells in 8 bits, and adds two booleans as `or`. Compiled code widens
both first, as Python's own numbers do.
"""

import dataclasses
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tempra._compiler import helpers, origins, reach
from tempra._compiler.holders import conversion
from tempra._compiler.origins import Origin
from tempra._compiler.packs import Pack

SINGLE_DRIFT = 2.0**-13
"""The share by which a million roundings in `float32` may change a sum."""


def _is_followed(value: Any) -> bool:
    return type(value) is types.FunctionType and origins.of_function(value) is not Origin.PLATFORM


def _is_record(value: Any) -> bool:
    is_object = isinstance(value, Pack | types.SimpleNamespace) or dataclasses.is_dataclass(value)
    return is_object and not isinstance(value, type)


def has_single_precision(*values: Any) -> bool:
    """Whether any of these is, holds or refers to a `float32`, or a narrower float."""
    waiting, seen = list(values), {}
    while waiting:
        value = waiting.pop()
        if isinstance(value, np.ndarray | np.generic):
            fields = [field[0].base for field in (value.dtype.fields or {}).values()]
            if any(each.kind == "f" and each.itemsize < 8 for each in fields or [value.dtype]):
                return True
        elif value is np.float32:
            return True
        elif id(value) not in seen:
            seen[id(value)] = value
            waiting += _parts(value)
    return False


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list | Mapping):
        yield from value.values() if isinstance(value, Mapping) else value
    elif isinstance(value, Pack):
        yield from vars(value).values()
    elif convert := conversion(value):
        yield convert(value)
    elif helpers.is_helper(value):
        yield getattr(value, "__wrapped__", None)
    elif _is_followed(value):
        for _, used, uses in (*reach.globals_used(value), *reach.cells_used(value)):
            yield used
            if isinstance(used, types.ModuleType):
                yield from (member for _, member, _ in reach.members_used(used, uses))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.number | np.bool_) else value


class _WideArray(np.ndarray[Any, Any]):
    """An array whose cells come out as Python's numbers."""

    def __getitem__(self, index: Any) -> Any:
        return _plain(super().__getitem__(index))

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False) -> Any:
        return array.item() if array.ndim == 0 else array.view(_WideArray)


class _WideRecord:
    """An object whose attributes are widened as they are read."""

    def __init__(self, inner: Any) -> None:
        vars(self)["_inner"] = inner

    def __getattr__(self, name: str) -> Any:
        return widened(getattr(self._inner, name))

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._inner, name, value)


def widened(value: Any, clones: dict[Any, Any] | None = None) -> Any:
    """Data or a function that computes in Python's numbers, which neither wrap nor lose digits."""
    clones = {} if clones is None else clones
    if type(value) is np.ndarray:
        return value.view(_WideArray)
    if isinstance(value, tuple):
        return tuple.__new__(type(value), (widened(item, clones) for item in value))
    if type(value) is dict:
        return {key: widened(item, clones) for key, item in value.items()}
    if _is_record(value):
        return _WideRecord(value)
    if helpers.is_helper(value) and hasattr(value, "py_func"):  # its machine code may be old
        return widened(value.py_func, clones)
    return _clone(value, clones) if _is_followed(value) else _plain(value)


def _clone(function: types.FunctionType, clones: dict[Any, Any]) -> Any:
    if function not in clones:
        scope = dict(function.__globals__)
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        clone = types.FunctionType(function.__code__, scope, None, function.__defaults__, cells)
        clone.__kwdefaults__, clones[function] = function.__kwdefaults__, clone
        scope |= {name: widened(value, clones) for name, value, _ in reach.globals_used(function)}
        for index, value, _ in reach.cells_used(function):
            cells[index].cell_contents = widened(value, clones)
    return clones[function]
