"""The random instances of the paper's section 3."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

import tempra
from tempra_plugins.two_agent._schema import MOST_JOBS

PARAMETERS = (
    tempra.Parameter("n", 12, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("pro", 0.5, "Agent B's share of the jobs.", low=0, high=1),
    tempra.Parameter("alpha", 0.5, "How loose the bound is.", low=0, high=1),
)


def generate(rng: np.random.Generator, n: int, pro: float, alpha: float) -> dict[str, Any]:
    times = rng.integers(1, 100, size=n, endpoint=True)
    is_b = rng.permutation(n) < round(pro * n)
    finishes = np.cumsum([*sorted(times[is_b]), *sorted(times[~is_b])])
    total_b, total_both = int(finishes[: is_b.sum()].sum()), int(finishes.sum())
    strict_bound = total_b + Fraction(str(alpha)) * (total_both - total_b)
    return {
        "jobs": [
            {"id": str(number), "agent": "B" if b else "A", "processing_time": int(time)}
            for number, (time, b) in enumerate(zip(times, is_b, strict=True), 1)
        ],
        # Where the strict bound leaves no schedule (alpha 0, or no A jobs), B's least is allowed.
        "bound": max(math.ceil(strict_bound) - 1, total_b),
    }
