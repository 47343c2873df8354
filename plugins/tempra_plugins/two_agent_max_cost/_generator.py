"""Random instances. The paper has no experiment, so the ranges are our own."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.two_agent_max_cost._costs import Costs
from tempra_plugins.two_agent_max_cost._deadlines import least_bound
from tempra_plugins.two_agent_max_cost._schema import KINDS, MOST_JOBS, TwoAgentMaxCost

PARAMETERS = (
    tempra.Parameter("n", 20, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("pro", 0.5, "Agent B's share of the jobs.", low=0, high=1),
    tempra.Parameter("b", 0.5, "What each position adds to a job's time.", low=-1, high=1000),
    tempra.Parameter("cost", "tardiness", "The kind of cost.", choices=KINDS),
    tempra.Parameter("alpha", 0.5, "How loose the bound is.", low=0, high=1),
)


def generate(
    rng: np.random.Generator, n: int, pro: float, b: float, cost: str, alpha: float
) -> dict[str, Any]:
    # With a negative b, every time stays positive at the last position.
    times = rng.integers(1, 100, size=n, endpoint=True) + int(np.ceil(max(-b, 0) * n))
    is_b = rng.permutation(n) < round(pro * n)
    makespan = int(times.sum() + b * n * (n + 1) / 2)
    jobs, breakpoints = [], []
    for number, (time, of_b) in enumerate(zip(times.tolist(), is_b, strict=True), 1):
        job = {"id": str(number), "agent": "B" if of_b else "A", "processing_time": time}
        due, weight = int(rng.integers(makespan // 2 + 1)), int(rng.integers(1, 11))
        jobs.append(job | {"due_date": due, "weight": weight})
        if cost == "table":
            moments = due + np.cumsum([0, *rng.integers(1, makespan // 4 + 2, size=2)])
            values = np.cumsum([0, *rng.integers(1, 100, size=2)])
            breakpoints += [
                {"job": str(number), "time": moment, "cost": value}
                for moment, value in zip(moments.tolist(), values.tolist(), strict=True)
            ]
    raw = {"jobs": jobs, "breakpoints": breakpoints, "b": b, "cost": cost}
    if not is_b.any():
        return raw
    costs = Costs(TwoAgentMaxCost.model_validate(raw))
    least, end = least_bound(costs), costs.end_of(range(n))
    # From B's least cost up to what it must pay if one of its jobs goes last.
    loose = max(least, min(costs.of[job](end) for job in costs.jobs_of("B")))
    return raw | {"bound": least + alpha * (loose - least)}
