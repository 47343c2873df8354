"""Acceptance of a whole round's result, for algorithms whose step is more than one move."""

import math
from typing import Any

from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Acceptance, Cooling
from tempra._contracts.moments import Now
from tempra._engine.engine import NO_COOLING
from tempra._engine.run import Run

INFINITY = math.inf


def cooling_of(run: Run) -> Cooling:
    """The run's cooling. A rule that needs no temperature has none, and gets 0."""
    return run.components.get("cooling", [NO_COOLING])[0]


def verdict_of(rule: Acceptance) -> Routine:
    """`takes(params, now, cost, rng)`: whether to go from `now.cost` to `cost`."""
    accept: Any = rule.accept
    tolerance: Any = rule.tolerance

    def within_tolerance(params: Any, now: Now, delta: float, rng: Any) -> bool:
        return delta <= tolerance(params, now, rng)

    decide = accept or within_tolerance

    def takes(params: Any, now: Now, cost: float, rng: Any) -> bool:
        if now.cost == INFINITY:
            return True
        return cost < INFINITY and decide(params, now, cost - now.cost, rng)

    return kernel(takes) if is_kernel(accept or tolerance) else takes
