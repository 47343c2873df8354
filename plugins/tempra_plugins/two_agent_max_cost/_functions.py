"""Cost functions that the user gives from Python."""

import hashlib
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import tempra

CostFunction = Callable[[Any], Any]
STORED_PREFIX = "python:"


def evaluate(function: CostFunction, time: float, job: str) -> float:
    """The function's value. A whole time is passed as an int."""
    time = int(time) if time.is_integer() else time
    try:
        value = float(function(time))
    except Exception as error:
        raise tempra.InputError(
            f"the cost function of job '{job}' fails at time {time}: {error!r}."
        ) from error
    if not math.isfinite(value):
        raise tempra.InputError(f"the cost of job '{job}' at time {time} is {value}, not finite.")
    return value


def require_rising(function: CostFunction, times: Sequence[float], job: str) -> None:
    """Refuse a function that is seen to fall: the exact methods would be wrong about it."""
    points = [(time, evaluate(function, time, job)) for time in times]
    for (early, more), (late, less) in itertools.pairwise(points):
        if less < more:
            raise tempra.InputError(
                f"the cost of job '{job}' falls from {more:g} at time {early:g} to {less:g} at "
                f"time {late:g}. It must never decrease."
            )


def fingerprint(function: CostFunction, times: Sequence[float], job: str) -> str:
    """What stands for a function in JSON. Made of its values, it is the same in every process."""
    values = [evaluate(function, time, job) for time in times]
    return STORED_PREFIX + hashlib.sha256(repr(values).encode()).hexdigest()[:32]
