"""What the entries of a stock state stand for: a table's rows, or plain positions."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from tempra._base.costs import rounding_error
from tempra._base.errors import InputError, suggest
from tempra._contracts.schema import ids_of, rows_of

Over = str | int | None
Limit = float | str | Sequence[float] | Callable[[Any], Any]


def labels(instance: Any, over: Over) -> list[Any]:
    """A table's ids (by default the first table's), or 0 to n - 1 for a number."""
    return (
        list(range(over)) if isinstance(over, int | np.integer) else ids_of(rows_of(instance, over))
    )


def size(instance: Any, over: Over) -> int:
    """How many entries the state has."""
    if not isinstance(over, str | int | np.integer | None):
        raise InputError(
            "A representation is over a table's name or a size, such as len(items), "
            f"not {repr(over)[:60]}."
        )
    if isinstance(over, int | np.integer) and over < 0:
        raise InputError(f"A representation cannot have the size {over}.")
    return int(over) if isinstance(over, int | np.integer) else len(rows_of(instance, over))


def indices(instance: Any, over: Over, solution: Mapping[str, Any], key: str) -> list[int]:
    """The positions of the distinct ids that a solution lists under `key`."""
    listed = solution.get(key)
    if not isinstance(listed, list):
        raise InputError(f"the solution has no list '{key}'.")
    position = {str(label): index for index, label in enumerate(labels(instance, over))}
    found: dict[int, None] = {}
    for label in map(str, listed):
        if label not in position:
            raise InputError(f"'{key}' has the unknown id '{label}'.")
        if position[label] in found:
            raise InputError(f"'{key}' has the id '{label}' twice.")
        found[position[label]] = None
    return list(found)


def limit_arrays(instance: Any, over: Over, low: Limit, high: Limit, dtype: type) -> Any:
    """Both limits with an entry per position. For whole numbers, fractions are rounded inwards."""
    count = size(instance, over)
    given = _limit(instance, "low", low, count), _limit(instance, "high", high, count)
    least, most = given
    if dtype is np.int64:
        least, most = _whole("low", least, np.ceil), _whole("high", most, np.floor)
    least, most = least.astype(dtype), most.astype(dtype)
    with np.errstate(over="ignore"):
        spans = most - least
    for entry in np.flatnonzero((least > most) | ~np.isfinite(spans) | (spans < 0))[:1]:
        first, last = (limit[entry] for limit in given)
        fault = "they are too far apart for 64 bits"
        if least[entry] > most[entry]:
            fault = "low must be at most high" if first > last else "no whole number is between"
        raise InputError(f"Entry {entry} has the limits low = {first} and high = {last}; {fault}.")
    return least, most


def _limit(instance: Any, name: str, limit: Limit, count: int) -> Any:
    if isinstance(limit, str):
        try:
            limit = attrgetter(limit)(instance)
        except AttributeError:
            advice = suggest(str(limit), type(instance).model_fields)
            raise InputError(
                f"{name} = '{limit}' is no setting of the instance. {advice}"
            ) from None
    value = limit(instance) if callable(limit) else limit
    try:
        array = np.asarray(value)
        array = array if array.dtype.kind == "i" else array.astype(float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise InputError(f"{name} = {repr(value)[:60]}: a vector's limits must be finite numbers.")
    if array.ndim > 1 or array.size not in (1, count):
        has = f"the shape {array.shape}" if array.ndim > 1 else f"{array.size} numbers"
        raise InputError(
            f"{name} has {has}, but the vector has {count} entries. Give one number, or {count}."
        )
    return np.broadcast_to(array, count)


def _whole(name: str, limit: Any, inwards: Callable[[Any], Any]) -> Any:
    if limit.dtype.kind == "i":
        return limit
    if (np.abs(limit) >= 2.0**63).any():
        raise InputError(f"{name} = {np.abs(limit).max():g} would overflow 64 bits.")
    nearest = np.rint(limit)  # 0.29 * 100 is meant as 29
    return np.where(
        np.abs(limit - nearest) <= rounding_error(1.0) * np.abs(limit), nearest, inwards(limit)
    )
