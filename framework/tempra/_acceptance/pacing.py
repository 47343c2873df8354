"""Paces a rule that has no temperature, so that its search settles just as the budget ends.

The share of moves that are worsenings and get taken should fall geometrically over the budget.
Each move earns that share as credit, and each worsening taken spends one. A rule tightens when
the credit is overdrawn. No cost's size comes into this, so it suits any scale.
"""

import math
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._engine.machine import Now

_CREDIT, _SHARE, _PROGRESS, _COST, _FROZEN = range(5)
_FIRST_SHARE, _LAST_SHARE = 0.08, 2e-4
_MOST_CREDIT, _MOST_DEBT = 8.0, 32.0
_THAW_UNTIL = 0.03


def new_pace() -> Any:
    """The memory that the other functions work on."""
    return np.array([0.0, 0.0, -1.0, math.inf, 0.0])


@kernel
def pressure(pace: Any, now: Now) -> float:
    """Book the move before. Gives how far to tighten, up to 1, or -1 to loosen to `now.cost`."""
    if now.progress != pace[_PROGRESS]:
        pace[_PROGRESS] = now.progress
        pace[_SHARE] = _FIRST_SHARE * (_LAST_SHARE / _FIRST_SHARE) ** now.progress
    credit = min(float(pace[_CREDIT] + pace[_SHARE]), _MOST_CREDIT)
    force = 0.0
    if now.cost > pace[_COST]:
        credit = max(credit - 1.0, -_MOST_DEBT)
        force = -1.0 if pace[_FROZEN] else max(0.0, -credit) / _MOST_DEBT
    pace[_CREDIT], pace[_COST] = credit, now.cost
    pace[_FROZEN] = 1.0 if credit == _MOST_CREDIT and now.progress < _THAW_UNTIL else 0.0
    return force


@kernel
def is_frozen(pace: Any) -> bool:
    """Whether to take the next move at any cost, as the run began in or near a local optimum."""
    return pace[_FROZEN] > 0.0
