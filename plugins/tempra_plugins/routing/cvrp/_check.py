"""The independent checker."""

import math
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.routing._legs import total_length
from tempra_plugins.routing.cvrp._model import Deliveries

_ROUNDING_ERROR = 1e-9  # 0.1 and 0.2 fit in 0.3


class Routes(tempra.Row):
    routes: list[list[str]]


def check(instance: Deliveries, solution: Any) -> tempra.Verdict:
    demands = {stop.id: stop.demand for stop in instance.places if stop.id != instance.base}
    visits = [name for route in solution["routes"] for name in route]
    if faults := toolkit.sequence_violations(visits, demands, "customer"):
        return tempra.Verdict(violations=faults)
    for number, route in enumerate(solution["routes"], 1):
        load = math.fsum(demands[name] for name in route)
        if load - instance.capacity > _ROUNDING_ERROR:
            faults.append(f"route {number} carries {load:g}, over {instance.capacity:g}")
    rounds = [[instance.base, *route] for route in solution["routes"] if route]
    return tempra.Verdict(total_length(instance, rounds), {"vehicles": len(rounds)}, faults)
