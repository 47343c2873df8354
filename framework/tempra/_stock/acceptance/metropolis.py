"""Take a worsening with probability exp(-delta / T) (Metropolis et al., 1953)."""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._engine.interpreted import uniform_draws

# exp(-37) is below the least positive number that the generator draws.
_HOPELESS = 37.0


@uniform_draws
@kernel
def _accept(params: Any, now: Now, delta: float, rng: Any) -> bool:
    if delta <= 0.0:
        return True
    if not delta < _HOPELESS * now.temperature:
        return False
    ratio = delta / now.temperature
    draw: float = rng.random()
    # 1 + x + x^2 / 2 <= exp(x), so most rejections need no exponential.
    return draw * (1.0 + ratio * (1.0 + 0.5 * ratio)) < 1.0 and draw < math.exp(-ratio)


@uniform_draws
@kernel
def _tolerance(params: Any, now: Now, rng: Any) -> float:
    if now.temperature == math.inf:
        return math.inf
    return -now.temperature * math.log(1.0 - rng.random())


METROPOLIS = Acceptance(
    "metropolis",
    _accept,
    tolerance=_tolerance,
    hopeless=_HOPELESS,
    help="Take a worsening with probability exp(-delta / T).",
)
