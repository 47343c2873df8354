"""Reads the tuple that an objective gives when there are several."""

import math
from collections.abc import Sequence
from typing import Any

from tempra._base.costs import plain_number
from tempra._base.errors import PluginError

FEWEST_ON_A_FRONT, MOST_ON_A_FRONT = 2, 4
SAME_LENGTH = "Every feasible state must give a tuple of the same length"
HOLDS_NAN = (
    "a tuple of objectives, or of a delta's changes, holds NaN. "
    "Return tempra.INFEASIBLE for a state that has no value."
)


class UnforeseenTupleError(PluginError):
    """A tuple came where one number was expected. A run that has had no number begins again."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


def unforeseen(source: str, given: tuple[Any, ...]) -> PluginError:
    """The error for a tuple that `source` gave to a search for one objective."""
    if not given:
        return PluginError(f"{source} gave an empty tuple.")
    message = f"{source} gave a tuple of {len(given)}, but one number before. {SAME_LENGTH}."
    return UnforeseenTupleError(message, names_of(given))


def names_of(given: Sequence[Any]) -> tuple[str, ...]:
    """A named tuple's fields, or else numbered names."""
    numbered = (f"objective_{number}" for number in range(1, len(given) + 1))
    return tuple(getattr(given, "_fields", numbered))


def require_tuple(given: Any, count: int) -> tuple[Any, ...] | None:
    """A tuple of that length as it is, and None for an infinite number."""
    if isinstance(given, tuple) and len(given) == count:
        return given
    if isinstance(given, float) and math.isinf(given):
        return None
    found = f"a tuple of {len(given)}" if isinstance(given, tuple) else repr(given)[:60]
    raise PluginError(
        f"there are {count} objectives, but {found} was given for them, or for a delta's "
        f"changes. {SAME_LENGTH}."
    )


def numbers_of(given: Sequence[Any]) -> tuple[float, ...]:
    """A tuple of objectives as ints and floats. Any infinite one means infeasible."""
    try:
        numbers = tuple(map(plain_number, given))
    except (TypeError, ValueError) as error:
        raise PluginError(f"a tuple of objectives holds what is no cost: {error}.") from None
    if any(number != number for number in numbers):
        raise PluginError(HOLDS_NAN)
    return numbers
