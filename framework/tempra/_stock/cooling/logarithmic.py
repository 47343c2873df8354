"""T = T0 / (1 + c log(1 + k)) over 1,000 steps k, with the c that ends at T_end."""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Cooling
from tempra._stock.cooling.ends import ENDS, fall


@kernel
def _temperature(params: Any, progress: float, iteration: int) -> float:
    share = math.log(1.0 + 1000.0 * progress) / math.log(1001.0)
    return float(params.T0 / (1.0 + share * (1.0 / fall(params) - 1.0)))


LOGARITHMIC = Cooling(
    "logarithmic", _temperature, help="1 / T grows with the logarithm of progress.", parameters=ENDS
)
