"""From a list of trains to a plan that leaves nobody behind, and is mended toward the rules."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import tempra
from tempra_plugins.train_plan._closing import with_closing_trains
from tempra_plugins.train_plan._laying import longest_routes, spare_rows, timetabled
from tempra_plugins.train_plan._mending import mended
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._plans import Plan
from tempra_plugins.train_plan._stragglers import with_stragglers

_MOST_LAST_TRAINS = 40


def halting(run: tempra.Run) -> Callable[[], bool]:
    """When to cut a start short. One that is asked for after Ctrl-C heeds only the clock."""
    return (lambda: run.seconds_left == 0) if run.halted else lambda: run.halted


def completed(
    network: Network, data: Data, edits: Any, paying: dict[Route, int], halted: Callable[[], bool]
) -> tuple[float, Plan]:
    """The objective and the plan. It is balanced if it must be, but may still break a limit."""
    cost, plan = timetabled(data, edits)
    # The paper's own model keeps its plans, which tuned parameters and checkpoints rest on.
    if data.rules.has_own_rules:
        cost, plan = with_closing_trains(network, data, plan, paying, halted)
    cost, plan = _with_last_trains(data, cost, plan, paying, halted)
    if data.rules.carries_all:
        cost, plan = with_stragglers(network, data, plan, paying, halted)
    return mended(data, cost, plan, paying)


def _with_last_trains(
    data: Data, cost: float, plan: Plan, paying: dict[Route, int], halted: Callable[[], bool]
) -> tuple[float, Plan]:
    """While some are left over, a last train on the line that helps most."""
    rules = data.rules
    lines = longest_routes(data, paying).values()
    for _ in range(_MOST_LAST_TRAINS):
        timetabled(data, [], plan)
        spare = spare_rows(plan)
        left = rules.passengers - data.sums["delivered"].sum()
        # More than these trains could hold is a want of capacity, which they would not mend.
        if not (spare and 1e-6 < left < _MOST_LAST_TRAINS * rules.most_vehicles * rules.seats):
            break
        before = plan
        for line in lines:
            if halted():
                break
            edit = spare[0], line, rules.most_vehicles, -1, rules.closes, -1
            cost, plan = min((cost, plan), timetabled(data, [edit], before), key=itemgetter(0))
        if plan is before:
            break
    return cost, plan
