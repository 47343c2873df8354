"""Random instances. The paper has no experiment, so the ranges are our own."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.resource_release._schema import MOST_JOBS

PARAMETERS = (
    tempra.Parameter("n", 20, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("pro", 0.5, "Agent B's share of the jobs.", low=0, high=1),
    tempra.Parameter("slack", 0.1, "The bound's excess over the least that works.", low=0, high=10),
)


def generate(rng: np.random.Generator, n: int, pro: float, slack: float) -> dict[str, Any]:
    times = rng.integers(1, 100, size=n, endpoint=True)
    is_b = rng.permutation(n) < round(pro * n)
    releases = rng.integers(0, times[is_b].sum(), size=n, endpoint=True)
    latest_first = np.flatnonzero(is_b)[np.argsort(-releases[is_b])]
    least = (releases[latest_first] + np.cumsum(times[latest_first])).max(initial=1)
    bound = round(int(least) * (1 + slack))
    jobs = []
    for number, (time, release, b) in enumerate(zip(times, releases, is_b, strict=True), 1):
        job = {"id": str(number), "agent": "B" if b else "A", "processing_time": int(time)}
        jobs.append(job | {"release_time": int(release)} if b else job)
    # The intercept lets the same instance be solved with the linear function.
    return {"jobs": jobs, "bound": bound, "intercept": bound + int(times[~is_b].sum())}
