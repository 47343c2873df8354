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
from tempra import toolkit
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
def _most_saved(data: Data, early_time: int, tardy_weight: int, early_weight: int) -> int:
    """What starting at 0 saves if the straddler is the first tardy job anyway."""
    gap = data.room - early_time
    return max(0, gap * (tardy_weight - early_weight)) if gap <= data.longest_gap else 0


@tempra.kernel
def _straddle(data: Data, sides: Any, move: Any, gap: int, most: int) -> tuple[int, int]:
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
    most = _most_saved(data, time, tardy_weight, early_weight)
    saving, straddler = _straddle(data, sides, (-1, -1), data.room - time, most)
    return tardy_cost + early_cost + data.price * time - saving, time, straddler


@tempra.kernel
def objective(data: Data, sides: Any) -> float:
    cost, time, _ = evaluate(data, sides)
    return cost if time <= data.room else tempra.INFEASIBLE


@tempra.kernel
def _note_saving(data: Data, sides: Any) -> None:
    totals = data.totals[0]
    time = totals["early_time"]
    most = _most_saved(data, time, totals["weight"][TARDY], totals["weight"][EARLY])
    totals["saving"] = _straddle(data, sides, (-1, -1), data.room - time, most)[0]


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
    _note_saving(data, sides)


@tempra.kernel
def _pair_cost(data: Data, side: int, i: int, j: int) -> int:
    times, weights = data.times, data.weights
    return min(weights[side, i] * times[j], weights[side, j] * times[i])


@tempra.kernel
def _delta(data: Data, sides: Any, move: tuple[int, int], limit: float) -> float:
    """`move` is a job to make early and a job to make tardy; either may be -1 for none."""
    costs, totals = data.costs, data.totals[0]
    time, change = totals["early_time"], totals["saving"]
    tardy_weight, early_weight = totals["weight"][TARDY], totals["weight"][EARLY]
    for which in range(2):
        job, sign = move[which], 1 - 2 * which
        if job >= 0:
            change += sign * (costs[EARLY, job] - costs[TARDY, job])
            time += sign * data.times[job]
            early_weight += sign * data.weights[EARLY, job]
            tardy_weight -= sign * data.weights[TARDY, job]
    if time > data.room:
        return tempra.INFEASIBLE
    i, j = move
    if min(i, j) >= 0:
        change -= _pair_cost(data, EARLY, i, j) + _pair_cost(data, TARDY, i, j)
    most = _most_saved(data, time, tardy_weight, early_weight)
    if change - most > limit:
        return change - most
    return change - _straddle(data, sides, move, data.room - time, most)[0]


@tempra.kernel
def flip_delta(data: Data, sides: Any, job: int, limit: float) -> float:
    return _delta(data, sides, (job, -1) if sides[job] == TARDY else (-1, job), limit)


@tempra.kernel
def swap_delta(data: Data, sides: Any, move: tuple[int, int], limit: float) -> float:
    i, j = move
    if sides[i] == sides[j]:
        return 0
    return _delta(data, sides, (i, j) if sides[i] == TARDY else (j, i), limit)


@tempra.kernel
def _note_arrival(data: Data, job: int, new_side: int) -> None:
    time, totals = data.times[job], data.totals[0]
    totals["early_time"] += time if new_side == EARLY else -time
    for side in range(2):
        sign, weight = 1 if side == new_side else -1, data.weights[side, job]
        totals["weight"][side] += sign * weight
        costs, weights, times = data.costs[side], data.weights[side], data.times
        for other in range(len(costs)):
            costs[other] += sign * min(weight * times[other], time * weights[other])
        costs[job] -= sign * weight * time


@tempra.kernel
def flip_update(data: Data, sides: Any, job: int) -> None:
    _note_arrival(data, job, sides[job])
    _note_saving(data, sides)


@tempra.kernel
def swap_update(data: Data, sides: Any, move: tuple[int, int]) -> None:
    if sides[move[0]] != sides[move[1]]:
        for job in move:
            _note_arrival(data, job, sides[job])
        _note_saving(data, sides)


@tempra.kernel
def _propose_trade(data: Data, sides: Any, rng: Any) -> tuple[int, int] | None:
    if len(sides) < 2:
        return None
    first, second = toolkit.random_pair(rng, len(sides))
    for _ in range(8):
        if sides[first] != sides[second]:
            return first, second
        second = toolkit.random_index(rng, len(sides))
    return None


@tempra.kernel
def _trade(data: Data, sides: Any, move: tuple[int, int]) -> None:
    for job in move:
        sides[job] = 1 - sides[job]


TRADE = tempra.Neighbourhood(
    "trade",
    _propose_trade,
    _trade,
    delta=swap_delta,
    update=swap_update,
    help="An early job and a tardy job change sides. Move: (i, j).",
)
