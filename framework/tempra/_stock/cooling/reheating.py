"""Several geometric sweeps down to T_end, each starting cooler than the one before."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._contracts.parameters import Parameter
from tempra._stock.cooling.ends import ENDS, fall


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    sweep = min(int(progress * params.sweeps), params.sweeps - 1)
    within = progress * params.sweeps - sweep
    peak = max(params.reheat ** float(sweep), fall(params))
    return float(params.T0 * peak * (fall(params) / peak) ** within)


REHEATING = Cooling(
    "reheating",
    _temperature,
    help="Cool geometrically several times.",
    parameters=[
        *ENDS,
        Parameter("sweeps", 4, "How many times to cool.", low=1, tune=(2, 50), log=True),
        Parameter("reheat", 0.7, "Each peak over the one before.", low=0, high=1, tune=(0.3, 1)),
    ],
)
