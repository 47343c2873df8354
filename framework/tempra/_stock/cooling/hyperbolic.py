"""T = delta / k at the k-th move (Ben-Arieh and Maimon, 1992). It ignores the budget."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._contracts.parameters import Parameter


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    return float(params.delta / (iteration + 1))


HYPERBOLIC = Cooling(
    "hyperbolic",
    _temperature,
    every_move=True,
    help="delta / k at the k-th move.",
    parameters=[
        Parameter("delta", 6.0, "The first temperature.", low=0, tune=(1, 1e6), log=True),
    ],
)
