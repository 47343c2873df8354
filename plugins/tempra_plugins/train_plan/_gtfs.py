"""A plan as a GTFS Schedule feed that runs every day."""

import csv
import io
import itertools
import re
import unicodedata
import zipfile
import zoneinfo
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import tempra
from tempra_plugins.train_plan._check import calls_of
from tempra_plugins.train_plan._clock import clock_text
from tempra_plugins.train_plan._running import lines_of
from tempra_plugins.train_plan._schema import Section, Station, TrainPlan

_SETTINGS = {
    "agency_name": "NAME",
    "agency_url": "https://...",
    "agency_timezone": "Europe/Paris",
    "start_date": "YYYY-MM-DD",
    "end_date": "YYYY-MM-DD",
}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_RAIL, _TIMED_WALK = 2, 2
_LONGEST_SHORT_NAME = 12
_MARKS = "\ufffd\ufeff"
_HOST = r"([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]+"
_PORT = r":([1-5]?\d{1,4}|6[0-4]\d{3})"
_URL = re.compile(rf"https?://{_HOST}({_PORT})?([/?#][\w!#-/:;=?@~]*)?", re.I | re.A)
_NO_PLACES = {"localtime", "Factory"}  # files of the time-zone database that GTFS does not know
Row = tuple[Any, ...]


def _is_placed(station: Station) -> bool:
    """Validators take a point within a degree of 0, 0 or of a pole for a missing one."""
    if station.lat is None or station.lon is None:
        return False
    return abs(station.lat) < 89 and max(abs(station.lat), abs(station.lon)) > 1


def _require_details(instance: TrainPlan) -> None:
    """Raise `InputError` with everything that GTFS needs and the instance lacks."""
    needs = [
        f"--with {name}={form}"
        for name, form in _SETTINGS.items()
        if not _text(str(getattr(instance, name) or ""))
    ]
    if unplaced := [s.id for s in instance.stations if not _is_placed(s)]:
        others = f" and {len(unplaced) - 1} more" if len(unplaced) > 1 else ""
        needs.append(f"a real lat and lon in the stations table (for '{unplaced[0]}'{others})")
    if instance.agency_url and not _URL.fullmatch(instance.agency_url):
        needs.append("an agency_url such as https://example.com, in ASCII and without spaces")
    zones = zoneinfo.available_timezones() - _NO_PLACES  # empty without the database
    if instance.agency_timezone and zones and instance.agency_timezone not in zones:
        needs.append(f"an agency_timezone such as Europe/Paris, not '{instance.agency_timezone}'")
    if instance.start_date and instance.end_date and instance.end_date < instance.start_date:
        needs.append("an end_date that is not before the start_date")
    if needs:
        raise tempra.InputError(f"A GTFS feed needs: {'; '.join(needs)}.")


def _text(text: str) -> str:
    """One line, without the characters that GTFS forbids or that mark a failed decoding."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs") or c in _MARKS else c for c in text)
    return " ".join("".join(kept).split())


def _ids(names: Iterable[str]) -> dict[str, str]:
    """An id stays as it is if it can. Any other is tidied, and numbered if it then has a twin."""
    ids = {name: name for name in names}
    taken = {name for name in ids if name and _text(name) == name}
    for name in [name for name in ids if name not in taken]:
        numbered = (f"{_text(name)}_{number}" for number in itertools.count(2))
        options = itertools.chain([_text(name)], numbered)
        ids[name] = next(option for option in options if option and option not in taken)
        taken.add(ids[name])
    return ids


def _outward(sections: list[Section]) -> set[tuple[str, str]]:
    """One direction of each section of a line: away from the end that is listed first."""
    ends = Counter(station for s in sections for station in (s.from_, s.to))
    ways = [way for s in sections for way in ((s.from_, s.to), (s.to, s.from_))]
    outward: set[tuple[str, str]] = set()
    waiting = [min(ends, key=ends.__getitem__)]
    while ways:
        here = waiting.pop() if waiting else ways[0][0]
        if onward := next((there for start, there in ways if start == here), None):
            ways = [way for way in ways if set(way) != {here, onward}]
            outward.add((here, onward))
            waiting += [here, onward]
    return outward


def _routes_and_trips(
    instance: TrainPlan, solution: Any, names: dict[str, str]
) -> tuple[list[Row], list[Row]]:
    """A route for each line; without lines, one for each pair of ends."""
    trains, line_ids = calls_of(instance, solution), _ids(instance.lines())
    outward = {name: _outward(sections) for name, sections in instance.lines().items()}
    routes: dict[Any, Row] = {}
    trips: list[Row] = []
    lines = lines_of(instance, solution, trains)
    for number, (calls, line) in enumerate(zip(trains, lines, strict=True), 1):
        first, last = calls[0].station, calls[-1].station
        route: Row
        if line is None:
            a, b = key = min(first, last), max(first, last)
            route = routes.setdefault(key, (len(routes) + 1, 1, "", f"{names[a]} - {names[b]}"))
            is_back = first > last
        else:
            name = _text(line) or line_ids[line]
            titles = (name, "") if len(name) <= _LONGEST_SHORT_NAME else ("", name)
            route = routes.setdefault(line, (line_ids[line], 1, *titles))
            is_back = (first, calls[1].station) not in outward[line]
        trips.append((route[0], "daily", number, names[last], int(is_back)))
    return [(*route, _RAIL) for route in routes.values()], trips


def feed(instance: TrainPlan, solution: Any) -> bytes:
    _require_details(instance)
    if solution is None:  # asked before the search, whether a feed can be written
        return b""
    if not solution["trains"]:
        raise tempra.InputError("A GTFS feed needs a train, and this plan has none.")
    ids = _ids(station.id for station in instance.stations)
    names = {
        station.id: _text(station.name or "") or ids[station.id] for station in instance.stations
    }
    routes, trips = _routes_and_trips(instance, solution, names)
    times = [
        (
            number,
            clock_text(stop["arrive"]),
            clock_text(stop["depart"]),
            ids[stop["station"]],
            place,
        )
        for number, train in enumerate(solution["trains"], 1)
        for place, stop in enumerate(train["stops"], 1)
    ]
    served = {stop["station"] for train in solution["trains"] for stop in train["stops"]}
    stations = [station for station in instance.stations if station.id in served]
    dates = (f"{date:%Y%m%d}" for date in (instance.start_date, instance.end_date))
    tables: dict[str, tuple[str, Sequence[Sequence[Any]]]] = {
        "agency": (
            "agency_id agency_name agency_url agency_timezone",
            [(1, _text(instance.agency_name or ""), instance.agency_url, instance.agency_timezone)],
        ),
        "stops": (
            "stop_id stop_name stop_lat stop_lon",
            [(ids[s.id], names[s.id], f"{s.lat:.6f}", f"{s.lon:.6f}") for s in stations],
        ),
        "routes": ("route_id agency_id route_short_name route_long_name route_type", routes),
        "trips": ("route_id service_id trip_id trip_headsign direction_id", trips),
        "stop_times": ("trip_id arrival_time departure_time stop_id stop_sequence", times),
        "calendar": (
            f"service_id {' '.join(_DAYS)} start_date end_date",
            [("daily", *[1] * len(_DAYS), *dates)],
        ),
        "transfers": (
            "from_stop_id to_stop_id transfer_type min_transfer_time",
            [
                (ids[s.id], ids[s.id], _TIMED_WALK, round(60 * instance.transfer_walk))
                for s in stations
            ],
        ),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, (header, rows) in tables.items():
            # Ids must reach other programs unchanged, so no apostrophe guards a spreadsheet here.
            text = io.StringIO()
            csv.writer(text).writerows([header.split(), *rows])
            entry = zipfile.ZipInfo(f"{name}.txt")  # undated, so that equal plans give equal files
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text.getvalue(), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
