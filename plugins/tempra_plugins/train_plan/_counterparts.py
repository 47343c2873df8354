"""Under `balanced`, the further edit by which a move gives back what it took from a depot."""

import tempra
from tempra_plugins.train_plan._model import NEVER, Data
from tempra_plugins.train_plan._picks import rerouted, spare_row
from tempra_plugins.train_plan._plans import Edit, Plan

_PRIME = 2**31 - 1
_HOUR = 3600


@tempra.kernel
def _next(luck: int) -> int:
    """Park and Miller's generator: a move must turn out the same when priced and when made."""
    return (luck % _PRIME + 1) * 48271 % _PRIME


@tempra.kernel(inline=False)
def counterpart(data: Data, plan: Plan, time: int, luck: int) -> Edit:
    """A train is added, removed, or given another end. `stock` must hold each depot's gain.

    Half the time it is one that runs near `time`, which spares the fleet.
    """
    stock, links, rules = data.stock, data.links, data.rules
    full = empty = -1
    for depot in range(len(stock)):
        for other in range(len(stock) if stock[depot] > 0 else 0):
            if stock[other] < 0 and (full < 0 or links[depot, other] >= 0):
                full, empty = depot, other
    luck = _next(_next(luck))
    is_near, adds = luck % 2, luck // 2 % 3 == 0 and links[full, empty] >= 0
    chosen, route, lowest = -1, -1, NEVER
    for train in range(0 if adds else len(plan.trains)):
        # A train that the move has just changed has no passengers yet to go by.
        if plan.trains[train]["vehicles"] and not data.sums[train]["stale"]:
            own = data.routes[plan.trains[train]["route"]]
            if own["ends"] == full:
                other = links[own["starts"], empty]
            elif own["starts"] == empty:
                other = links[full, own["ends"]]
            else:
                continue
            luck = _next(luck)
            rank = luck % (2 * _HOUR) + is_near * abs(plan.times[train, 0]["depart"] - time)
            if rank < lowest and (other >= 0 or (own["starts"] == empty and own["ends"] == full)):
                chosen, route, lowest = train, other, rank
    if chosen < 0:
        luck, route = _next(luck), links[full, empty]
        leaves = time + luck % (2 * _HOUR) - _HOUR // 2
        leaves = leaves if is_near else rules.opens + luck % (rules.closes - rules.opens)
        vehicles = 1 + _next(luck) % rules.most_vehicles
        return spare_row(plan.trains) if route >= 0 else -1, route, vehicles, -1, leaves, -1
    if route < 0:
        return chosen, 0, 0, 0, 0, -1
    return rerouted(data, plan, chosen, route, 0)
