"""A guide that sums several objectives, with weights that change during the run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Weighing:
    """How a model keeps its one `guide` and its deltas. Each function takes the run's `data`.

    - `weigh(data, weights)` sets the weights of the objectives, as costs.
    - `value(data, state)`, a kernel, is the current state's weighted sum, minimised.
    - `rounding(data)` gives how far each objective may be off, being a running sum.
    """

    weigh: Callable[[Any, Sequence[float]], None]
    value: Callable[[Any, Any], float]
    rounding: Callable[[Any], Sequence[float]]
