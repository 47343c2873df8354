"""What the loop of `alns` and the stock repairs work on: all arrays, so it can be saved."""

from typing import Any, NamedTuple

# Entries of `Workshop.reals`. Costs are minimised, and are the guide's if there is one.
COST = 0  # of `current`
LOWEST = 1
BEST = 2  # the objective of `best`
GOAL = 3
ORIGIN = 4  # progress = ORIGIN + (iteration - ANCHOR) * RATE
RATE = 5
BASE_COST = 6  # of `state`, with the next item still at the end
PLACED_COST = 7  # with that item at PLACE
REALS = 8

# Entries of `Workshop.integers`.
ITERATION = 0
ANCHOR = 1
IMPROVED_AT = 2
ROUNDS = 3
BEGAN_AT = 4  # the iteration at which this round began
DESTROYER = 5  # of this round; BETWEEN_ROUNDS, or FIRST_STATE to judge a state given from outside
REPAIRER = 6
LEFT = 7  # items that are still out
CURSOR = 8  # the next position to price, or -1 before an item's first
PLACE = 9  # the best position so far, or -1
TIES = 10
STALE = 11  # whether the problem's cache has to be rebuilt
SAMPLING = 12
SAMPLED = 13
IDLE = 14  # rounds in a row that took nothing out
FAULT = 15
INTEGERS = 16

BETWEEN_ROUNDS, FIRST_STATE = -1, -2


class Workshop(NamedTuple):
    """`state` is being rebuilt from `current`. From `moves` on come the hooks' `params`."""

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
