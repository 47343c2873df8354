"""What the moves on a vector know about its entries."""

from typing import Any, NamedTuple

import numpy as np


class Limits(NamedTuple):
    """`free` lists the entries whose limits leave them a choice."""

    low: Any
    high: Any
    free: Any = None  # the default lets older checkpoints lack it


def limits_of(run: Any) -> Limits:
    """The limits of the run's vector."""
    low, high = run.problem.representation.limits(run.instance)
    return Limits(low, high, np.flatnonzero(np.less(low, high)))
