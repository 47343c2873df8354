"""Temperatures from the deltas that a short descent met."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tempra._contracts.components import Cooling
from tempra._engine.machine import SAME_COST, params_of
from tempra._engine.run import Run

SAMPLES = 1024
ENOUGH_SAMPLES = 30
# A stage ends at its share of the budget or its moves. With enough samples it is the last.
STAGES = ((0.05, 3000), (0.1, 10_000), (0.25, 30_000))


def is_needed(params: Any) -> bool:
    """Whether a cooling's params leave the first or the last temperature open."""
    return any(math.isnan(getattr(params, name, 0.0)) for name in ("T0", "T_end"))


def cooling_params(run: Run, cooling: Cooling, calibrate: Callable[[], tuple[float, float]]) -> Any:
    """A cooling's params, with the temperatures that the user left open taken from `calibrate`."""
    params = params_of(cooling, run.params)
    values = params._asdict()
    first, last = values.get("T0", math.inf), values.get("T_end", 0.0)
    for factor, end in (("heat", "T0"), ("chill", "T_end")):
        declared = run._declared.get(factor)
        is_set = declared and factor in values and values[factor] != declared.default
        if declared and is_set and not math.isnan(values.get(end, math.nan)):
            reason = f"{factor} has no effect when {end} is given"
            run._use_instead(reason, **{factor: declared.default})
    if last > first:
        run._use_instead(f"T_end = {last:g} is above T0 = {first:g}", T_end=first)
    if is_needed(params):
        hot, cold = calibrate()
        if math.isnan(first):
            first = max(hot * values.get("heat", 1.0), 0.0 if math.isnan(last) else last)
        if math.isnan(last):
            last = min(cold * values.get("chill", 1.0), first / 2)
    found = {"T0": first, "T_end": min(first, last)}
    found = {name: value for name, value in found.items() if name in values}
    if found:
        run.statistics["temperatures"] = found
    return params._replace(**found)


def temperatures(deltas: Any, cost: float) -> tuple[float, float]:
    """The first and last temperature, from quantiles, which a few huge penalties cannot move.

    At first a worsening of the lower quartile is taken one time in seven; more often if the median
    is far above it, as too cold a start does more harm than too hot a one. At the end one of the
    smallest is taken about one time in 3,000.
    """
    deltas = deltas[np.abs(deltas) > SAME_COST * abs(cost)]
    worsenings = deltas[deltas > 0]
    sizes = np.sort(worsenings if len(worsenings) >= 5 else np.abs(deltas))
    # Rounding error, here and above, would drag the temperatures down by many decades.
    sizes = sizes[sizes > 1e-9 * sizes[len(sizes) // 4]] if len(sizes) else sizes
    if not len(sizes):
        return 1.0, 1e-3
    quartile, median = float(sizes[len(sizes) // 4]), float(sizes[len(sizes) // 2])
    first = min(max(quartile / 2, median / 6), 5 * quartile)
    return first, min(float(sizes[len(sizes) // 100]) / 8, first / 10)
