"""Late acceptance (Burke and Bykov, 2017): compare with the cost of `history` moves ago.

The right history grows with the budget and shrinks with the instance. So by default the list is
short, and its entries are renewed only as fast as the budget's pace demands.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._contracts.components import Acceptance
from tempra._contracts.moments import Now
from tempra._contracts.parameters import Parameter
from tempra._engine.interpreted import uniform_draws
from tempra._stock.acceptance.pacing import is_frozen, new_pace, pressure

_PACED_LENGTH = 64


class _Memory(NamedTuple):
    paced: bool
    costs: Any
    cursors: Any
    pace: Any


def _setup(params: Any, run: Any) -> _Memory:
    paced = params.history < 0
    costs = np.full(_PACED_LENGTH if paced else params.history, math.nan)
    return _Memory(paced, costs, cells(np.int64, read=0, oldest=0), new_pace())


@uniform_draws
@kernel
def _tolerance(params: _Memory, now: Now, rng: Any) -> float:
    paced, costs, cursors, pace = params.paced, params.costs, params.cursors[0], params.pace
    position = cursors["read"]
    force = pressure(pace, now) if paced else 0.0
    if force < 0.0 or math.isnan(costs[position]):
        for each in range(len(costs)):
            if not costs[each] > now.cost:
                costs[each] = now.cost
    if not paced:
        # The current cost is the outcome of the move before, which is booked only now.
        costs[position] = min(costs[position], now.cost)
    elif is_frozen(pace):
        return math.inf
    elif force > 0.0:
        for _ in range(math.ceil(force * len(costs))):
            oldest = cursors["oldest"]
            costs[oldest] = min(costs[oldest], now.cost)
            cursors["oldest"] = (oldest + 1) % len(costs)
    position = position + 1 if position + 1 < len(costs) else 0
    cursors["read"] = position
    return max(0.0, float(costs[position]) - now.cost)


LATE_ACCEPTANCE = Acceptance(
    "late-acceptance",
    tolerance=_tolerance,
    setup=_setup,
    uses_temperature=False,
    help="Take a move that is no worse than the cost some moves ago.",
    parameters=[
        Parameter(
            "history",
            None,
            "How many moves ago; by default paced by the budget.",
            type=int,
            low=1,
            high=10**7,
            tune=(5, 50_000),
            log=True,
        )
    ],
)
