"""The V shape as the state: a 1 for each job that ends by the due date, a 0 for each other.

In some best schedule there is no idle time, the early jobs run by falling time / earliness weight
and the tardy ones by rising time / tardiness weight. Either the early jobs end at the due date, or
work starts at 0 and one tardy job, which need not keep that order, straddles the due date.

On either side two jobs cost min(weight x the other's time), whatever the other jobs do. The cache
holds these sums for each job, so a change of side is priced in O(1), but for the straddler.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.common_due_date._schema import CommonDueDate

TARDY, EARLY = 0, 1  # the sides
_TOTALS = np.dtype([("weight", np.int64, 2), ("early_time", np.int64), ("saving", np.int64)])


class Data(NamedTuple):
    times: Any
    weights: Any  # by side and job
    outwards: Any  # by side: the jobs in their order from the due date
    room: int  # the most time that the early jobs may take
    price: int  # of a unit of that time; with a due date to assign it is the due date's cost
    longest_gap: int  # that a job can straddle
    costs: Any  # the cache: what each job adds to each side
    totals: Any  # the cache: one record, with the weight by side


def prepare(instance: CommonDueDate) -> Data:
    jobs = instance.jobs
    times = np.array([job.processing_time for job in jobs], np.int64)
    weights = np.zeros((2, len(jobs)), np.int64)
    weights[TARDY] = [job.tardiness_weight for job in jobs]
    weights[EARLY] = [job.earliness_weight for job in jobs]
    ratios = np.divide(times, weights, out=np.full(weights.shape, np.inf), where=weights > 0)
    given, total = instance.given_due_date, instance.total_time
    return Data(
        times,
        weights,
        np.argsort(ratios, kind="stable"),
        total if given is None else min(given, total),
        instance.due_date_cost or 0,
        0 if given is None or given >= total else int(times.max()),
        np.zeros_like(weights),
        np.zeros(1, _TOTALS),
    )


@tempra.kernel
def most_saved(data: Data, early_time: int, tardy_weight: int, early_weight: int) -> int:
    """What starting at 0 saves if the straddler is the first tardy job anyway."""
    gap = data.room - early_time
    return max(0, gap * (tardy_weight - early_weight)) if gap <= data.longest_gap else 0


@tempra.kernel
def straddle(data: Data, sides: Any, move: Any, gap: int, most: int) -> tuple[int, int]:
    """The saving and the straddler, or 0 and -1, once the two jobs of `move` have changed sides."""
    saving, straddler = 0, -1
    time_before = weight_before = 0
    for rank in range(len(sides)):
        if saving >= most:
            break
        job = data.outwards[TARDY, rank]
        if (sides[job] == TARDY) != (job == move[0] or job == move[1]):
            time, weight = data.times[job], data.weights[TARDY, job]
            saved = most - (time * weight_before - weight * time_before)
            if time >= gap and saved > saving:
                saving, straddler = saved, job
            time_before += time
            weight_before += weight
    return saving, straddler


@tempra.kernel
def _side(data: Data, sides: Any, side: int) -> tuple[int, int, int]:
    """The cost, time and weight of one side, packed against the due date."""
    cost = time = weight = 0
    for rank in range(len(sides)):
        job = data.outwards[side, rank]
        if sides[job] == side:
            own_time, own_weight = data.times[job], data.weights[side, job]
            cost += own_weight * (time + own_time * (side == TARDY))
            time += own_time
            weight += own_weight
    return cost, time, weight


@tempra.kernel
def evaluate(data: Data, sides: Any) -> tuple[int, int, int]:
    """The cost, the early jobs' time and the straddler."""
    tardy_cost, _, tardy_weight = _side(data, sides, TARDY)
    early_cost, time, early_weight = _side(data, sides, EARLY)
    most = most_saved(data, time, tardy_weight, early_weight)
    saving, straddler = straddle(data, sides, (-1, -1), data.room - time, most)
    return tardy_cost + early_cost + data.price * time - saving, time, straddler


@tempra.kernel
def objective(data: Data, sides: Any) -> float:
    cost, time, _ = evaluate(data, sides)
    return cost if time <= data.room else tempra.INFEASIBLE


@tempra.kernel
def note_saving(data: Data, sides: Any) -> None:
    totals = data.totals[0]
    time = totals["early_time"]
    most = most_saved(data, time, totals["weight"][TARDY], totals["weight"][EARLY])
    totals["saving"] = straddle(data, sides, (-1, -1), data.room - time, most)[0]


@tempra.kernel
def refresh(data: Data, sides: Any) -> None:
    totals = data.totals[0]
    for side in range(2):
        _, time, weight_beyond = _side(data, sides, side)
        totals["weight"][side], totals["early_time"] = weight_beyond, time
        time_within = 0
        for rank in range(len(sides)):
            job = data.outwards[side, rank]
            time, weight, is_here = data.times[job], data.weights[side, job], sides[job] == side
            weight_beyond -= weight * is_here
            own = data.price if side == EARLY else weight
            data.costs[side, job] = weight * time_within + time * (weight_beyond + own)
            time_within += time * is_here
    note_saving(data, sides)
