"""Descent. Equal moves are taken too, so that plateaus can be crossed."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._engine.interpreted import uniform_draws


@uniform_draws
@kernel
def _tolerance(params: Any, now: Now, rng: Any) -> float:
    return 0.0


IMPROVING = Acceptance(
    "improving",
    tolerance=_tolerance,
    uses_temperature=False,
    help="Take only moves that are no worse.",
)
