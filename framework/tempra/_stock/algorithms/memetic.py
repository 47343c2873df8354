"""A steady-state memetic algorithm (Moscato, 1989): cross two local optima, and descend.

A child replaces the worst member if it is better and no member has its cost. Children that only
repeat a member show that the population has converged, so each makes the next mutation stronger.
"""

from tempra._compiler.marks import is_kernel
from tempra._compiler.native import compiled
from tempra._contracts.components import Algorithm
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import INFEASIBLE, Problem
from tempra._engine.run import Run
from tempra._stock.algorithms.effort import STALL
from tempra._stock.algorithms.itinerary import MOVE_SLOTS, Itinerary
from tempra._stock.neighbourhoods.draws import random_pair

# On a tight budget the population stays smaller, so that some of the budget is left to breed.
_FOUNDING_SHARE = 0.15


class _Population:
    def __init__(self, run: Run) -> None:
        self._run, self._most = run, run.params["population"]
        self.trip = trip = Itinerary(run, places=self._most + 1)
        self._child = self._most
        self.memory = {"members": 0, "descents": 0, "children": 0, "mutation": 0}
        run.keep("memetic", self.memory)
        assert run.problem.representation and run.problem.representation.crossover
        self._cross = run.problem.representation.crossover
        if trip.engine.compiled and is_kernel(self._cross):
            self._cross = compiled(self._cross, run.data, *[trip.places[0]] * 3, run.rng)

    def plan(self) -> None:
        memory, trip = self.memory, self.trip
        if memory["descents"]:
            self._admit()
            has_room = memory["members"] < self._most and self._run.progress < _FOUNDING_SHARE
            if memory["members"] < 2 or (has_room and not memory["children"]):
                trip.restart()
            else:
                self._breed()
        trip.descend()
        memory["descents"] += 1

    def _admit(self) -> None:
        memory, trip, cost = self.memory, self.trip, self.trip.engine.cost
        costs = trip.costs[: memory["members"]]
        if not memory["children"]:
            trip.remember(len(costs))
            memory["members"] += 1
        elif any(self._run.agree(cost, other) for other in costs):
            memory["mutation"] = min(memory["mutation"] + 1, trip.size)
        else:
            memory["mutation"] = max(memory["mutation"] - 1, 0)
            if cost < max(costs):
                trip.remember(costs.index(max(costs)))

    def _breed(self) -> None:
        run, trip = self._run, self.trip
        first, second = random_pair(run.rng, self.memory["members"])
        if trip.costs[second] < trip.costs[first]:
            first, second = second, first
        child = trip.places[self._child]
        self._cross(run.data, child, trip.places[first], trip.places[second], run.rng)
        trip.go_to(self._child, otherwise=first if trip.costs[first] < INFEASIBLE else None)
        if self.memory["mutation"]:
            trip.kick(self.memory["mutation"])
        self.memory["children"] += 1


def _search(run: Run) -> None:
    population = _Population(run)
    population.trip.follow(population.plan)
    run.statistics.update({name: population.memory[name] for name in ("members", "children")})


def _requires(problem: Problem) -> str | None:
    assert problem.representation is not None
    return None if problem.representation.crossover else "its representation has no crossover"


MEMETIC = Algorithm(
    "memetic",
    _search,
    help="A population of local optima, bred with the representation's crossover.",
    uses=MOVE_SLOTS,
    parameters=[
        Parameter("population", 12, "The most members.", low=2, high=1000, tune=(3, 60), log=True),
        STALL,
    ],
    requires=_requires,
)
