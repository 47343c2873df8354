"""Correlation, then stepwise regression with standardised coefficients.

The method of Duan, Chou and Cheng, Discrete Dynamics in Nature and Society, article 851492.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import stats

from tempra_tuning._statistics.ranks import Floats

_ENTER, _LEAVE = 0.05, 0.10
_SPARE_ROWS = 2


class Term(NamedTuple):
    """A standardised coefficient and its t test."""

    beta: float
    t: float
    p_value: float


def correlation(x: Floats, y: Floats) -> tuple[float, float] | None:
    """Spearman's coefficient and its p-value, or None where either side does not vary."""
    if len(x) < 4 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return None
    result = stats.spearmanr(x, y)
    return float(result.statistic), float(result.pvalue)


def stepwise(factors: Mapping[str, Floats], response: Floats) -> tuple[dict[str, Term], float]:
    """The terms that stay in the model, and its R squared."""
    if len(response) < 2 or np.ptp(response) == 0:
        return {}, 0.0
    y = stats.zscore(response)
    columns = {name: stats.zscore(x) for name, x in factors.items() if np.ptp(x) > 1e-12}
    model: dict[str, Term] = {}
    explained = 0.0
    for _ in range(2 * len(columns)):
        if len(y) - len(model) - 2 < _SPARE_ROWS or explained > 1 - 1e-10:
            break
        fits = {name: _fit(columns, [*model, name], y) for name in columns if name not in model}
        entering = {
            name: fit for name, fit in fits.items() if fit and fit[0][name].p_value < _ENTER
        }
        if not entering:
            break
        model, explained = max(entering.values(), key=lambda fit: fit[1])
        weakest = max(model, key=lambda name: model[name].p_value)
        if model[weakest].p_value > _LEAVE:
            smaller = _fit(columns, [name for name in model if name != weakest], y)
            model, explained = smaller or (model, explained)
    return model, explained


def _fit(
    columns: Mapping[str, Floats], names: list[str], y: Floats
) -> tuple[dict[str, Term], float] | None:
    """Least squares on centred columns; None if they are collinear."""
    x = np.column_stack([columns[name] for name in names])
    betas, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-6)
    if rank < len(names):
        return None
    freedom = len(y) - len(names) - 1
    residual = max(float(np.sum((y - x @ betas) ** 2)), 1e-20)
    t = betas / np.sqrt(residual / freedom * np.diag(np.linalg.inv(x.T @ x)))
    terms = map(Term, betas.tolist(), t.tolist(), (2 * stats.t.sf(np.abs(t), freedom)).tolist())
    return dict(zip(names, terms, strict=True)), 1 - residual / len(y)
