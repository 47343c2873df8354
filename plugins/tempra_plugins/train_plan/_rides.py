"""A passenger's way as rides, each on the route that goes furthest along it."""

from itertools import pairwise
from typing import NamedTuple

from tempra_plugins.train_plan._laying import longest_routes
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Route


class Ride(NamedTuple):
    line: Route
    boards: int
    alights: int


class Rider:
    def __init__(self, data: Data, paying: dict[Route, int]) -> None:
        self._lanes = {route: set(pairwise(route)) for route in longest_routes(data, paying)}

    def rides(self, way: Route) -> list[Ride]:
        """None if a section is on none of the routes."""
        rides, lanes = [], list(pairwise(way))
        while lanes:
            reach = {
                line: next((k for k, lane in enumerate(lanes) if lane not in own), len(lanes))
                for line, own in self._lanes.items()
                if lanes[0] in own
            }
            if not reach:
                return []
            line = max(reach, key=reach.__getitem__)
            rides.append(Ride(line, lanes[0][0], lanes[reach[line] - 1][1]))
            lanes = lanes[reach[line] :]
        return rides
