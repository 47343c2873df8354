"""Great deluge (Dueck, 1993): take a move if its cost is under a level that only falls.

The level starts at the first cost. Its height above the best cost shrinks by exp(-rain) over the
budget, so no rate has to be given in the objective's units.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._compiler.marks import kernel
from tempra._components import Acceptance
from tempra._engine.machine import Now
from tempra._parameters import Parameter


class _Water(NamedTuple):
    rain: float
    level: Any
    progress: Any


def _setup(params: Any, run: Any) -> _Water:
    return _Water(params.rain, np.full(1, math.nan), np.zeros(1))


@kernel
def _tolerance(params: _Water, now: Now, rng: Any) -> float:
    rain, level, progress = params
    if math.isnan(level[0]):
        level[0] = now.cost
    if now.progress != progress[0]:
        fall = math.exp(-rain * max(0.0, now.progress - progress[0]))
        level[0] = now.best + (level[0] - now.best) * fall
        progress[0] = now.progress
    return max(0.0, float(level[0]) - now.cost)


GREAT_DELUGE = Acceptance(
    "great-deluge",
    tolerance=_tolerance,
    setup=_setup,
    uses_temperature=False,
    help="Take a move whose cost is under a falling level.",
    parameters=[
        Parameter("rain", 30.0, "How fast the level falls.", low=0, tune=(3, 300), log=True)
    ],
)
