"""A part of the budget, in moves, in seconds or both."""

import math
from dataclasses import dataclass

from tempra._engine.run import Run

_FIRST_HORIZON = 100_000
_CLOCK_LEAD = 0.05


def is_timed(run: Run) -> bool:
    """Whether the clock may steer: there is no iteration limit, or time is running out first."""
    budget = run.budget
    if budget.time is None or budget.iterations is None:
        return budget.time is not None
    return budget.clock(run.seconds) > run.iterations / max(budget.iterations, 1) + _CLOCK_LEAD


@dataclass
class Allowance:
    """It is used up with the first of its `moves` and its `seconds`; either may be infinite."""

    first_move: int = 0
    moves: float = 0.0
    first_second: float = 0.0
    seconds: float = math.inf

    @classmethod
    def left(cls, run: Run, share: float = 1.0, *, keep: float = 0.0) -> "Allowance":
        """A share of what is left before any limit, less a share to `keep` of the whole budget.

        With no limit the horizon doubles as the run goes on.
        """
        budget, done, now = run.budget, run.iterations, run.seconds
        moves = seconds = math.inf
        if budget.iterations is not None:
            moves = (1 - keep) * budget.iterations - done
        if budget.patience:
            moves = min(moves, run.improved_at + budget.patience - done)
        if budget.time is not None and is_timed(run):
            seconds = (1 - keep) * budget.time - now
        if moves == seconds:
            moves = max(_FIRST_HORIZON, done)
        return cls(done, share * moves, now, share * seconds)

    def progress(self, run: Run) -> float:
        """The share that is used; 1 or more at the end."""
        by_moves = (run.iterations - self.first_move) / max(self.moves, 1.0)
        return max(by_moves, (run.seconds - self.first_second) / max(self.seconds, 1e-9))

    def length(self, run: Run) -> float:
        """How many moves it holds, at the run's speed so far."""
        speed = max(run.iterations, 1) / max(run.seconds, 1e-9)
        return max(1.0, min(self.moves, self.seconds * speed))
