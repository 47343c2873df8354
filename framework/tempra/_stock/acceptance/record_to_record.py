"""Record-to-record travel (Dueck, 1993): take a move if cost + delta <= best + deviation.

The deviation is a multiple of the temperature, so it follows the objective's scale and shrinks.
"""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._contracts.parameters import Parameter
from tempra._engine.interpreted import uniform_draws


@uniform_draws
@kernel
def _tolerance(params: Any, now: Now, rng: Any) -> float:
    deviation: float = params.deviation * now.temperature
    return max(0.0, now.best + deviation - now.cost)


RECORD_TO_RECORD = Acceptance(
    "record-to-record",
    tolerance=_tolerance,
    help="Take a move that stays within a deviation of the best cost.",
    parameters=[
        Parameter(
            "deviation", 5.0, "The deviation, in temperatures.", low=0, tune=(0.5, 100), log=True
        )
    ],
)
