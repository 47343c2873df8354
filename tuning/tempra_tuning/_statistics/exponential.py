"""Homogeneity of exponential means and subset selection.

Chen, Shan and Wang (2014), Discrete Dynamics in Nature and Society, article 701074.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempra_tuning._statistics.ranks import ALPHA, Floats

_DRAWS = 50_000
_BATCHES, _SHUFFLES, _MOST_ROWS = 4, 500, 200


class Selection(NamedTuple):
    """`ratios` are the means over their geometric mean; `largest` indexes those at `critical` or
    above. Equal means are rejected if there is one."""

    ratios: list[float]
    critical: float
    largest: list[int]


def select_largest(means: Sequence[float], sizes: Sequence[int], alpha: float = ALPHA) -> Selection:
    """The paper's rule, with (8) and (11), for two or more samples.

    Its logistic approximation is too hopeful for small samples, which get the true quantile.
    """
    k, inverse = len(means), 1 / np.array(sizes, dtype=float)
    variances = ((k - 1) ** 2 * inverse + inverse.sum() - inverse) / k**2
    biases = (inverse.mean() - inverse) / 2
    spread = math.sqrt(3 * variances.max()) / math.pi
    critical = math.exp(spread * math.log(k / alpha - 1) + biases.max())
    critical = max(critical, _simulated_critical(tuple(sizes), alpha))
    ratios = np.exp(np.log(means) - np.log(means).mean())
    return Selection(ratios.tolist(), critical, np.flatnonzero(ratios >= critical).tolist())


@functools.lru_cache(maxsize=256)
def _simulated_critical(sizes: tuple[int, ...], alpha: float) -> float:
    """Under equal means, the ratios do not depend on that mean."""
    logs = np.log(np.random.default_rng(0).gamma(sizes, size=(_DRAWS, len(sizes))) / sizes)
    return math.exp(np.quantile(logs.max(axis=1) - logs.mean(axis=1), 1 - alpha))


def shuffled_critical(spent: Floats, hits: Floats) -> float:
    """A ratio that chance reaches at most one time in 20, however the times are distributed.

    The columns are the samples. They are shuffled within each row, which holds paired runs.
    """
    groups = np.arange(len(spent)) % _MOST_ROWS
    merged = np.zeros((2, groups.max() + 1, spent.shape[1]))
    for whole, part in zip(merged, (spent, hits), strict=True):
        np.add.at(whole, groups, part)
    rng, largest = np.random.default_rng(0), []
    rows, columns = np.indices(merged.shape[1:])
    for _ in range(_BATCHES):
        orders = rng.permuted(np.tile(columns, (_SHUFFLES, 1, 1)), axis=2)
        times, counts = merged[:, rows, orders].sum(axis=2)
        logs = np.ma.log(np.ma.divide(times, counts))  # masked for a sample with no hit
        largest.append((logs.max(axis=1) - logs.mean(axis=1)).filled(0))
    return math.exp(np.quantile(largest, 1 - ALPHA, method="higher") + 1e-9)


def sample_size(k: int, ratio: float, power: float, alpha: float = ALPHA) -> int:
    """The size of each of k samples that selects, with that power, a mean at that ratio.

    This solves (17) for n. The paper's (14) has sqrt(3) / pi on the wrong side.
    """
    logits = math.log(k / alpha - 1) + math.log(power / (1 - power))
    return math.ceil((k - 1) / k * 3 * (logits / (math.pi * math.log(ratio))) ** 2)
