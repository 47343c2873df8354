"""T = T0 (T_end / T0)^progress (Kirkpatrick et al., 1983)."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._stock.cooling.ends import ENDS, fall


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    return float(params.T0 * fall(params) ** progress)


GEOMETRIC = Cooling("geometric", _temperature, help="Fall by a constant factor.", parameters=ENDS)
