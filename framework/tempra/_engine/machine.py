"""What the loop works on. It is all arrays, so Python can read, set and save it between slices."""

import functools
import math
from collections import namedtuple
from collections.abc import Mapping
from typing import Any, NamedTuple

from tempra._components import Component

# Entries of `Machine.reals`. Costs are minimised: a maximised objective has its sign turned.
COST = 0  # of the current state: the guide, if there is one
LOWEST = 1  # the lowest COST so far
BEST = 2  # the objective of `Machine.best`
PEAK = 3  # the largest magnitude of COST, which bounds the rounding error of summed deltas
FRESH = 4  # the result of MEASURE
TEMPERATURE = 5
HELD = 6  # a temperature to use in place of the cooling's; negative for none
PROGRESS = 7
ORIGIN = 8  # progress = ORIGIN + (iteration - ANCHOR) * RATE
RATE = 9
GOAL = 10  # stop once BEST is this low
REALS = 11

# Entries of `Machine.integers`.
ITERATION = 0
FIRST = 1  # the iteration at which this engine began
ANCHOR = 2
STRIDE = 3  # moves between two calls of the cooling
NEXT_COOLING = 4
IMPROVED_AT = 5
IDLE = 6  # proposals in a row that had no move
PENDING = 7  # NOTHING, MEASURE or SETTLE, done before the first move
FORCED = 8  # a neighbourhood to use in place of the selector's; negative for none
SAMPLING = 9
SAMPLED = 10
FAULT = 11  # 1 + the neighbourhood whose move gave NaN
TO_TAKE = 12  # stop after taking this many moves; 0 for no such stop
STALL = 13  # stop after this many moves without a gain; 0 for no such stop
GAINED_AT = 14  # the iteration from which STALL counts
INTEGERS = 15

NOTHING, MEASURE, SETTLE = 0, 1, 2

# Outcomes of a move: the columns of `Machine.counts`.
NO_MOVE, BLOCKED, REJECTED, ACCEPTED, IMPROVED, NEW_BEST, OUTCOMES = range(7)
NOT_A_NUMBER = -1
MOST_IDLE = 20_000
SAME_COST = 1e-14  # a smaller relative change may be only the rounding error of a delta


class Now(NamedTuple):
    """Where the search stands. `cost` and `best` are minimised, also for a maximised objective."""

    cost: float
    best: float
    temperature: float
    progress: float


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


@functools.cache
def record_type(name: str, fields: tuple[str, ...]) -> Any:
    """One named tuple class for each list of fields, so that numba sees one type."""
    return namedtuple(name, fields, rename=True)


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
