import math

import tempra
from tempra import model


class Stop(tempra.Row):
    id: str
    x: float
    y: float
    demand: int = 0


class Delivery(tempra.Instance):
    stops: list[Stop]
    capacity: int = 100


routes = model.lists("stops", ends="depot", name="routes")


@routes.each_step
def distance(data, a, b):
    return round(math.hypot(data.x[a] - data.x[b], data.y[a] - data.y[b]))


@routes.each_total("demand", hard=True)
def overload(data, route, load):
    return max(0, load - data.capacity)


@tempra.hookimpl
def tempra_problems():
    return [model.problem("delivery", Delivery, routes)]
