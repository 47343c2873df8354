"""The data and the objective, for the general algorithms."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.two_agent_max_cost._costs import costs_of
from tempra_plugins.two_agent_max_cost._deadlines import deadlines_of_b
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost

_JOB = np.dtype([("time", np.float64), ("deadline", np.float64)])
_PIECE = np.dtype([("start", np.float64), ("cost", np.float64), ("slope", np.float64)])
_NO_COST = -math.inf


class Data(NamedTuple):
    """Times are in ticks, if 64 bits hold those exactly. B's costs have become deadlines."""

    jobs: Any
    is_a: Any
    b_first: Any
    first_piece: Any
    pieces: Any
    step: float
    functions: tuple[Callable[[float], float], ...] | None


def prepare(instance: TwoAgentMaxCost) -> Data:
    costs = costs_of(instance, fresh=True)
    count = len(costs.times)
    makespan = costs.end_of(range(count))
    starts = (abs(piece.start) for pieces in costs.pieces for piece in pieces)
    is_exact = max(makespan, sum(costs.times), *starts) < 2**52
    unit = 1 if is_exact else costs.ticks_per_unit
    jobs = np.array([(time / unit, math.inf) for time in costs.times], _JOB)
    deadlines = deadlines_of_b(costs, instance.bound)
    # Where sums are rounded, a deadline errs on the safe side.
    margin = 0.0 if is_exact else count * math.ulp(makespan / unit)
    for job, last in deadlines.items():
        jobs[job]["deadline"] = last / unit - margin if last < makespan else math.inf
    pieces = [
        (piece.start / unit, float(piece.cost), float(piece.slope * unit))
        for of_job in costs.pieces
        for piece in of_job
    ]
    is_a = [agent == "A" for agent in costs.agents]

    def in_python(job: int) -> Callable[[float], float]:
        return lambda clock: costs.of[job](int(clock) * unit + int(clock % 1 * unit))

    needs_python = any(not costs.pieces[job] for job in costs.jobs_of("A"))
    return Data(
        jobs,
        np.array(is_a, bool),
        np.array(sorted(deadlines, key=deadlines.__getitem__) + costs.jobs_of("A"), np.int64),
        np.cumsum([0, *map(len, costs.pieces)]),
        np.array(pieces, _PIECE),
        costs.step / unit,
        tuple(map(in_python, range(count))) if needs_python else None,
    )


@tempra.kernel
def _cost(data: Data, functions: Any, job: int, clock: float) -> float:
    # As an argument, `functions` is known to be None when this is compiled.
    if functions is not None:
        return functions[job](clock)
    pieces, piece = data.pieces, data.first_piece[job]
    while piece + 1 < data.first_piece[job + 1] and pieces[piece + 1]["start"] < clock:
        piece += 1
    line = pieces[piece]
    return line["cost"] + line["slope"] * (clock - line["start"])


@tempra.kernel
def objective(data: Data, order: Any) -> float:
    clock, worst = 0.0, _NO_COST
    for position in range(len(order)):
        job = order[position]
        clock += data.jobs[job]["time"] + data.step * (position + 1)
        if data.is_a[job]:
            worst = max(worst, _cost(data, data.functions, job, clock))
        elif clock > data.jobs[job]["deadline"]:
            return tempra.INFEASIBLE
    return 0.0 if worst == _NO_COST else worst
