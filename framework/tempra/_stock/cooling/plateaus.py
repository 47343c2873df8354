"""Step s holds T = T0 rate^s for plateau x growth^s moves, until T falls under T_end.

Under a budget other than its own length, the whole staircase is stretched to fit.
"""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._contracts.parameters import Parameter
from tempra._stock.cooling.ends import ENDS, fall

_MOST_MOVES = 1e15


@kernel
def _steps(params: Any) -> int:
    return int(math.log(fall(params)) / math.log(params.rate) + 1e-9) + 1


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    steps = _steps(params)
    step = progress * steps
    if params.growth > 1.0 and progress > 0.0:
        # Solves (growth^step - 1) / (growth^steps - 1) = progress without overflowing.
        slope = math.log(params.growth)
        step = steps + math.log(progress + (1.0 - progress) * math.exp(-steps * slope)) / slope
    return float(params.T0 * params.rate ** float(min(int(step + 1e-9), steps - 1)))


def _length(params: Any) -> int | None:
    if math.isnan(params.T0) or math.isnan(params.T_end):
        return None
    steps = _steps(params)
    if params.growth == 1.0:
        return int(min(params.plateau * steps, _MOST_MOVES))
    widening = math.expm1(min(steps * math.log(params.growth), 100.0)) / (params.growth - 1.0)
    return round(min(params.plateau * widening, _MOST_MOVES))


PLATEAUS = Cooling(
    "plateaus",
    _temperature,
    every_move=True,
    length=_length,
    help="Hold each temperature for a stretch of moves; the stretches grow.",
    parameters=[
        *ENDS,
        Parameter(
            "rate",
            0.9,
            "The fall from one step to the next.",
            low=1e-6,
            high=0.999999,
            tune=(0.5, 0.99),
        ),
        Parameter(
            "plateau",
            100,
            "Moves at the first temperature, when no budget is given.",
            low=1,
            tune=(10, 1000),
            log=True,
            on_request=True,
        ),
        Parameter(
            "growth", 1.02, "Each stretch over the one before.", low=1, high=100, tune=(1, 1.3)
        ),
    ],
)
