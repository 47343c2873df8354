"""From a list of trains to a timetable that keeps the paper's constraints."""

import math
from typing import Any

import numpy as np

from tempra import toolkit
from tempra_plugins.train_plan._model import Data, empty_plan
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._plans import Plan
from tempra_plugins.train_plan._timetable import AS_WRITTEN, DRAFTED, LENGTHENED, lay_out

_FRESH_ROUNDS = 3
_MOST_ROUNDS = 60
_MOST_LONGEST = 100


def timetabled(data: Data, edits: Any, plan: Plan | None = None) -> tuple[float, Plan]:
    """The objective and the plan after these edits, each of which is for a train of its own."""
    plan = empty_plan(data) if plan is None else Plan(plan.trains.copy(), plan.times.copy())
    edits = np.array(sorted(edits, key=lambda edit: edit[4]), np.int64).reshape(-1, 6)
    return _laid(data, plan, edits, [DRAFTED] * (_FRESH_ROUNDS if len(edits) else 1))


def threaded(data: Data, plan: Plan, rows: list[int]) -> tuple[float, Plan]:
    """Place the trains that were written into these rows of the plan that was simulated last."""
    return _laid(data, plan, _cancelling(rows), [AS_WRITTEN])


def _cancelling(rows: Any) -> Any:
    """Edits without vehicles. Unless they are drafted, they only name the trains."""
    edits = np.zeros((len(rows), 6), np.int64)
    edits[:, 0] = rows
    return edits


def _laid(data: Data, plan: Plan, edits: Any, first_rounds: list[int]) -> tuple[float, Plan]:
    one_round = toolkit.compiled(lay_out, data, plan, edits, DRAFTED)
    for how in first_rounds:
        cost = one_round(data, plan, edits, how)
    # From here dwells only grow, so they come to rest.
    rounds = 0
    while cost == math.inf:
        rounds += 1
        short = np.flatnonzero(data.sums["short"])
        if rounds > _MOST_ROUNDS:
            cost = one_round(data, plan, _cancelling(short), DRAFTED)
        else:
            edits = np.concatenate([edits, _cancelling(short[~np.isin(short, edits[:, 0])])])
            cost = one_round(data, plan, edits, LENGTHENED)
    return cost, plan


def paying_routes(network: Network, data: Data) -> dict[Route, int]:
    """The routes that pay, shortest first, with their numbers."""
    numbers = np.flatnonzero(data.routes[:-1]["least_vehicles"] <= data.rules.most_vehicles)
    by_length = numbers[np.argsort(data.prices[numbers]["km"], kind="stable")]
    return {network.routes[number]: number for number in by_length.tolist()}


def longest_routes(data: Data, paying: dict[Route, int]) -> dict[Route, int]:
    longest = [(route, number) for route, number in paying.items() if _is_longest(data, number)]
    return dict(longest[-_MOST_LONGEST:])


def _is_longest(data: Data, route: int) -> bool:
    """Whether a route cannot be extended."""
    kin = data.kin[data.routes[route]["first_kin"] : data.routes[route + 1]["first_kin"]]
    return not (data.routes[kin]["legs"] > data.routes[route]["legs"]).any()


def spare_rows(plan: Plan) -> list[int]:
    return np.flatnonzero(plan.trains["vehicles"] == 0).tolist()


def departures(data: Data, route: int, stops: Any = None) -> Any:
    """Seconds from a train's start to each departure, and to its end, if each stop takes a minute.

    `stops` has a truth for each station of the route; by default it stops at all.
    """
    rules, lanes = data.rules, data.paths[route, : data.routes[route]["legs"]]["onward"]
    stops = np.ones(len(lanes) + 1, int) if stops is None else np.array(stops, int)
    steps = (
        data.lanes["run"][lanes] + rules.starting * stops[:-1] + (rules.stopping + 60) * stops[1:]
    )
    steps[-1] -= 60
    return np.cumsum(np.append(0, steps))
