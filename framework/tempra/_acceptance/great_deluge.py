"""Great deluge (Dueck, 1993): take a move if its cost is under a falling level.

The level starts at the first cost. By default its fall is paced by the budget. Given `rain`, its
height above the best cost shrinks by exp(-rain) over the budget. Neither needs a rate in the
objective's units.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._acceptance.pacing import is_frozen, new_pace, pressure
from tempra._compiler.marks import kernel
from tempra._components import Acceptance
from tempra._engine.machine import Now
from tempra._parameters import Parameter

_LEVEL, _PROGRESS, _COST = range(3)


class _Water(NamedTuple):
    rain: float
    marks: Any
    pace: Any


def _setup(params: Any, run: Any) -> _Water:
    return _Water(params.rain, np.array([math.nan, 0.0, 0.0]), new_pace())


@kernel
def _tolerance(params: _Water, now: Now, rng: Any) -> float:
    rain, marks, pace = params
    if math.isnan(marks[_LEVEL]):
        marks[_LEVEL] = now.cost
    if math.isnan(rain):
        force = pressure(pace, now)
        if force > 0.0:
            marks[_LEVEL] -= force * (marks[_LEVEL] - marks[_COST])
        elif force < 0.0:
            marks[_LEVEL] = max(marks[_LEVEL], now.cost)
        marks[_COST] = now.cost
        if is_frozen(pace):
            return math.inf
    elif now.progress != marks[_PROGRESS]:
        fall = math.exp(-rain * max(0.0, now.progress - marks[_PROGRESS]))
        marks[_LEVEL] = now.best + (marks[_LEVEL] - now.best) * fall
        marks[_PROGRESS] = now.progress
    return max(0.0, float(marks[_LEVEL]) - now.cost)


GREAT_DELUGE = Acceptance(
    "great-deluge",
    tolerance=_tolerance,
    setup=_setup,
    uses_temperature=False,
    help="Take a move whose cost is under a falling level.",
    parameters=[
        Parameter(
            "rain",
            None,
            "How fast the level falls; by default paced by the budget.",
            low=0,
            tune=(3, 300),
            log=True,
        )
    ],
)
