"""Correlation, then stepwise regression with standardised coefficients.

The method of Duan, Chou and Cheng, Discrete Dynamics in Nature and Society, article 851492.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

from tempra_tuning._statistics.ranks import ALPHA, Floats

_SPARE_ROWS = 2


class Term(NamedTuple):
    """A standardised coefficient and its t test."""

    beta: float
    t: float
    p_value: float


def correlation(x: Floats, y: Floats, means: int = 1) -> Term | None:
    """Of two columns that have had that many `means` taken out. None where one does not vary."""
    if len(x) - means <= _SPARE_ROWS or np.ptp(x) < 1e-12 or np.ptp(y) < 1e-12:
        return None
    fit = _fit({"x": stats.zscore(x)}, ["x"], stats.zscore(y), means)
    return fit and fit[0]["x"]


def stepwise(
    factors: Mapping[str, Floats], response: Floats, enter: float = ALPHA, means: int = 1
) -> tuple[dict[str, Term], float]:
    """The terms that stay in the model, and its R squared.

    A term comes in below the p-value `enter`, and leaves above twice that. `means` is how many
    groups the rows were centred in.
    """
    if len(response) < 2 or np.ptp(response) == 0:
        return {}, 0.0
    y = stats.zscore(response)
    columns = {name: stats.zscore(x) for name, x in factors.items() if np.ptp(x) > 1e-12}
    model: dict[str, Term] = {}
    explained = 0.0
    for _ in range(2 * len(columns)):
        if len(y) - len(model) - 1 - means < _SPARE_ROWS or explained > 1 - 1e-10:
            break
        fits = {
            name: _fit(columns, [*model, name], y, means) for name in columns if name not in model
        }
        entering = {name: fit for name, fit in fits.items() if fit and fit[0][name].p_value < enter}
        if not entering:
            break
        model, explained = max(entering.values(), key=lambda fit: fit[1])
        weakest = max(model, key=lambda name: model[name].p_value)
        if model[weakest].p_value > 2 * enter:
            smaller = _fit(columns, [name for name in model if name != weakest], y, means)
            model, explained = smaller or (model, explained)
    return model, explained


def _fit(
    columns: Mapping[str, Floats], names: list[str], y: Floats, means: int
) -> tuple[dict[str, Term], float] | None:
    """Least squares on centred columns; None if they are collinear."""
    x = np.column_stack([columns[name] for name in names])
    betas, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-6)
    if rank < len(names):
        return None
    freedom = len(y) - len(names) - means
    residual = max(float(np.sum((y - x @ betas) ** 2)), 1e-20)
    t = betas / np.sqrt(residual / freedom * np.diag(np.linalg.inv(x.T @ x)))
    terms = map(Term, betas.tolist(), t.tolist(), (2 * stats.t.sf(np.abs(t), freedom)).tolist())
    return dict(zip(names, terms, strict=True)), 1 - residual / len(y)
