"""What the entries of a stock state stand for: a table's rows, or plain positions."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from tempra._base.errors import InputError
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
        raise InputError("A representation is over a table's name or a size, such as len(items).")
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
    """Both limits with an entry per position."""
    count = size(instance, over)
    low, high = (attrgetter(x) if isinstance(x, str) else x for x in (low, high))
    least: Any
    most: Any
    least, most = (
        np.broadcast_to(np.asarray(x(instance) if callable(x) else x, dtype), count).copy()
        for x in (low, high)
    )
    if not (np.isfinite(most - least).all() and (least <= most).all()):
        raise InputError("a vector's limits must be finite, with low at most high.")
    return least, most
