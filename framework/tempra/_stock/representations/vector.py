"""Numbers between limits."""

from collections.abc import Sized
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._contracts.components import Representation
from tempra._stock.representations.crossover import uniform_crossover
from tempra._stock.representations.sizes import Limit, Over, limit_arrays


def integers(over: Over = None, *, low: Limit = 0, high: Limit) -> Representation:
    """A whole number from `low` to `high`, inclusive, for each row of a table, or `over` times.

    A limit is a number, one per entry, a setting's name, or a function of the instance. The
    solution is `{"values": numbers}`, in row order.
    """
    return _vector("integer-vector", "reassign", over, low, high, np.int64)


def reals(over: Over = None, *, low: Limit = 0.0, high: Limit = 1.0) -> Representation:
    """As `integers`, for real numbers."""
    return _vector("real-vector", "gaussian", over, low, high, np.float64)


def _vector(
    name: str, move: str, over: Over, low: Limit, high: Limit, dtype: Any
) -> Representation:
    whole = dtype is np.int64
    if over is None:
        over = next(
            (len(x) for x in (low, high) if isinstance(x, Sized) and not isinstance(x, str)), None
        )
    noun = "whole number" if whole else "real number"

    def limits(instance: Any) -> Any:
        return limit_arrays(instance, over, low, high, dtype)

    def create(instance: Any, data: Any, rng: np.random.Generator) -> Any:
        least, most = limits(instance)
        return rng.integers(least, most, endpoint=True) if whole else rng.uniform(least, most)

    def write(instance: Any, data: Any, state: Any) -> dict[str, Any]:
        return {"values": np.asarray(state).tolist()}

    def read(instance: Any, data: Any, solution: Any) -> Any:
        values = solution.get("values")
        least, most = limits(instance)
        if not isinstance(values, list) or len(values) != len(least):
            raise InputError(f"the solution needs a list 'values' of {len(least)} numbers.")
        for value, first, last in zip(values, least.tolist(), most.tolist(), strict=True):
            if not (isinstance(value, int | float) and first <= value <= last) or (
                whole and value % 1
            ):
                raise InputError(f"'values' has {value!r}, not a {noun} from {first} to {last}.")
        return np.array(values, dtype)

    return Representation(
        name,
        create,
        write,
        read,
        help=f"A {noun} between limits for each of a table's rows.",
        neighbourhoods=(move,),
        crossover=uniform_crossover,
        limits=limits,
        fallbacks=lambda instance, data: limits(instance),
    )


INTEGERS = integers(high=1)
REALS = reals()
