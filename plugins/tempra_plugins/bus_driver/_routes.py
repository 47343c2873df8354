"""A feed's routes, each with its agency and mode, and the filters that choose among them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver._feed import Feed, without_point

# The reference's route types, then the extended ones, which come in hundreds.
_MODES = {
    "monorail": (12, 405),
    "tram": (0, *range(900, 1000)),
    "metro": (1, *range(400, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, *range(200, 300), *range(700, 800)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable-tram": (5,),
    "aerial-lift": (6, *range(1300, 1400)),
    "funicular": (7, *range(1400, 1500)),
    "trolleybus": (11, *range(800, 900)),
}
_MODE_OF_TYPE = {str(code): mode for mode in reversed(_MODES) for code in _MODES[mode]}


def mode_name(route_type: str) -> str:
    return _MODE_OF_TYPE.get(without_point(route_type), route_type)


class Route(NamedTuple):
    name: str
    agency: str
    mode: str


class Filters(NamedTuple):
    """An empty one lets everything through."""

    routes: Collection[str]
    agencies: Collection[str]
    modes: Collection[str]


class _Row(NamedTuple):
    id: str
    short_name: str = ""
    long_name: str = ""
    agency_id: str = ""
    type: str = ""


def _agency_names(feed: Feed) -> dict[str, str]:
    """By id. Agencies that share a name are told apart by their ids."""
    rows = [record.cells for record in feed.records("agency.txt", "", "agency_id agency_name")]
    names = {agency: name or agency for agency, name in rows}
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 else f"{name} ({key})" for key, name in names.items()}


class Routes:
    def __init__(self, feed: Feed, in_use: Collection[str]) -> None:
        """`in_use` are the ids that trips name."""
        self._path = feed.path
        optional = "route_short_name route_long_name agency_id route_type"
        listed = [_Row(*r.cells) for r in feed.records("routes.txt", "route_id", optional)]
        self._rows = {route: _Row(route) for route in in_use} | {row.id: row for row in listed}
        self.unlisted = self._rows.keys() - {row.id for row in listed} if listed else set()
        agencies = _agency_names(feed)
        # With one agency, either file may leave its id out.
        ids = {*agencies, *(row.agency_id for row in listed)} - {""}
        if len(agencies) <= 1 and len(ids) == 1:
            (only,) = ids
            agencies = {only: next(iter(agencies.values()), only)}
            self._rows = {key: row._replace(agency_id=only) for key, row in self._rows.items()}
        self.by_id = {
            row.id: Route(
                row.short_name or row.long_name or row.id,
                agencies.get(row.agency_id, row.agency_id),
                mode_name(row.type),
            )
            for row in self._rows.values()
        }

    def chosen(self, filters: Filters) -> set[str]:
        """The ids of the routes that pass every filter."""
        rows = [(row, self.by_id[key]) for key, row in self._rows.items()]
        routes = {row.id: (row.id, route.name, row.long_name) for row, route in rows}
        agencies = {row.id: (row.agency_id, route.agency) for row, route in rows}
        modes = {row.id: (row.type, route.mode) for row, route in rows}
        found = (
            self._known_as("route", filters.routes, routes)
            & self._known_as("route of the agency", filters.agencies, agencies)
            & self._known_as("route of the mode", filters.modes, modes)
        )
        if rows and not found:
            given = [
                f"{key}={','.join(names)}" for key, names in filters._asdict().items() if names
            ]
            raise tempra.InputError(f"{self._path}: no route has {' and '.join(given)}.")
        return found

    def _known_as(
        self, kind: str, names: Collection[str], labels: Mapping[str, Sequence[str]]
    ) -> set[str]:
        """`labels` has each route's id and names. An exact id counts before any name."""
        found = set() if names else set(labels)
        for name in names:
            by_id = {route for route, (key, *_) in labels.items() if key == name}
            exactly = {route for route, (_, shown, *_) in labels.items() if shown == name}
            loosely = {r for r in labels if name.casefold() in map(str.casefold, labels[r])}
            if not loosely:
                advice = toolkit.suggest(name, {shown for _, shown, *_ in labels.values()} - {""})
                raise tempra.InputError(f"{self._path}: there is no {kind} '{name}'. {advice}")
            found |= by_id or exactly or loosely
        return found
