"""A day of a GTFS feed as an instance's pieces and travel."""

import itertools
import re
import zipfile
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _pieces
from tempra_plugins.bus_driver._blocks import Block, blocks, read_links
from tempra_plugins.bus_driver._feed import Feed
from tempra_plugins.bus_driver._routes import Filters
from tempra_plugins.bus_driver._schema import MOST_PLACES, names
from tempra_plugins.bus_driver._stops import Stops
from tempra_plugins.bus_driver._trips import Trip, trips_on

_TRAVEL_SPEED = tempra.Parameter("travel_speed", 20.0, low=0)
_NEEDED = ("trips.txt", "stop_times.txt")
_SETTINGS_OF_PLACES = ("depots", "break_places")
_MIXES = ("mix_agencies", "mix_modes")
_DATES = ("date", "date_order")
_READ = {"travel_speed", "relief_points", *_DATES, *Filters._fields, *_SETTINGS_OF_PLACES, *_MIXES}


def read_gtfs(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    if not (path.is_dir() or path.suffix.lower() == ".zip" or zipfile.is_zipfile(path)):
        return None
    feed = Feed(path)
    if path.is_dir() and not any(name in feed for name in _NEEDED):
        return None
    for name in _NEEDED:
        if name not in feed:
            raise tempra.InputError(f"{path}: a GTFS feed needs {name}.")
    _respell(settings)
    speed = _TRAVEL_SPEED.parse(settings.pop("travel_speed", _TRAVEL_SPEED.default))
    stops = Stops(feed)
    reliefs = set(stops.places(names(settings.pop("relief_points", ()))))
    named = {
        key: stops.places(names(settings[key])) for key in _SETTINGS_OF_PLACES if settings.get(key)
    }
    settings |= named
    filters = Filters(*(names(settings.pop(key, ())) for key in Filters._fields))
    links = read_links(feed)
    written, order = (settings.pop(key, None) for key in _DATES)
    date = toolkit.read_date(written, "date", str(path), order)
    trips = trips_on(feed, date or written, filters, links)
    vehicles = blocks(feed, trips, links)
    if reliefs:
        work = _cut(feed, vehicles, stops, reliefs, settings)
    else:
        work = [list(_pieces.whole_trips(block.trips, stops)) for block in vehicles]
    pieces = [
        _pieces.as_row(stretch, block.vehicle, stops)
        for block, stretches in zip(vehicles, work, strict=True)
        for stretch in _pieces.lasting(stretches)
    ]
    ends = (piece[end] for piece in pieces for end in ("from", "to") if piece[end])
    places = dict.fromkeys(itertools.chain(ends, *named.values()))
    travel = stops.travel(places, speed) if len(places) <= MOST_PLACES else []
    labels = {place: stops.name(place) or place for place in itertools.chain(*named.values())}
    return [{"pieces": pieces, "travel": travel, "service_date": date, "place_names": labels}]


def _respell(settings: dict[str, Any]) -> None:
    """`Break-Places` is `break_places`, here as for the schema."""
    for key in list(settings):
        if (plain := re.sub(r"[\s_-]+", "_", str(key).strip()).casefold()) in _READ:
            settings[plain] = settings.pop(key)


def _is_on(value: Any) -> bool:
    try:
        return TypeAdapter(bool).validate_python(value)
    except ValidationError:
        return False  # the schema will say what is wrong with it


def _cut(
    feed: Feed, vehicles: list[Block], stops: Stops, reliefs: set[str], settings: dict[str, Any]
) -> list[list[_pieces.Stretch]]:
    """Each vehicle's work, cut at the relief points and where it needs another crew."""
    mix_agencies, mix_modes = (_is_on(settings.get(key)) for key in _MIXES)

    def crew(trip: Trip) -> tuple[str, str]:
        return "" if mix_agencies else trip.route.agency, "" if mix_modes else trip.route.mode

    work, forced = [], []
    for block in vehicles:
        parts = [list(trips) for _, trips in itertools.groupby(block.trips, crew)]
        forced += [p[0].id for p in parts[1:] if stops.place(p[0].calls[0].stop) not in reliefs]
        work.append([s for part in parts for s in _pieces.between_reliefs(part, stops, reliefs)])
    if forced:
        feed.warn(
            f"before {len(forced)} trips, such as '{forced[0]}', a vehicle changes its agency or "
            "mode, and so its driver, away from the relief points. mix_agencies=true and "
            "mix_modes=true let the driver stay."
        )
    return work
