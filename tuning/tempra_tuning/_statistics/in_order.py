"""Scores of objectives that rank in order, brought into a form for tests that need only ranks.

No objective is weighed against another. A single objective passes through as it is.
"""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from tempra_tuning._statistics.ranks import Floats, padded, to_digits, with_failures_last


def scores(gaps: Sequence[Floats]) -> Floats:
    """By (instance, algorithm, objective), from each instance's gaps by (objective, algorithm,
    seed). An instance with fewer objectives ties in the rest."""
    layers = (
        [each[index] if index < len(each) else np.zeros_like(each[0]) for each in gaps]
        for index in range(max(map(len, gaps)))
    )
    return np.stack([with_failures_last(padded(layer)) for layer in layers], axis=-1)


def places(scores: Floats) -> Floats:
    """The ranks within each row, where a later objective settles the ties of those before it."""
    found = np.zeros(scores.shape[:2])
    for layer in np.moveaxis(scores, -1, 0):
        found = stats.rankdata(found * (1 + layer.shape[1]) + stats.rankdata(layer, axis=1), axis=1)
    return found


def leads(differences: Floats) -> Floats:
    """A signed size for each row: any lead in an objective is greater than all in later ones."""
    if differences.shape[1] == 1:
        return differences[:, 0]
    rounded = to_digits(differences, 9)
    deciding = (rounded != 0).argmax(axis=1)
    lead = rounded[np.arange(len(rounded)), deciding]
    sizes = places(np.stack([-deciding, np.abs(lead)], axis=-1)[None])[0]
    return np.asarray(np.sign(lead) * sizes)


def mean_gap(gaps: Sequence[Floats], objective: int, algorithm: int) -> float | None:
    """Over instances, of the mean over the runs that found a solution."""
    rows = (each[objective, algorithm] for each in gaps if objective < len(each))
    means = [np.nanmean(row) for row in rows if not np.isnan(row).all()]
    return float(np.mean(means)) if means else None
