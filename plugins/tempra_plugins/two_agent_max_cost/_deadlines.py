"""A bound on B's costs as deadlines (Lemma 2), which shows whether it can be met."""

import itertools
import math

from tempra_plugins.two_agent_max_cost._costs import Costs


def deadlines_of_b(costs: Costs, bound: float | None) -> dict[int, int]:
    """The last tick at which each of B's jobs is within the bound, up to the makespan."""
    makespan = costs.end_of(range(len(costs.times)))
    deadlines = dict.fromkeys(costs.jobs_of("B"), makespan)
    if bound is None:
        return deadlines
    for job in deadlines:
        cost, within, beyond = costs.of[job], costs.duration(job, 1) - 1, makespan + 1
        while beyond - within > 1:  # not `bisect`, whose positions must fit in 64 bits
            middle = (within + beyond) // 2
            within, beyond = (middle, beyond) if cost(middle) <= bound else (within, middle)
        deadlines[job] = within
    return deadlines


def _worst_overrun(costs: Costs, bound: float) -> list[int]:
    """The jobs that overrun their deadlines most when they go first; none if the bound works."""
    deadlines = deadlines_of_b(costs, bound)
    jobs = sorted(deadlines, key=deadlines.__getitem__)
    ends = itertools.accumulate(map(costs.duration, jobs, itertools.count(1)))
    overruns = [0, *(end - deadlines[job] for job, end in zip(jobs, ends, strict=True))]
    return jobs[: overruns.index(max(overruns))]


def least_bound(costs: Costs, at_least: float = -math.inf) -> float:
    """The least bound that works, from `at_least` up."""
    bound = at_least
    while jobs := _worst_overrun(costs, bound):
        # One of these jobs ends last among them, and pays at least this.
        end = costs.end_of(jobs)
        bound = min(costs.of[job](end) for job in jobs)
    return bound
