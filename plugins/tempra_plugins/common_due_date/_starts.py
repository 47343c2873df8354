"""Choices of early jobs that fit before the due date."""

from typing import Any

import numpy as np

from tempra_plugins.common_due_date._model import EARLY, TARDY, Data
from tempra_plugins.common_due_date._schema import CommonDueDate


def early_while_they_fit(data: Data, candidates: Any) -> Any:
    sides = np.full(len(data.times), TARDY, np.int64)
    sides[candidates[np.cumsum(data.times[candidates]) <= data.room]] = EARLY
    return sides


def cheap_to_hold_first(instance: CommonDueDate, data: Data, rng: Any) -> Any:
    """Make early the jobs that cost less so than tardy, those with the best ratio first."""
    early, tardy = data.weights[EARLY], data.weights[TARDY]
    candidates = np.flatnonzero(early < tardy)
    ratios = early[candidates] / tardy[candidates]
    return early_while_they_fit(data, candidates[np.argsort(ratios, kind="stable")])
