"""A day of a GTFS feed as pieces of work."""

import itertools
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tempra
from tempra_plugins.bus_driver._feed import Feed
from tempra_plugins.bus_driver._schema import MOST_PLACES
from tempra_plugins.bus_driver._stops import Stops
from tempra_plugins.bus_driver._trips import Trip, trips_on

_TRAVEL_SPEED = tempra.Parameter("travel_speed", 20.0, low=0)
_NEEDED = ("trips.txt", "stop_times.txt")


def read_gtfs(path: Path, settings: dict[str, Any]) -> list[dict[str, Any]] | None:
    if not (path.is_dir() or path.suffix.lower() == ".zip" or zipfile.is_zipfile(path)):
        return None
    feed = Feed(path)
    if path.is_dir() and not any(name in feed for name in _NEEDED):
        return None
    for name in _NEEDED:
        if name not in feed:
            raise tempra.InputError(f"{path}: a GTFS feed needs {name}.")
    speed = _TRAVEL_SPEED.parse(settings.pop("travel_speed", _TRAVEL_SPEED.default))
    stops = Stops(feed)
    relief_points = stops.places(_names(settings.pop("relief_points", ())))
    trips = trips_on(feed, settings.pop("date", None), _names(settings.pop("routes", ())))
    pieces: list[dict[str, Any]] = [
        piece | {"vehicle": vehicle or None}
        for vehicle, block in _blocks(path, trips)
        for piece in (_cut(block, stops, relief_points) if relief_points else _whole(block, stops))
    ]
    places = dict.fromkeys(piece[end] for piece in pieces for end in ("from", "to"))
    travel = stops.travel(places, speed) if len(places) <= MOST_PLACES else []
    return [{"pieces": pieces, "travel": travel}]


def _names(value: Any) -> list[str]:
    listed = value if isinstance(value, list | tuple | set) else str(value).split(",")
    return [name for name in (str(item).strip() for item in listed) if name]


def _blocks(path: Path, trips: list[Trip]) -> list[tuple[str, list[Trip]]]:
    """Each vehicle's trips in order. A trip that its block's vehicle cannot run gets another."""
    vehicles: dict[str, list[list[Trip]]] = {}
    loose = []
    for trip in sorted(trips, key=lambda trip: (trip.start, trip.end)):
        if not trip.block:
            loose.append(trip)
            continue
        runs = vehicles.setdefault(trip.block, [])
        if free := next((run for run in runs if run[-1].end <= trip.start), None):
            free.append(trip)
        else:
            runs.append([trip])
    if loose:
        warnings.warn(
            f"{path}: {len(loose)} of {len(trips)} trips have no block_id that names their "
            "vehicle; each is scheduled as a piece of its own.",
            stacklevel=2,
        )
    if crowded := [block for block, runs in vehicles.items() if len(runs) > 1]:
        warnings.warn(
            f"{path}: trips overlap in {len(crowded)} of the blocks, such as '{crowded[0]}'; each "
            "of those is taken as several vehicles.",
            stacklevel=2,
        )
    return [("", [trip]) for trip in loose] + [
        (block if number == 1 else f"{block} ({number})", run)
        for block, runs in vehicles.items()
        for number, run in enumerate(runs, 1)
    ]


def _piece(name: str, start: int, end: int, origin: str, to: str) -> dict[str, Any]:
    # Both times round down, so that pieces which touch do not come to overlap.
    minutes = {"start": start // 60, "end": max(end // 60, start // 60 + 1)}
    return {"id": name, **minutes, "from": origin, "to": to}


def _whole(block: list[Trip], stops: Stops) -> Iterator[dict[str, Any]]:
    for trip in block:
        ends = stops.place(trip.calls[0].stop), stops.place(trip.calls[-1].stop)
        yield _piece(trip.id, trip.start, trip.end, *ends)


def _cut(block: list[Trip], stops: Stops, relief_points: set[str]) -> Iterator[dict[str, Any]]:
    """The work between a block's calls at relief points, and from and to its two ends."""
    calls = [(trip, call) for trip in block for call in trip.calls]
    cuts = [n for n, (_, call) in enumerate(calls) if stops.place(call.stop) in relief_points]
    for begin, finish in itertools.pairwise(sorted({0, *cuts, len(calls) - 1})):
        (trip, first), (last_trip, last) = calls[begin], calls[finish]
        start, end = first.departure + trip.delay, last.arrival + last_trip.delay
        origin, to = stops.place(first.stop), stops.place(last.stop)
        is_layover = finish == begin + 1 and trip is not last_trip and {origin, to} <= relief_points
        if not is_layover and (start // 60 < end // 60 or finish - begin == len(calls) - 1):
            name = trip.id if first is trip.calls[0] else f"{trip.id}#{first.sequence}"
            yield _piece(name, start, end, origin, to)
