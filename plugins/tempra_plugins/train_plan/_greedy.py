"""`greedy`: the starting plan of section 4.2.1, as a timetable that keeps every constraint."""

from collections.abc import Callable

import tempra
from tempra_plugins.train_plan._completion import completed, halting
from tempra_plugins.train_plan._dispatch import Dispatcher
from tempra_plugins.train_plan._laying import paying_routes
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Route
from tempra_plugins.train_plan._plans import Plan, State, as_state
from tempra_plugins.train_plan._rules import has_limits
from tempra_plugins.train_plan._schema import TrainPlan

PARAMETERS = (
    tempra.Parameter(
        "M",
        15500.0,
        "Passenger-minutes of waiting at which a train is started.",
        low=1e-3,
        tune=(3000, 50_000),
        log=True,
    ),
    tempra.Parameter(
        "usage",
        0.5,
        "The share of a new train's seats that those waiting should fill.",
        low=0.01,
        high=10,
        tune=(0.2, 1.2),
    ),
    tempra.Parameter(
        "onward",
        0.4,
        "The share of its seats that must be wanted for a train to run on.",
        low=0,
        high=10,
        tune=(0, 1),
    ),
)


def _holds(route: Route, part: Route) -> bool:
    return part[0] in route and route[route.index(part[0]) :][: len(part)] == part


def build(
    instance: TrainPlan,
    data: Data,
    M: float = 15500.0,
    usage: float = 0.5,
    onward: float = 0.4,
    halted: Callable[[], bool] = bool,
) -> tuple[float, Plan]:
    """The objective and the plan."""
    network = instance.network()
    paying = paying_routes(network, data)
    edits: list[tuple[int, ...]] = []
    for train in Dispatcher(network, data, M, usage, onward).run(halted):
        longer = (number for route, number in paying.items() if _holds(route, train.route))
        route = paying[train.route] if train.route in paying else next(longer, None)
        if route is not None:
            edits.append((len(edits), route, train.vehicles, train.route[0], train.starts, -1))
    return completed(network, data, edits, paying, halted)


def balanced_wait(instance: TrainPlan) -> float:
    """The passenger-minutes that cost as much as a train does, spread over its stretches."""
    network = instance.network()
    longest = max(network.routes, key=len)
    fixed, _ = instance.costs(network.length(longest))
    alpha = min(max(instance.alpha, 0.02), 0.98)
    minutes = 60 * alpha * fixed / ((1 - alpha) * max(instance.time_value, 1e-6))
    return max(1.0, minutes / len(network.stretches_of(longest)))


def _built(run: tempra.Run) -> tuple[float, State]:
    if has_limits(run.data):
        advice = "" if run.algorithm.search else ", or give it a --start that keeps them"
        raise tempra.InputError(
            f"{run.algorithm.name} builds its plan by the paper's rule, which cannot keep "
            f"max_fleet or max_gap. Use the algorithm anneal{advice}."
        )
    values = {parameter.name: run.params[parameter.name] for parameter in PARAMETERS}
    cost, plan = build(run.instance, run.data, **values, halted=halting(run))
    return cost, as_state(plan)


def start(run: tempra.Run) -> State:
    return _built(run)[1]


def _search(run: tempra.Run) -> None:
    run.offer_state(*_built(run))


GREEDY = tempra.Algorithm(
    "greedy",
    _search,
    help="The paper's starting plan: a train whenever enough waiting has built up.",
    parameters=PARAMETERS,
    seconds=None,
)
