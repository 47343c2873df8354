"""What the loop works on. It is all arrays, so Python can read, set and save it between slices."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tempra._base.costs import rounding_error
from tempra._base.records import cells, record_type
from tempra._contracts.components import Component

NOTHING, MEASURE, SETTLE = 0, 1, 2

# What became of a move, from worst to best. `Machine.counts` is a histogram of these for each arm.
NO_MOVE, BLOCKED, REJECTED, ACCEPTED, IMPROVED, NEW_BEST, OUTCOMES = range(7)
NOT_A_NUMBER = -1
MOST_IDLE = 20_000
# A smaller relative change may be only the rounding error of a delta.
SAME_COST = rounding_error(1.0, terms=128)


def new_reals() -> Any:
    """Costs are minimised: a maximised objective has its sign turned."""
    return cells(
        np.float64,
        cost=math.inf,  # of the current state: the guide, if there is one
        lowest=math.inf,  # the lowest `cost` so far
        best=math.inf,  # the objective of `Machine.best`
        peak=0.0,  # the largest magnitude of `cost` since it was evaluated afresh
        fresh=0.0,  # the result of MEASURE
        temperature=0.0,
        held=0.0,  # a temperature to use in place of the cooling's; negative for none
        progress=0.0,
        origin=0.0,  # progress = `origin` + (iteration - `anchor`) * `rate`
        rate=0.0,
        goal=0.0,  # stop once `best` is this low
    )


def new_integers() -> Any:
    """Counters and switches."""
    return cells(
        np.int64,
        iteration=0,
        first=0,  # the iteration at which this engine began
        anchor=0,
        stride=1,  # moves between two calls of the cooling
        next_cooling=0,
        improved_at=0,
        idle=0,  # proposals in a row that had no move
        pending=0,  # NOTHING, MEASURE or SETTLE, done before the first move
        forced=-1,  # a neighbourhood to use in place of the selector's; negative for none
        sampling=0,
        sampled=0,
        fault=0,  # 1 + the neighbourhood whose move gave NaN
        to_take=0,  # stop after taking this many moves; 0 for no such stop
        stall=0,  # stop after this many moves without a gain; 0 for no such stop
        gained_at=0,  # the iteration from which `stall` counts
    )


class Machine(NamedTuple):
    """One trajectory. `moves`, `acceptance`, `cooling` and `selector` are the hooks' `params`."""

    data: Any
    state: Any
    trial: Any
    best: Any
    moves: tuple[Any, ...]
    acceptance: Any
    cooling: Any
    selector: Any
    reals: Any
    integers: Any
    counts: Any
    samples: Any
    rng: Any


def params_of(component: Component, values: Mapping[str, Any]) -> Any:
    """A component's parameters as a named tuple that a kernel can take.

    A choice becomes its index, and "automatic" becomes NaN, or -1 for a whole number.
    """
    packed = {}
    for parameter in component.parameters:
        value = values.get(parameter.name, parameter.default)
        if parameter.choices:
            value = list(parameter.choices).index(value)
        elif value is None:
            value = -1 if parameter.type is int else math.nan
        packed[parameter.name] = float(value) if parameter.type is float else value
    return record_type("Params", tuple(packed))(*packed.values())


def reprice(reals: Any, cost: float) -> None:
    """The current state has a new cost, as the weights of its penalties have changed."""
    reals["lowest"] = min(cost, reals["lowest"] + max(0.0, cost - reals["cost"]))
    reals["cost"] = cost
