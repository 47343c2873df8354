"""Hill climbing: take every move that is no worse, and start afresh when the descent stalls."""

from tempra._contracts.components import Algorithm
from tempra._engine.run import Run
from tempra._stock.algorithms.effort import STALL
from tempra._stock.algorithms.itinerary import MOVE_SLOTS, Itinerary


def _search(run: Run) -> None:
    trip = Itinerary(run)
    memory = {"descents": 0}
    run.keep("hill-climb", memory)

    def plan() -> None:
        if memory["descents"]:
            trip.restart()
        trip.descend()
        memory["descents"] += 1

    trip.follow(plan)
    run.statistics.update(memory)


HILL_CLIMB = Algorithm(
    "hill-climb",
    _search,
    help="Descend to a local optimum, again and again from random states.",
    uses=MOVE_SLOTS,
    parameters=[STALL],
)
