"""Destroy and repair, for `alns`."""

import math
from typing import Any

import tempra
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._moves import addition, any_leg, removal
from tempra_plugins.train_plan._picks import neighbour
from tempra_plugins.train_plan._plans import Plan, State, as_plan
from tempra_plugins.train_plan._timetable import NO_EDIT, Move, apply, screened_delta

# Each placement takes a simulation, so a round must stay small.
_MOST_REMOVED = 2
_REMOVALS = 8
_PLACEMENTS = 8
_LEGS_COMPARED = 20


@tempra.kernel(inline=False)
def _remove_trains(data: Data, state: State, count: int, rng: Any) -> int:
    """Each is the least missed of a few: a random one often strands passengers for good."""
    plan = as_plan(state)
    wanted = 1 + int(rng.random() * min(count, _MOST_REMOVED))
    for removed in range(wanted):
        best: Move = NO_EDIT + NO_EDIT + NO_EDIT
        lowest = math.inf
        for _ in range(_REMOVALS):
            leg = any_leg(data, plan, rng)
            if leg < 0:
                return removed
            move = removal(data, plan, leg, rng)
            change = screened_delta(data, plan, move, lowest)
            if change < lowest:
                best, lowest = move, change
        apply(data, plan, best)
    return wanted


@tempra.kernel
def _before_long_wait(data: Data, plan: Plan, rng: Any) -> int:
    """The leg ahead of the one, among a few, whose passengers waited longest; or -1."""
    worst = any_leg(data, plan, rng)
    if worst < 0:
        return -1
    for _ in range(_LEGS_COMPARED):
        leg = any_leg(data, plan, rng)
        if data.tallies[leg]["waited"] > data.tallies[worst]["waited"]:
            worst = leg
    return neighbour(data, worst, -1)


@tempra.kernel(inline=False)
def _insert_trains(data: Data, state: State, count: int, rng: Any) -> int:
    """Up to one more train than was removed, each the best of a few, if it pays its way."""
    plan = as_plan(state)
    for _ in range(count + 1):
        best: Move = NO_EDIT + NO_EDIT + NO_EDIT
        lowest = 0.0
        for _ in range(_PLACEMENTS):
            move = addition(data, plan, _before_long_wait(data, plan, rng), rng)
            change = screened_delta(data, plan, move, lowest)
            if -math.inf < change < lowest:
                best, lowest = move, change
        apply(data, plan, best)
    return (count + 1) * _PLACEMENTS


OPERATORS = (
    tempra.Operator("train-removal", "destroy", _remove_trains, help="Remove a train or two."),
    tempra.Operator(
        "train-insertion", "repair", _insert_trains, help="Add trains where waits are long."
    ),
)
