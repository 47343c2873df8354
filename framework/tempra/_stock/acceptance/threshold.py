"""Threshold accepting (Dueck and Scheuer, 1990): take a move if delta <= T."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._engine.interpreted import uniform_draws


@uniform_draws
@kernel
def _tolerance(params: Any, now: Now, rng: Any) -> float:
    return now.temperature


THRESHOLD = Acceptance(
    "threshold", tolerance=_tolerance, help="Take a worsening of at most the temperature."
)
