"""Threshold accepting (Dueck and Scheuer, 1990): take a move if delta <= T."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._components import Acceptance
from tempra._engine.machine import Now


@kernel
def _tolerance(params: Any, now: Now, rng: Any) -> float:
    return now.temperature


THRESHOLD = Acceptance(
    "threshold", tolerance=_tolerance, help="Take a worsening of at most the temperature."
)
