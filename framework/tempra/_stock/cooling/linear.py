"""T = T0 + (T_end - T0) progress."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._stock.cooling.ends import ENDS


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    return float(params.T0 * (1.0 - progress) + params.T_end * progress)


LINEAR = Cooling("linear", _temperature, help="Fall by a constant amount.", parameters=ENDS)
