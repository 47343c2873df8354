"""The trips of a feed that run on a date, each with its stops and times."""

import itertools
import warnings
from collections.abc import Collection
from typing import Any, NamedTuple

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver._calendar import Calendar
from tempra_plugins.bus_driver._feed import Feed, Record
from tempra_plugins.bus_driver._schema import LAST_MINUTE, MOST_PIECES
from tempra_plugins.bus_driver._times import clock, clock_seconds


class Call(NamedTuple):
    """A trip at a stop; the times are in seconds."""

    stop: str
    sequence: int
    arrival: int
    departure: int


class Trip(NamedTuple):
    id: str
    block: str
    calls: list[Call]
    delay: int = 0  # of a repeat, after the trip that it copies

    @property
    def start(self) -> int:
        return self.calls[0].departure + self.delay

    @property
    def end(self) -> int:
        return self.calls[-1].arrival + self.delay


def trips_on(feed: Feed, date: Any, routes: Collection[str]) -> list[Trip]:
    wanted = _route_ids(feed, routes)
    listed: dict[str, Record] = {}
    for record in feed.records("trips.txt", "trip_id route_id service_id", "block_id"):
        if listed.setdefault(record.cells[0], record) is not record:
            raise record.fault(f"the trip_id '{record.cells[0]}' repeats")
    rows = [record.cells for record in listed.values() if not routes or record.cells[1] in wanted]
    calendar = Calendar(feed, {row[2] for row in rows})
    services = calendar.services_on(date)
    if undated := [row for row in rows if row[2] not in calendar.listed]:
        warnings.warn(
            f"{feed.path}: left out {len(undated)} trips whose service_id is in no calendar, such "
            f"as '{undated[0][2]}'.",
            stacklevel=2,
        )
    blocks = {trip: block for trip, _, service, block in rows if service in services}
    _require_few(feed, len(blocks))
    stop_times: dict[str, list[Record]] = {trip: [] for trip in blocks}
    columns = "trip_id stop_id stop_sequence", "arrival_time departure_time"
    for record in feed.records("stop_times.txt", *columns):
        if record.cells[0] in stop_times:
            stop_times[record.cells[0]].append(record)
    trips = [
        Trip(trip, blocks[trip], calls)
        for trip, records in stop_times.items()
        if (calls := _calls(records))
    ]
    if not trips:
        raise tempra.InputError(f"{feed.path}: no trip of that date has two timed stops.")
    if left_out := sorted(blocks.keys() - {trip.id for trip in trips}):
        warnings.warn(
            f"{feed.path}: left out {len(left_out)} trips with fewer than two timed stops, such "
            f"as '{left_out[0]}'.",
            stacklevel=2,
        )
    return _with_repeats(feed, trips)


def _require_few(feed: Feed, trips: int) -> None:
    if trips > MOST_PIECES:
        raise tempra.InputError(
            f"{feed.path}: more than {MOST_PIECES} trips run on that date, which is the limit. "
            "Choose some with --with routes=A,B."
        )


def _route_ids(feed: Feed, names: Collection[str]) -> set[str]:
    """A name is a route's id or, failing that, its short name."""
    if not names:
        return set()
    routes = [record.cells for record in feed.records("routes.txt", "route_id", "route_short_name")]
    routes = routes or [[r.cells[0], ""] for r in feed.records("trips.txt", "route_id")]
    ids = set()
    for name in names:
        found = {route for route, _ in routes if route == name}
        found = found or {route for route, short in routes if short == name}
        if not found:
            advice = toolkit.suggest(name, {short or route for route, short in routes})
            raise tempra.InputError(f"{feed.path}: there is no route '{name}'. {advice}")
        ids |= found
    return ids


def _seconds(record: Record, text: str) -> int:
    try:
        seconds = clock_seconds(text)
    except ValueError as error:
        raise record.fault(f"'{text[:30]}' is {error}") from error
    if seconds > 60 * LAST_MINUTE:
        raise record.fault(f"'{text}' is more than a week into the day")
    return seconds


def _whole(record: Record, column: str, text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise record.fault(f"{column} is '{text[:30]}', not a whole number")
    return int(text)


def _calls(records: list[Record]) -> list[Call]:
    """From the first timed stop to the last; blank times between them are spaced evenly."""
    records.sort(key=lambda record: _whole(record, "stop_sequence", record.cells[2]))
    timed: dict[int, tuple[int, int]] = {}
    latest = 0
    for position, record in enumerate(records):
        arrival, departure = record.cells[3:]
        if arrival or departure:
            times = _seconds(record, arrival or departure), _seconds(record, departure or arrival)
            if not latest <= times[0] <= times[1]:
                raise record.fault("the trip goes back in time; write 00:10 next day as 24:10")
            timed[position], latest = times, times[1]
    if len(timed) < 2:
        return []
    for before, after in itertools.pairwise(list(timed)):
        left, length = timed[before][1], timed[after][0] - timed[before][1]
        for position in range(before + 1, after):
            passing = left + length * (position - before) // (after - before)
            timed[position] = passing, passing
    return [Call(records[p].cells[1], int(records[p].cells[2]), *timed[p]) for p in sorted(timed)]


def _with_repeats(feed: Feed, trips: list[Trip]) -> list[Trip]:
    """A trip in frequencies.txt is only a pattern. Its repeats belong to no known vehicle."""
    by_id = {trip.id: trip for trip in trips}
    repeats: dict[tuple[str, int], Trip] = {}
    for record in feed.records("frequencies.txt", "trip_id start_time end_time headway_secs"):
        name, first, until, headway = record.cells
        if trip := by_id.get(name):
            if not (step := _whole(record, "headway_secs", headway)):
                raise record.fault("headway_secs must be more than 0")
            for start in range(_seconds(record, first), _seconds(record, until), step):
                time = clock(start // 60) + (f":{start % 60:02}" if start % 60 else "")
                repeats[name, start] = Trip(f"{name}@{time}", "", trip.calls, start - trip.start)
                _require_few(feed, len(repeats))
    patterns = {name for name, _ in repeats}
    return [trip for trip in trips if trip.id not in patterns] + list(repeats.values())
