"""Iterated local search (Lourenço, Martin and Stützle, 2003): kick, descend, keep or go back."""

from tempra._contracts.components import Algorithm
from tempra._contracts.moments import Now
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import INFEASIBLE
from tempra._engine.calibration import cooling_params
from tempra._engine.run import Run
from tempra._stock.algorithms.effort import STALL
from tempra._stock.algorithms.itinerary import MOVE_SLOTS, Itinerary
from tempra._stock.algorithms.verdicts import cooling_of, verdict_of

_HOME = 0


def _search(run: Run) -> None:
    trip = Itinerary(run, places=1)
    rule, cooling = run.components["acceptance"][0], cooling_of(run)
    takes, rule_params = verdict_of(rule), run.setup(rule, run)
    memory = {"descents": 0, "lowest": INFEASIBLE}
    run.keep("ils", (memory, rule_params))
    schedule = cooling_params(run, cooling, trip.engine.calibrate)

    def plan() -> None:
        if memory["descents"]:
            progress, cost = run.progress, trip.engine.cost
            temperature = float(
                cooling.temperature(schedule, progress, int(memory["descents"]) - 1)
            )
            now = Now(trip.costs[_HOME], memory["lowest"], temperature, progress)
            if takes(rule_params, now, cost, run.rng):
                trip.remember(_HOME)
                memory["lowest"] = min(memory["lowest"], cost)
            else:
                trip.go_to(_HOME)
            trip.kick(1 + int(run.rng.random() * run.params["kick"]))
        trip.descend()
        memory["descents"] += 1

    trip.follow(plan)
    run.statistics["descents"] = memory["descents"]


ILS = Algorithm(
    "ils",
    _search,
    help="Iterated local search: kick a local optimum, descend, and keep the result or go back.",
    uses=MOVE_SLOTS | {"acceptance": None, "cooling": None},
    parameters=[
        Parameter("kick", 6, "The most random moves in a kick.", low=1, tune=(1, 50), log=True),
        STALL,
    ],
)
