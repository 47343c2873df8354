"""The one rule for comparing costs, and any other numbers that may have been rounded."""

import math
import numbers
from decimal import Decimal
from typing import Any

MOST_EXACT = 2**53
"""Up to here a float holds every whole number."""

UNIT_ROUNDOFF = 2.0**-53
_MARGIN = 8


def rounding_error(size: float, terms: int = 1) -> float:
    """How far a float may be off that was summed from `terms` numbers and stayed within `size`.

    Errors of both signs mostly cancel, so that their sum grows as the root of their count.
    """
    return _MARGIN * UNIT_ROUNDOFF * abs(size) * math.sqrt(max(terms, 1))


def are_exact(first: float, second: float) -> bool:
    """Whether both are whole numbers that no float has had to round."""
    if isinstance(first, numbers.Integral) and isinstance(second, numbers.Integral):
        return True
    return max(abs(first), abs(second)) <= MOST_EXACT and first % 1 == 0 == second % 1


def same_cost(first: float, second: float, *, terms: int = 1, error: float = 0.0) -> bool:
    """Whether two costs or times are equal but for rounding, as 0.1 + 0.2 and 0.3 are.

    Whole numbers compare exactly. Others may differ by 9e-16 of their size, times the root of the
    number of `terms` that were summed. `error` is any more that they are known to carry.
    """
    if first == second:
        return True
    size = max(abs(first), abs(second))
    if not size < math.inf or (not error and are_exact(first, second)):
        return False
    return bool(abs(first - second) <= rounding_error(size, terms) + error)


def clearly_less(first: float, second: float, *, terms: int = 1, error: float = 0.0) -> bool:
    """Whether `first` is less than `second`, and not the same by `same_cost`."""
    return bool(first < second) and not same_cost(first, second, terms=terms, error=error)


def plain_number(value: Any) -> float:
    """An int or a float from any real number of Python's or numpy's, or an array of just one."""
    if type(value) in (int, float):
        return value
    if hasattr(value, "item") and math.prod(getattr(value, "shape", ())) == 1:
        value = value.item()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational | Decimal) and math.isfinite(value):
        whole = math.floor(value)
        return int(whole) if whole == value else float(value)
    if hasattr(value, "__float__") and not getattr(value, "shape", ()):
        return float(value)
    shape = getattr(value, "shape", None)
    shown = f"an array of shape {shape}" if shape else repr(value)[:60]
    raise TypeError(f"{shown} is not one real number")
