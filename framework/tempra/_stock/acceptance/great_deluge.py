"""Great deluge (Dueck, 1993): take a move if its cost is under a falling level.

The level starts at the first cost. By default its fall is paced by the budget. Given `rain`, its
height above the best cost shrinks by exp(-rain) over the budget. Neither needs a rate in the
objective's units.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._contracts.parameters import Parameter
from tempra._engine.interpreted import uniform_draws
from tempra._stock.acceptance.pacing import is_frozen, new_pace, pressure


class _Water(NamedTuple):
    rain: float
    marks: Any
    pace: Any


def _setup(params: Any, run: Any) -> _Water:
    return _Water(
        params.rain, cells(np.float64, level=math.nan, progress=0.0, cost=0.0), new_pace()
    )


@uniform_draws
@kernel
def _tolerance(params: _Water, now: Now, rng: Any) -> float:
    rain, marks, pace = params.rain, params.marks[0], params.pace
    if math.isnan(marks["level"]):
        marks["level"] = now.cost
    if math.isnan(rain):
        force = pressure(pace, now)
        if force > 0.0:
            marks["level"] -= force * (marks["level"] - marks["cost"])
        elif force < 0.0:
            marks["level"] = max(marks["level"], now.cost)
        marks["cost"] = now.cost
        if is_frozen(pace):
            return math.inf
    elif now.progress != marks["progress"]:
        fall = math.exp(-rain * max(0.0, now.progress - marks["progress"]))
        marks["level"] = now.best + (marks["level"] - now.best) * fall
        marks["progress"] = now.progress
    return max(0.0, float(marks["level"]) - now.cost)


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
