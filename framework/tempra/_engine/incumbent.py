"""The best solution of a run, and what is proven about it."""

import math
from collections.abc import Callable
from typing import Any


class Incumbent:
    """Holds the best as a state or a solution, whichever came, and writes it only when asked.

    Until a feasible one comes, it may hold a model's least broken state, with no objective.
    """

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.objective: float | None = None
        self.bound: float | None = None
        self.improved_at = 0
        self._solution: Any = None
        self._state: Any = None

    def is_beaten_by(self, objective: float) -> bool:
        """Whether a solution of this value would be the best."""
        best = math.inf if self.objective is None else self.sign * self.objective
        return not math.isinf(objective) and self.sign * objective < best

    def record(
        self, objective: float | None, iteration: int, *, solution: Any = None, state: Any = None
    ) -> None:
        """Take a solution, a function that gives one, or a state that nobody else will change."""
        self.objective, self.improved_at = objective, iteration
        self._solution, self._state = solution, state

    def prove(self, bound: float) -> None:
        """Keep the tightest bound."""
        if self.bound is None or self.sign * bound > self.sign * self.bound:
            self.bound = bound

    def reaches(self, mark: float | None) -> bool:
        """Whether the best is at least as good as a bound or a target."""
        if mark is None or self.objective is None:
            return False
        return self.sign * self.objective <= self.sign * mark

    def solution(self, write: Callable[[Any], Any]) -> Any:
        """The best solution, or None. `write` turns a state into one."""
        if self._solution is None and self._state is not None:
            self._solution = write(self._state)
        elif callable(self._solution):
            self._solution = self._solution()
        return self._solution
