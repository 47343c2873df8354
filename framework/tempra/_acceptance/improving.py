"""Descent. Equal moves are taken too, so that plateaus can be crossed."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._components import Acceptance
from tempra._engine.machine import Now


@kernel
def _tolerance(params: Any, now: Now, rng: Any) -> float:
    return 0.0


IMPROVING = Acceptance(
    "improving",
    tolerance=_tolerance,
    uses_temperature=False,
    help="Take only moves that are no worse.",
)
