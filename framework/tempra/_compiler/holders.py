"""Lets a kernel take a dataclass, a dict or a simple object, as a named tuple of its members.

The tuple is made at each call of compiled code, so Python hooks keep the user's own object, and
both sides share its arrays. A list or a frame's column is copied once, and is read-only.
"""

import inspect
import keyword
import types
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from tempra._base.records import record_type
from tempra._compiler.packs import Pack

Conversion = Callable[[Any], Any]
_NATIVE = (int, float, complex, str, np.generic, np.ndarray, np.random.Generator, Pack, type(None))
_DEEPEST = 6


def field_name(key: str) -> str:
    """The tuple's name for a member, whose own name may be any text."""
    is_fit = key.isidentifier() and not key.startswith("_") and not keyword.iskeyword(key)
    return key if is_fit else f"key_{key.encode(errors='replace').hex()}"


def conversion(value: Any, depth: int = 0) -> Conversion | None:
    """What makes values like this one fit for a kernel. None if they are, or if nothing can."""
    if isinstance(value, tuple):
        steps = [conversion(item, depth) for item in value]
        if not any(steps):
            return None
        make = getattr(type(value), "_make", tuple)
        return lambda given: make(s(v) if s else v for s, v in zip(steps, given, strict=True))
    if depth > _DEEPEST or isinstance(value, list) or callable(value) or _is_native(value):
        return None
    if hasattr(type(value), "columns") and hasattr(value, "shape"):
        columns = conversion({name: value[name] for name in value.columns}, depth)
        return columns and _once(lambda frame: columns({n: frame[n] for n in frame.columns}))
    return _of_members(value, depth)


def _of_members(holder: Any, depth: int) -> Conversion | None:
    get: Any = type(holder).__getitem__ if isinstance(holder, Mapping) else getattr
    steps: dict[str, Conversion | None] = {}
    for name in _member_names(holder):
        member = get(holder, name)
        if _is_numbers(member):
            steps[name] = _once(_as_array)
        elif (step := conversion(member, depth + 1)) or _is_native(member):
            steps[name] = step
    if not steps:
        return None
    record = record_type("Members", tuple(map(field_name, steps)))
    return lambda given: record(
        *(s(get(given, n)) if s else get(given, n) for n, s in steps.items())
    )


def _member_names(holder: Any) -> list[str]:
    """A property is left out: it would be evaluated at every call."""
    if isinstance(holder, Mapping):
        return [key for key in holder if isinstance(key, str)]
    if isinstance(holder, types.ModuleType):
        return []

    def is_stored(name: str) -> bool:
        found = inspect.getattr_static(holder, name, None)
        is_slot = isinstance(found, types.MemberDescriptorType)
        return (is_slot or not hasattr(type(found), "__get__")) and hasattr(holder, name)

    return [name for name in dir(holder) if not name.startswith("_") and is_stored(name)]


def _is_native(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return not value.dtype.hasobject
    if isinstance(value, tuple):
        return all(map(_is_native, value))
    if isinstance(value, _NATIVE) or hasattr(type(value), "_numba_type_"):
        return True
    if isinstance(value, list | set | dict):
        return False
    import numba

    try:
        return numba.typeof(value) is not None
    except (ValueError, TypeError, numba.NumbaError):
        return False


def _is_numbers(value: Any) -> bool:
    """Whether it is a list or a column that makes an array of numbers."""
    is_column = hasattr(value, "__array__") and len(getattr(value, "shape", ())) == 1
    if isinstance(value, np.ndarray) or not (is_column or isinstance(value, list)):
        return False
    try:
        return np.asarray(value).dtype.kind in "biuf"
    except (ValueError, TypeError):
        return False


def _as_array(value: Any) -> Any:
    array = np.asarray(value).copy()
    array.flags.writeable = False
    return array


def _once(convert: Conversion) -> Conversion:
    last: list[Any] = [None, None]

    def converted(value: Any) -> Any:
        if value is not last[0]:
            last[:] = value, convert(value)
        return last[1]

    return converted
