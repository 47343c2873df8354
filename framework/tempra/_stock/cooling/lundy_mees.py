"""T becomes T / (1 + beta T) (Lundy and Mees, 1986), with the beta that ends at T_end."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._stock.cooling.ends import ENDS, fall


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    return float(params.T0 / (1.0 + progress * (1.0 / fall(params) - 1.0)))


LUNDY_MEES = Cooling(
    "lundy-mees", _temperature, help="1 / T grows by a constant amount.", parameters=ENDS
)
