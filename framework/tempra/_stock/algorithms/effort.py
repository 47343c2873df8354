"""Defaults that follow the size of the state and of the budget."""

from collections.abc import Sized
from typing import Any

import numpy as np

from tempra._contracts.parameters import Parameter
from tempra._engine.run import Run

_LEAST_STALL = 20
_LEAST_DESCENTS = 150

STALL = Parameter(
    "stall",
    None,
    "Moves without a gain that end a descent; by default from the state's size and the budget.",
    type=int,
    low=1,
    tune=(20, 100_000),
    log=True,
)


def entries(state: Any) -> int:
    """How many entries the state's longest array has."""
    if isinstance(state, np.ndarray):
        return state.size
    if isinstance(state, tuple):
        return max(map(entries, state), default=0)
    if isinstance(state, Sized):
        return len(state)
    return entries(tuple(vars(state).values())) if hasattr(state, "__dict__") else 1


def expected_moves(run: Run) -> float:
    """How many moves the budget holds: known under an iteration limit, or else estimated."""
    origin, _, rate = run.pace()
    return 1 / rate if rate else run.iterations / max(origin, 1e-9)


def usual_stall(run: Run, size: int) -> int:
    """About the number of moves from a state, but few enough to leave room for many descents."""
    return max(_LEAST_STALL, min(size * (size + 10), int(expected_moves(run) / _LEAST_DESCENTS)))
