"""Algorithm 1, compiled, and repeated only for the legs whose inputs have changed.

Going back in time, `choose` finds for each leg and destination the cheapest way on. Going forward,
`load` boards and sets down the passengers. Each marks the legs that read what it has changed.
"""

import heapq
import math

import tempra
from tempra import toolkit
from tempra_plugins.train_plan._loading import NOBODY, load
from tempra_plugins.train_plan._model import BACKWARD, Data, Rules
from tempra_plugins.train_plan._path_choice import choose
from tempra_plugins.train_plan._plans import Plan, State, as_plan
from tempra_plugins.train_plan._rules import keeps_rules
from tempra_plugins.train_plan._traffic import follow, leg_count

_LEG_BITS = 24
_ROUNDING = 1e-6


@tempra.kernel
def exchange(data: Data, leg: int) -> float:
    """How many get off and on at the station from which this leg, not a train's first, leaves."""
    tallies = data.tallies
    return tallies[leg - 1]["delivered"] + tallies[leg - 1]["changers"] + tallies[leg]["boarded"]


@tempra.kernel
def least_dwell(rules: Rules, passengers: float) -> int:
    """Equation (19), in seconds."""
    if passengers <= NOBODY:
        return 0
    extra = (passengers - NOBODY - rules.dwell_passengers) / rules.dwell_rate
    return 60 + 60 * max(0, math.ceil(extra))


@tempra.kernel
def _sum_up(data: Data, plan: Plan, train: int) -> None:
    legs, sums, first = data.legs, data.sums, train * data.rules.width
    route, vehicles = plan.trains[train]["route"], plan.trains[train]["vehicles"]
    delivered, saved, short = 0.0, 0.0, 0
    for leg in range(first, first + leg_count(data.routes, plan.trains, train)):
        delivered += data.tallies[leg]["delivered"]
        saved += data.tallies[leg]["saved"]
        dwell = legs[leg]["leaves"] - legs[leg - 1]["reaches"]
        if leg > first and dwell < least_dwell(data.rules, exchange(data, leg)):
            short = 1
    cost = data.prices[route]["per_train"] + vehicles * data.prices[route]["per_vehicle"]
    total = sums[train]
    total["delivered"], total["saved"], total["cost"] = delivered, saved, cost if vehicles else 0.0
    total["short"], total["runs"], total["stale"] = short, vehicles, 0


@tempra.kernel(inline=False)
def simulate(data: Data, plan: Plan) -> tuple[float, bool]:
    """Objective (20) for the plan in the traffic, and whether every dwell is long enough (18)."""
    plan = toolkit.borrow(plan)
    legs, todo, sums, rules = data.legs, data.todo, data.sums, data.rules
    heap = [0]
    heap.pop()
    for direction in range(2):
        while True:
            for place in range(1, todo[direction, 0] + 1):
                leg = todo[direction, place]
                order = legs[leg]["leaves"] * (2 * direction - 1)
                heapq.heappush(heap, (order << _LEG_BITS) + leg)
            todo[direction, 0] = 0
            if not heap:
                break
            leg = heapq.heappop(heap) & ((1 << _LEG_BITS) - 1)
            legs[leg]["queued"] &= ~(1 << direction)
            if legs[leg]["lane"] < 0:
                continue
            if direction == BACKWARD:
                choose(data, leg)
            else:
                load(data, leg)

    operating = saved = delivered = short = 0.0
    for train in range(len(sums)):
        if sums[train]["stale"]:
            _sum_up(data, plan, train)
        if sums[train]["runs"]:
            operating, saved = operating + sums[train]["cost"], saved + sums[train]["saved"]
            delivered, short = delivered + sums[train]["delivered"], short + sums[train]["short"]
    travel = rules.second_value * (rules.idle_seconds - saved)
    cost = rules.alpha * operating + (1.0 - rules.alpha) * travel
    unserved = rules.passengers - delivered
    return cost + (rules.penalty * unserved if unserved > _ROUNDING else 0.0), short == 0.0


@tempra.kernel(inline=False)
def left_behind(data: Data) -> float:
    """How many never arrive, in the plan that was simulated last."""
    left = data.rules.passengers
    for train in range(len(data.sums)):
        left -= data.sums[train]["delivered"]
    return left if left > _ROUNDING else 0.0


@tempra.kernel(inline=False)
def objective(data: Data, plan: Plan) -> float:
    follow(data, plan)
    cost, dwells_suffice = simulate(data, plan)
    return cost if dwells_suffice else tempra.INFEASIBLE


@tempra.kernel
def state_objective(data: Data, state: State) -> float:
    """`objective` leaves out the rules beyond the paper's, which a half-built plan breaks."""
    plan = as_plan(state)
    cost = objective(data, plan)
    return cost if keeps_rules(data, plan) else tempra.INFEASIBLE
