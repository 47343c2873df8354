"""A bound on B's costs as deadlines (Lemma 2), which shows whether it can be met."""

import itertools
import math

import numpy as np

from tempra_plugins.two_agent_max_cost._costs import Costs

_HALVINGS = 60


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
    bound = max(at_least, _nearly_least_bound(costs))
    while jobs := _worst_overrun(costs, bound):
        bound = _last_pays(costs, jobs)
    return bound


def _last_pays(costs: Costs, jobs: list[int]) -> float:
    """One of these jobs ends last among them, and pays at least this."""
    end = costs.end_of(jobs)
    return min(costs.of[job](end) for job in jobs)


def _nearly_least_bound(costs: Costs) -> float:
    """A head start: the exact steps alone can be as many as the jobs.

    Bisection in floats finds the jobs that hold the bound up. Rounding cannot make the answer too
    high, since `_last_pays` is exact and true of any jobs.
    """
    jobs = costs.jobs_of("B")
    if not (jobs and all(costs.pieces[job] for job in jobs)):
        return -math.inf
    unit, end = costs.ticks_per_unit, costs.end_of(jobs)
    pieces = [piece for job in jobs for piece in costs.pieces[job]]
    starts, base, slopes = np.array(
        [(p.start / unit, float(p.cost), float(p.slope * unit)) for p in pieces]
    ).T
    firsts = np.cumsum([0, *(len(costs.pieces[job]) for job in jobs[:-1])])
    opens, closes = starts.copy(), np.roll(starts, -1)
    opens[firsts], closes[firsts - 1] = -math.inf, math.inf
    times = np.array([costs.times[job] / unit for job in jobs])
    delays = costs.step / unit * np.arange(1, len(jobs) + 1)
    low, high = _last_pays(costs, jobs), max(costs.of[job](end) for job in jobs)
    crowded = np.arange(len(jobs))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        with np.errstate(all="ignore"):
            level = np.where(base <= middle, math.inf, -math.inf)
            lasts = np.where(slopes > 0, starts + (middle - base) / slopes, level)
        lasts = np.where(lasts >= opens, np.minimum(lasts, closes), -math.inf)
        deadlines = np.maximum.reduceat(lasts, firsts)
        order = np.argsort(deadlines)
        overruns = np.cumsum(times[order] + delays) - deadlines[order]
        if overruns.max() > 0:
            low, crowded = middle, order[: overruns.argmax() + 1]
        else:
            high = middle
    return _last_pays(costs, [jobs[index] for index in crowded])
