"""What the jobs would cost if each had the shop to itself. The model bounds the makespan."""

from typing import Any

from tempra_plugins.job_shop._schema import Shop


def lower_bound(shop: Shop, data: Any) -> int | None:
    if shop.goal == "makespan":
        return None
    cost = 0
    for route in shop.routes.values():
        end = route.release + sum(min(shop.durations[row].values()) for row in route.rows)
        end += sum(shop.operations[row].lag for row in route.rows[:-1])
        if shop.goal == "completion":
            cost += route.weight * end
        elif route.due is not None:
            cost += route.weight * max(0, end - route.due)
    return cost
