"""The general problem on the engine, from the best that `dp1` or `dp2` makes of a simple sort."""

import itertools
from collections.abc import Iterator

import tempra
from tempra_plugins.batch_delivery._given_order import InSequence
from tempra_plugins.batch_delivery._labels import Schedule, cheapest_schedule
from tempra_plugins.batch_delivery._model import Data, Plan, objective
from tempra_plugins.batch_delivery._representation import PLANS, batches_of, plan_of, solution_of
from tempra_plugins.batch_delivery._starts import SORTS, best_simple_plan, sorted_orders

# A programme that needs longer than this, about half a second, is dropped.
_MOST_ITERATIONS = 200
_SHARE_OF_TIME = 0.25


def _graphs(data: Data, simple: Plan) -> Iterator[InSequence]:
    if data.batches_are_given:
        batches = [sorted(batch) for batch in batches_of(simple)]
        yield InSequence(data, [order for batch in batches for order in batch], batches)
    else:
        yield from (InSequence(data, sorted_orders(data, sort)) for sort in reversed(SORTS))


def _within_budget(run: tempra.Run, graph: InSequence) -> Schedule | None:
    iterations = itertools.count()

    def go_on() -> bool:
        is_late = run.budget.iterations is None and run.progress > _SHARE_OF_TIME
        return next(iterations) < _MOST_ITERATIONS and not is_late and not run.halted

    return cheapest_schedule(run.data, graph, go_on) if go_on() else None


def _start(run: tempra.Run) -> Plan:
    instance, data = run.instance, run.data
    plans = [best_simple_plan(instance, data, run.rng)]
    schedules = (_within_budget(run, graph) for graph in _graphs(data, plans[0]))
    if best := min(filter(None, schedules), key=lambda found: found.cost, default=None):
        solution = solution_of(instance, data, best.batches, best.trips)
        plans += [plan_of(best.batches), PLANS.read(instance, data, solution)]
    return min(plans, key=lambda plan: objective(data, plan))


ANNEAL = tempra.Algorithm(
    "anneal",
    help="Simulated annealing over production batches and the vehicle's waits, from dp1's best.",
    start=_start,
)
