"""Paired tests and intervals. A row of every array is an instance, and lower is better."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

ALPHA = 0.05
# With fewer pairs than this, no two-sided signed-rank test can reach ALPHA.
FEWEST_PAIRS = 6
Floats = NDArray[np.float64]
_RESAMPLES = 2000
_MOST_EXACT = 300
_SHUFFLES, _MOST_SHUFFLED, _BEYOND_DOUBT = 9999, 300, 1e-3


def to_digits(values: Any, digits: int) -> Floats:
    """Rounded to significant digits, so that ties survive arithmetic and no small value is lost."""
    rounded = [float(f"{value:.{digits}g}") for value in np.ravel(values).tolist()]
    return np.reshape(rounded, np.shape(values)) + 0.0


def friedman(scores: Floats) -> float | None:
    """The p-value of 'all columns rank alike', or None with under 3 columns or 2 rows."""
    rows, columns = scores.shape
    if columns < 3 or rows < 2:
        return None
    if (scores == scores[:, :1]).all():
        return 1.0
    p = float(stats.friedmanchisquare(*scores.T).pvalue)
    if p < _BEYOND_DOUBT or scores.size > _MOST_SHUFFLED:
        return p
    # With few rows or many ties, the chi-squared approximation can be too hopeful.
    places = stats.rankdata(scores, axis=1)
    shuffled = np.random.default_rng(0).permuted(np.tile(places, (_SHUFFLES, 1, 1)), axis=2)
    spreads = (shuffled.sum(axis=1) ** 2).sum(axis=1)
    return float((1 + np.sum(spreads >= np.sum(places.sum(axis=0) ** 2))) / (1 + _SHUFFLES))


def wilcoxon(differences: Floats) -> tuple[float, float]:
    """The two-sided signed-rank p-value, and the rank-biserial correlation from -1 to 1.

    The correlation is positive where the differences tend to be. Zeros are left out.
    """
    differences = to_digits(differences, 9)
    differences = differences[differences != 0]
    if not len(differences):
        return 1.0, 0.0
    ranks = stats.rankdata(np.abs(differences))
    signed = np.sign(differences) @ ranks
    p = _exact(ranks, signed) if len(ranks) <= _MOST_EXACT else _approximate(ranks, signed)
    return float(p), float(signed / ranks.sum())


def _exact(ranks: Floats, signed: float) -> float:
    """The chance of as large a sum under random signs. scipy's is exact only without ties."""
    halves = np.rint(2 * ranks).astype(int)
    chances = np.zeros(halves.sum() + 1)  # of each sum of the positive ranks, in halves
    chances[0] = 1.0
    for rank in halves:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    sums = np.arange(len(chances)) - halves.sum() / 2
    return min(1.0, float(chances[np.abs(sums) >= abs(signed)].sum()))


def _approximate(ranks: Floats, signed: float) -> float:
    """Normal, with a correction for continuity that is wide enough if all ranks are tied."""
    return min(1.0, 2 * stats.norm.sf((abs(signed) - ranks.min()) / np.sqrt(ranks @ ranks)))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values, adjusted for there being several (Holm, 1979)."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.array(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(1.0, np.maximum.accumulate(scaled))
    return adjusted.tolist()


def mean_interval(values: Any) -> list[float] | None:
    """The 95 % percentile bootstrap interval of the mean, or None for under two values."""
    values = np.asarray(values, dtype=float)
    if len(values) < 2:
        return None
    if np.ptp(values) == 0:
        return [float(values[0])] * 2
    result = stats.bootstrap(
        (values,),
        np.mean,
        n_resamples=_RESAMPLES,
        batch=max(1, 10**6 // len(values)),
        method="percentile",
        rng=np.random.default_rng(0),
    )
    return [float(end) for end in result.confidence_interval]


def fewest_instances(algorithms: int) -> int:
    """With fewer, no pair of that many algorithms can differ significantly."""
    # The least p-value of n instances is 2 / 2**n, and Holm multiplies it by the count of pairs.
    return max(FEWEST_PAIRS, int(np.log2(max(algorithms * (algorithms - 1), 1) / ALPHA)) + 1)


def padded(gaps: Sequence[Floats]) -> Floats:
    """Each instance's gaps by algorithm and seed, as one array although their seeds may differ.

    Padding counts as a failure for every algorithm alike, so it changes no difference.
    """
    whole = np.full((len(gaps), len(gaps[0]), max(each.shape[1] for each in gaps)), np.nan)
    for row, each in zip(whole, gaps, strict=True):
        row[:, : each.shape[1]] = each
    return whole


def with_failures_last(gaps: Floats) -> Floats:
    """Scores from gaps by (instance, algorithm, seed), where NaN marks a run with no solution.

    Fewer such runs always score better; among equals, the mean gap of the other runs decides.
    """
    solved = ~np.isnan(gaps)
    counts = solved.sum(axis=-1)
    means = np.nansum(gaps, axis=-1) / np.maximum(counts, 1)
    penalty = 2 * np.abs(means).max(initial=0) + 1
    return to_digits(means + (gaps.shape[-1] - counts) * penalty, 12)
