"""Homogeneity of exponential means and subset selection.

Chen, Shan and Wang (2014), Discrete Dynamics in Nature and Society, article 701074.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempra_tuning._statistics.ranks import ALPHA


class Selection(NamedTuple):
    """`ratios` are the means over their geometric mean; `largest` indexes those at `critical` or
    above. Equal means are rejected if there is one."""

    ratios: list[float]
    critical: float
    largest: list[int]


def select_largest(means: Sequence[float], sizes: Sequence[int], alpha: float = ALPHA) -> Selection:
    """The paper's rule, with (8) and (11), for two or more samples."""
    k, inverse = len(means), 1 / np.array(sizes, dtype=float)
    variances = ((k - 1) ** 2 * inverse + inverse.sum() - inverse) / k**2
    biases = (inverse.mean() - inverse) / 2
    spread = math.sqrt(3 * variances.max()) / math.pi
    critical = math.exp(spread * math.log(k / alpha - 1) + biases.max())
    ratios = np.exp(np.log(means) - np.log(means).mean())
    return Selection(ratios.tolist(), critical, np.flatnonzero(ratios >= critical).tolist())


def sample_size(k: int, ratio: float, power: float, alpha: float = ALPHA) -> int:
    """The size of each of k samples that selects, with that power, a mean at that ratio.

    This solves (17) for n. The paper's (14) has sqrt(3) / pi on the wrong side.
    """
    logits = math.log(k / alpha - 1) + math.log(power / (1 - power))
    return math.ceil((k - 1) / k * 3 * (logits / (math.pi * math.log(ratio))) ** 2)
