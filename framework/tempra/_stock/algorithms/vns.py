"""General variable neighbourhood search (Mladenović and Hansen, 1997).

The k-th neighbourhood of the shake is k random moves. The descent takes the neighbourhoods one at
a time, and ends when none of them gains.
"""

from typing import Any

from tempra._contracts.components import Algorithm
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import INFEASIBLE
from tempra._engine.run import Run
from tempra._stock.algorithms.effort import STALL
from tempra._stock.algorithms.itinerary import MOVE_SLOTS, Itinerary

_HOME = 0


def _search(run: Run) -> None:
    trip = Itinerary(run, places=1)
    count = len(run.components["neighbourhood"])
    memory: dict[str, Any] = {"shakes": 0, "k": 0, "turn": 0, "spent": 0, "cost": INFEASIBLE}
    run.keep("vns", memory)

    def shake() -> None:
        cost, home = trip.engine.cost, trip.costs[_HOME]
        gained = cost < home and not run.agree(cost, home)
        memory["k"] = 1 if gained else memory["k"] % run.params["shake"] + 1
        if cost <= home:
            trip.remember(_HOME)
        else:
            trip.go_to(_HOME)
        trip.kick(memory["k"])
        memory.update(shakes=memory["shakes"] + 1, spent=0, cost=INFEASIBLE)

    def plan() -> None:
        # `spent` counts the neighbourhoods in which the current state is a local optimum.
        if memory["turn"]:
            cost = trip.engine.cost
            gained = cost < memory["cost"] and not run.agree(cost, memory["cost"])
            memory.update(spent=1 if gained else memory["spent"] + 1, cost=cost)
        if memory["spent"] == count:
            shake()
        trip.descend(memory["turn"] % count, share=1 / count)
        memory["turn"] += 1

    trip.follow(plan)
    run.statistics["shakes"] = memory["shakes"]


VNS = Algorithm(
    "vns",
    _search,
    help="Variable neighbourhood search: shake ever harder until a descent finds a gain.",
    uses=MOVE_SLOTS,
    parameters=[
        Parameter("shake", 10, "The most random moves in a shake.", low=1, tune=(2, 50), log=True),
        STALL,
    ],
)
