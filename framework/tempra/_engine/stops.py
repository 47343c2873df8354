"""Why a run ends, and how much work fits in before the next look."""

import math

from tempra._engine.budget import Budget
from tempra._engine.incumbent import Incumbent

_SLICE_SECONDS = 0.02
_SHORTEST_SLICE = 0.0005


def reason_to_stop(budget: Budget, best: Incumbent, iterations: int, seconds: float) -> str | None:
    """The first limit that is reached, as results name it."""
    bound = None if len(best.objectives) > 1 else best.bound  # it settles only the first
    for reason, mark in (("bound", bound), ("target", budget.target)):
        if best.reaches(mark):
            return reason
    if budget.iterations is not None and iterations >= budget.iterations:
        return "iterations"
    if budget.patience and iterations - best.improved_at >= budget.patience:
        return "no-improvement"
    return "time" if budget.time is not None and seconds >= budget.time else None


def slice_seconds(budget: Budget) -> float:
    """How long a slice should take."""
    return min(_SLICE_SECONDS, max(_SHORTEST_SLICE, (budget.time or math.inf) / 100))


def room(budget: Budget, best: Incumbent, iterations: int, seconds: float, end: float) -> float:
    """The iterations that are left before a limit, or before progress reaches `end`."""
    most = math.inf
    if budget.iterations is not None:
        most = budget.iterations - iterations
    if budget.patience:
        most = min(most, best.improved_at + budget.patience - iterations)
    if span := budget.span(iterations, seconds):
        return min(most, span[0] + math.ceil(end * span[1]) - iterations)
    return 0 if budget.clock(seconds) >= end and end < 1 else most
