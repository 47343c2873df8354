"""A feed's stops as relief points, and the travel between them."""

import itertools
import math
from collections.abc import Collection
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver._feed import Feed, Record
from tempra_plugins.bus_driver._schema import LAST_MINUTE

_EARTH_RADIUS_KM = 6371.0


def _kilometres(one: tuple[float, float], other: tuple[float, float]) -> float:
    across = (one[1] - other[1] + 180) % 360 - 180
    across *= math.cos(math.radians(one[0] + other[0]) / 2)
    return _EARTH_RADIUS_KM * math.radians(math.hypot(one[0] - other[0], across))


def _position(record: Record, *degrees: str) -> tuple[float, float]:
    try:
        latitude, longitude = (float(text.replace(",", ".")) for text in degrees)
    except ValueError:
        latitude = longitude = math.nan
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise record.fault("stop_lat and stop_lon must be degrees")
    return latitude, longitude


class Stops:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._parents: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._positions: dict[str, tuple[float, float]] = {}
        optional = "parent_station stop_name stop_lat stop_lon"
        for record in feed.records("stops.txt", "stop_id", optional):
            stop, parent, name, *degrees = record.cells
            self._parents[stop] = parent = parent or stop
            # A station with no row of its own takes after its first platform.
            if name:
                self._names[stop] = name
                self._names.setdefault(parent, name)
            if all(degrees):
                self._positions[stop] = _position(record, *degrees)
                self._positions.setdefault(parent, self._positions[stop])

    def place(self, stop: str) -> str:
        """The platforms of one station, and their boarding areas, are one place."""
        parent = self._parents.get(stop, stop)
        return self._parents.get(parent, parent)

    def name(self, place: str) -> str:
        return self._names.get(place, "")

    def places(self, names: Collection[str]) -> list[str]:
        """A name is a stop's id or, failing that, the name of one or more stops."""
        stops = []
        for name in names:
            if name in self._parents:
                stops.append(name)
            elif found := [
                s for s, own in self._names.items() if own.casefold() == name.casefold()
            ]:
                stops += found
            else:
                advice = toolkit.suggest(name, {*self._parents, *self._names.values()})
                message = f"no stop in stops.txt has the id or name '{name}'. {advice}"
                raise tempra.InputError(f"{self._feed.path}: {message}")
        return list(dict.fromkeys(map(self.place, stops)))

    def travel(self, places: Collection[str], speed: float) -> list[dict[str, Any]]:
        """In a straight line at `speed` km/h, to the nearest minute."""
        if not speed:
            return []
        if lost := [place for place in places if place not in self._positions]:
            self._feed.warn(
                f"stops.txt has no position for {len(lost)} relief points, such as '{lost[0]}'; "
                "a driver can travel to or from them only if travel_time is set."
            )
        located = [place for place in places if place in self._positions]
        rows = []
        for one, other in itertools.combinations(located, 2):
            minutes = 60 * _kilometres(self._positions[one], self._positions[other]) / speed
            rows.append({"from": one, "to": other, "minutes": round(min(minutes, LAST_MINUTE))})
        return rows
