"""Late acceptance (Burke and Bykov, 2017): compare with the cost of `history` moves ago."""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._compiler.marks import kernel
from tempra._components import Acceptance
from tempra._engine.machine import Now
from tempra._parameters import Parameter


class _Memory(NamedTuple):
    costs: Any
    cursor: Any


def _setup(params: Any, run: Any) -> _Memory:
    return _Memory(np.full(params.history, math.nan), np.zeros(1, np.int64))


@kernel
def _tolerance(params: _Memory, now: Now, rng: Any) -> float:
    costs, cursor = params
    position = cursor[0]
    if math.isnan(costs[position]):
        for each in range(len(costs)):
            costs[each] = now.cost
    # The current cost is the outcome of the move before, which is booked only now.
    costs[position] = min(costs[position], now.cost)
    position = position + 1 if position + 1 < len(costs) else 0
    cursor[0] = position
    return max(0.0, float(costs[position]) - now.cost)


LATE_ACCEPTANCE = Acceptance(
    "late-acceptance",
    tolerance=_tolerance,
    setup=_setup,
    uses_temperature=False,
    help="Take a move that is no worse than the cost some moves ago.",
    parameters=[
        Parameter(
            "history", 500, "How many moves ago.", low=1, high=10**7, tune=(5, 50_000), log=True
        )
    ],
)
