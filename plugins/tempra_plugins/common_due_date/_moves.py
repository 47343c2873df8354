"""Jobs change sides, priced from the cache."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.common_due_date._model import (
    EARLY,
    TARDY,
    Data,
    most_saved,
    note_saving,
    straddle,
)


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
    most = most_saved(data, time, tardy_weight, early_weight)
    if change - most > limit:
        return change - most
    return change - straddle(data, sides, move, data.room - time, most)[0]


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
    note_saving(data, sides)


@tempra.kernel
def swap_update(data: Data, sides: Any, move: tuple[int, int]) -> None:
    if sides[move[0]] != sides[move[1]]:
        for job in move:
            _note_arrival(data, job, sides[job])
        note_saving(data, sides)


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
