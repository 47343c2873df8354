"""Tells rounding from a plugin's fault, where two ways to work out one cost disagree."""

import math
from collections.abc import Callable

from tempra._base.costs import MOST_EXACT, UNIT_ROUNDOFF, are_exact, rounding_error, same_cost
from tempra._engine.widths import SINGLE_DRIFT

LONG_SUM = 2**20
"""The `terms` of a cost that a plugin has worked out in a way unknown to us."""

STEEPEST_FALL = 1024.0
"""A sum of deltas is evaluated afresh once it is this many times less than it has been."""

MOST_DRIFT = 1e-9
_LOST_TO_CANCELLING = 1e-6
# From here on, a float is often whole only because it has no digits left for its fraction.
_LARGEST_KNOWN_WHOLE = MOST_EXACT / 4


def drift_of_sum(peak: float, moves: int) -> float:
    """The most that `moves` deltas are off by, summed to costs of at most `peak`."""
    return peak * min(MOST_DRIFT, UNIT_ROUNDOFF * moves)


class CostsMet:
    """The range of the costs of one instance. It decides on blame, and never on a status."""

    def __init__(
        self, is_single_precision: Callable[[], bool], drift: Callable[[], float] = float
    ) -> None:
        self._is_single_precision, self._drift = is_single_precision, drift
        self._low, self._high = math.inf, -math.inf
        self.are_whole = True

    def afresh(self, drift: Callable[[], float] = float) -> "CostsMet":
        """For another cost on the same data, which may be off by a further `drift()`."""
        return CostsMet(self._is_single_precision, drift)

    def add(self, cost: float) -> None:
        """Note a cost, minimised."""
        if abs(cost) < math.inf:
            self._low, self._high = min(self._low, cost), max(self._high, cost)
            self.are_whole = self.are_whole and cost % 1 == 0 and abs(cost) < _LARGEST_KNOWN_WHOLE

    def may_be_one(self, first: float, second: float, error: float = 0.0) -> bool:
        """Whether rounding can explain the difference, given the `error` of summed deltas."""
        if self._may_be_one_double(first, second, error + self._drift()):
            return True
        met = (first, second, self._low, self._high)
        highest = max((abs(cost) for cost in met if abs(cost) < math.inf), default=0.0)
        return abs(first - second) <= SINGLE_DRIFT * highest and self._is_single_precision()

    def _may_be_one_double(self, first: float, second: float, error: float) -> bool:
        """As `may_be_one`, for numbers of 64 bits.

        A cost that is the difference of larger numbers has their rounding error, which its own size
        does not show. So a millionth of both its size and the spread of all costs is let pass too.
        """
        size = max(abs(first), abs(second))
        if not size < math.inf or (self.are_whole and are_exact(first, second)):
            return first == second
        spread = self._high - self._low if self._high > self._low else size
        highest = max(size, abs(self._low), abs(self._high)) if self._high >= self._low else size
        if size <= rounding_error(highest, terms=64):  # both are all that is left of a zero
            return True
        cancelled = min(_LOST_TO_CANCELLING * min(size, spread), MOST_DRIFT * highest)
        return same_cost(first, second, terms=LONG_SUM, error=max(error, cancelled))
