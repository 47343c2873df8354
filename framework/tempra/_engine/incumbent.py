"""The best solution of a run, and what is proven about it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from tempra._base.costs import are_exact, rounding_error
from tempra._base.fronts import as_costs


def _with_rounding(mark: float) -> float:
    """The highest cost that is the same as `mark`."""
    error = rounding_error(mark)
    return mark if error >= 0.5 and are_exact(mark, mark) else mark + error


class Incumbent:
    """Holds the best as a state or a solution, whichever came, and writes it only when asked.

    Until a feasible one comes, it may hold a model's least broken state, with no objective.
    """

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.objective: float | None = None
        self.objectives: tuple[float, ...] = ()  # if there are several; `objective` is the first
        self.bound: float | None = None
        self.improved_at = 0
        self.error = 0.0  # what summed deltas may have added to `objective`
        self.state: Any = None
        self._solution: Any = None

    def is_beaten_by(self, objective: float) -> bool:
        """Whether a solution of this value would be the best."""
        best = math.inf if self.objective is None else self.sign * self.objective
        return not math.isinf(objective) and self.sign * objective < best

    def is_outranked_by(self, objectives: Sequence[float], signs: Sequence[int]) -> bool:
        """As `is_beaten_by`, for several objectives."""
        own = self.objectives
        return not own or as_costs(objectives, signs) < as_costs(own, signs)

    def record(
        self,
        objective: float | None,
        iteration: int,
        *,
        solution: Any = None,
        state: Any = None,
        error: float = 0.0,
        objectives: Sequence[float] = (),
    ) -> None:
        """Take a solution, a function that gives one, or a state that nobody else will change."""
        self.objective, self.improved_at, self.error = objective, iteration, error
        self._solution, self.state, self.objectives = solution, state, tuple(objectives)

    def prove(self, bound: float) -> None:
        """Keep the tightest bound."""
        known = -math.inf if self.bound is None else self.sign * self.bound
        if self.sign * bound > known:
            self.bound = bound

    def reaches(self, mark: float | None) -> bool:
        """Whether the best is at least as good as a bound or a target."""
        if mark is None or self.objective is None:
            return False
        return self.sign * self.objective <= _with_rounding(self.sign * mark)

    def goal(self, target: float | None) -> float:
        """The highest minimised cost that reaches the bound or the target."""
        marks = (self.sign * mark for mark in (self.bound, target) if mark is not None)
        return max(map(_with_rounding, marks), default=-math.inf)

    def solution(self, write: Callable[[Any], Any]) -> Any:
        """The best solution, or None. `write` turns a state into one."""
        if self._solution is None and self.state is not None:
            self._solution = write(self.state)
        elif callable(self._solution):
            self._solution = self._solution()
        return self._solution
