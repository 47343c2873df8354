"""What the loop of `alns` and the stock repairs work on: all arrays, so it can be saved."""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells

BETWEEN_ROUNDS, FIRST_STATE = -1, -2


def new_reals() -> Any:
    """Costs are minimised, and are the guide's if there is one."""
    return cells(
        np.float64,
        cost=math.inf,  # of `current`
        lowest=math.inf,
        best=math.inf,  # the objective of `best`
        goal=0.0,
        origin=0.0,  # progress = `origin` + (iteration - `anchor`) * `rate`
        rate=0.0,
        base_cost=0.0,  # of `state`, with the next item still at the end
        placed_cost=0.0,  # with that item at `place`
    )


def new_integers() -> Any:
    """Counters and switches."""
    return cells(
        np.int64,
        iteration=0,
        anchor=0,
        improved_at=0,
        rounds=0,
        began_at=0,  # the iteration at which this round began
        destroyer=0,  # of this round; or BETWEEN_ROUNDS; or FIRST_STATE to judge a given state
        repairer=0,
        left=0,  # items that are still out
        cursor=-1,  # the next position to price, or -1 before an item's first
        place=0,  # the best position so far, or -1
        ties=0,
        stale=0,  # whether the problem's cache has to be rebuilt
        sampling=0,
        sampled=0,
        idle=0,  # rounds in a row that took nothing out
        fault=0,
    )


class Workshop(NamedTuple):
    """`state` is being rebuilt from `current`. `moves` to `cooling` are the hooks' `params`."""

    data: Any
    state: Any
    trial: Any
    current: Any
    best: Any
    reals: Any
    integers: Any
    counts: Any
    samples: Any
    rng: Any
    moves: tuple[Any, ...]
    destroyers: tuple[Any, ...]
    repairers: tuple[Any, ...]
    selectors: tuple[Any, Any]
    acceptance: Any
    cooling: Any
