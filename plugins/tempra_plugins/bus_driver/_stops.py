"""A feed's stops as relief points, and the travel between them."""

import itertools
import math
from collections.abc import Collection
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver._feed import Feed
from tempra_plugins.bus_driver._schema import LAST_MINUTE

_EARTH_RADIUS_KM = 6371.0


def _kilometres(one: tuple[float, float], other: tuple[float, float]) -> float:
    across = (one[1] - other[1] + 180) % 360 - 180
    across *= math.cos(math.radians(one[0] + other[0]) / 2)
    return _EARTH_RADIUS_KM * math.radians(math.hypot(one[0] - other[0], across))


class Stops:
    def __init__(self, feed: Feed) -> None:
        self._path = feed.path
        self._parents: dict[str, str] = {}
        self._positions: dict[str, tuple[float, float]] = {}
        for record in feed.records("stops.txt", "stop_id", "parent_station stop_lat stop_lon"):
            stop, parent, *position = record.cells
            self._parents[stop] = parent or stop
            if all(position):
                try:
                    latitude, longitude = (float(text.replace(",", ".")) for text in position)
                except ValueError:
                    latitude = longitude = math.nan
                if not (abs(latitude) <= 90 and abs(longitude) <= 180):
                    raise record.fault("stop_lat and stop_lon must be degrees")
                self._positions[stop] = latitude, longitude
                self._positions.setdefault(parent, (latitude, longitude))

    def place(self, stop: str) -> str:
        """The platforms of one station are one place."""
        return self._parents.get(stop, stop)

    def places(self, names: Collection[str]) -> set[str]:
        for name in names:
            if name not in self._parents:
                advice = toolkit.suggest(name, self._parents)
                raise tempra.InputError(f"{self._path}: no stop has the id '{name}'. {advice}")
        return set(map(self.place, names))

    def travel(self, places: Collection[str], speed: float) -> list[dict[str, Any]]:
        """In a straight line at `speed` km/h, to the nearest minute."""
        located = [place for place in places if place in self._positions] if speed else []
        rows = []
        for one, other in itertools.combinations(located, 2):
            minutes = 60 * _kilometres(self._positions[one], self._positions[other]) / speed
            rows.append({"from": one, "to": other, "minutes": round(min(minutes, LAST_MINUTE))})
        return rows
