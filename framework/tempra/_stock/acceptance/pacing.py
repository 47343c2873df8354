"""Paces a rule that has no temperature, so that its search settles just as the budget ends.

The share of moves that are worsenings and get taken should fall geometrically over the budget.
Each move earns that share as credit, and each worsening taken spends one. A rule tightens when
the credit is overdrawn. No cost's size comes into this, so it suits any scale.
"""

import math
from typing import Any

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._contracts.moments import Now

_FIRST_SHARE, _LAST_SHARE = 0.08, 2e-4
_MOST_CREDIT, _MOST_DEBT = 8.0, 32.0
_THAW_UNTIL = 0.03


def new_pace() -> Any:
    """The memory that the other functions work on."""
    return cells(np.float64, credit=0.0, share=0.0, progress=-1.0, cost=math.inf, frozen=0.0)


@kernel
def pressure(memory: Any, now: Now) -> float:
    """Book the move before. Gives how far to tighten, up to 1, or -1 to loosen to `now.cost`."""
    pace = memory[0]
    if now.progress != pace["progress"]:
        pace["progress"] = now.progress
        pace["share"] = _FIRST_SHARE * (_LAST_SHARE / _FIRST_SHARE) ** now.progress
    credit = min(float(pace["credit"] + pace["share"]), _MOST_CREDIT)
    force = 0.0
    if now.cost > pace["cost"]:
        credit = max(credit - 1.0, -_MOST_DEBT)
        force = -1.0 if pace["frozen"] else max(0.0, -credit) / _MOST_DEBT
    pace["credit"], pace["cost"] = credit, now.cost
    pace["frozen"] = 1.0 if credit == _MOST_CREDIT and now.progress < _THAW_UNTIL else 0.0
    return force


@kernel
def is_frozen(memory: Any) -> bool:
    """Whether to take the next move at any cost, as the run began in or near a local optimum."""
    return memory[0]["frozen"] > 0.0
