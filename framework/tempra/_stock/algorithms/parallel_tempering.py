"""Parallel tempering (Hukushima and Nemoto, 1996): replicas on a ladder of temperatures.

The replicas take turns on one core, from the hottest down. After its turn, a replica trades places
with the one above with probability exp((1 / T - 1 / T_above) (cost - cost_above)).
"""

import math
from typing import Any

import numpy as np

from tempra._contracts.components import Algorithm
from tempra._contracts.parameters import Parameter
from tempra._engine.calibration import cooling_params
from tempra._engine.run import Run
from tempra._stock.algorithms.effort import expected_moves
from tempra._stock.algorithms.itinerary import MOVE_SLOTS, Itinerary
from tempra._stock.cooling.ends import ENDS
from tempra._stock.cooling.geometric import GEOMETRIC

_TURNS_PER_REPLICA = 100
_SHORTEST_TURN, _LONGEST_TURN = 50, 20_000


def _trades(cost: float, heat: float, cost_above: float, heat_above: float, rng: Any) -> bool:
    if cost_above <= cost:
        return True
    if heat <= 0.0 or cost_above == math.inf:
        return False
    return rng.random() < math.exp((1 / heat - 1 / heat_above) * (cost - cost_above))


def _search(run: Run) -> None:
    count = run.params["replicas"]
    trip = Itinerary(run, places=count)
    on_rung = list(range(count))
    memory = {"turns": 0, "trades": 0}
    run.keep("parallel-tempering", (memory, on_rung))
    ends = cooling_params(run, GEOMETRIC, trip.engine.calibrate)
    steps = np.linspace(0, 1, count).tolist()
    ladder = [float(GEOMETRIC.temperature(ends, step, 0)) for step in steps]

    def end_turn(rung: int) -> None:
        trip.remember(on_rung[rung])
        if rung > 0:
            above, here = on_rung[rung - 1 : rung + 1]
            costs = trip.costs
            if _trades(costs[here], ladder[rung], costs[above], ladder[rung - 1], run.rng):
                on_rung[rung - 1 : rung + 1] = here, above
                memory["trades"] += 1

    def plan() -> None:
        turn = memory["turns"]
        if turn:
            end_turn((turn - 1) % count)
        # In the first pass each replica begins where the hotter one stopped.
        if turn >= count:
            trip.go_to(on_rung[turn % count])
        usual = int(expected_moves(run) / (count * _TURNS_PER_REPLICA))
        moves = run.params["turn"] or min(max(usual, _SHORTEST_TURN), _LONGEST_TURN)
        trip.dwell(moves, ladder[turn % count])
        memory["turns"] += 1

    trip.follow(plan)
    run.statistics.update(memory)


PARALLEL_TEMPERING = Algorithm(
    "parallel-tempering",
    _search,
    help="Replicas at fixed temperatures, from T0 down to T_end, that trade places.",
    uses=MOVE_SLOTS,
    parameters=[
        Parameter("replicas", 6, "Rungs on the ladder.", low=2, high=1000, tune=(2, 32), log=True),
        Parameter(
            "turn",
            None,
            "Moves of one replica between trades; by default from the budget.",
            type=int,
            low=1,
            tune=(100, 100_000),
            log=True,
        ),
        *ENDS,
    ],
)
