"""The trips of a feed that run on a date, each with its route, stops and times."""

import contextlib
from collections.abc import Collection
from typing import Any, NamedTuple

import tempra
from tempra_plugins.bus_driver._calendar import Calendar
from tempra_plugins.bus_driver._feed import Feed, Record
from tempra_plugins.bus_driver._routes import Filters, Route, Routes
from tempra_plugins.bus_driver._schema import MOST_PIECES
from tempra_plugins.bus_driver._stop_times import COLUMNS, Call, seconds, timing
from tempra_plugins.bus_driver._times import clock

_MOST_NAMED = 5


class Trip(NamedTuple):
    id: str
    block: str
    route: Route
    calls: list[Call]
    is_chosen: bool = True  # or else it is filtered out, and only keeps its vehicle busy
    delay: int = 0  # of a repeat, after the trip that it copies

    @property
    def start(self) -> int:
        return self.calls[0].departure + self.delay

    @property
    def end(self) -> int:
        return self.calls[-1].arrival + self.delay


class Link(NamedTuple):
    """The ids of two trips that one vehicle runs in turn."""

    before: str
    after: str


class _Row(NamedTuple):
    id: str
    route: str
    service: str
    block: str


def trips_on(feed: Feed, date: Any, filters: Filters, links: Collection[Link]) -> list[Trip]:
    """The chosen trips, and those that may share a vehicle with them."""
    listed: dict[str, _Row] = {}
    for record in feed.records("trips.txt", "trip_id route_id service_id", "block_id"):
        row = _Row(*record.cells)
        if listed.setdefault(row.id, row) is not row:
            raise record.fault(f"the trip_id '{row.id}' repeats")
    if not listed:
        raise tempra.InputError(f"{feed.path}: trips.txt has no trips.")
    routes = Routes(feed, {row.route for row in listed.values()})
    wanted = routes.chosen(filters)
    chosen = _running(feed, date, [row for row in listed.values() if row.route in wanted])
    _require_few(feed, len(chosen))
    if lost := [row.route for row in chosen if row.route in routes.unlisted]:
        feed.warn(
            f"{len(lost)} trips have a route_id that routes.txt lacks, such as '{lost[0]}'; their "
            "mode is not known."
        )
    others = _sharing(
        feed, date, chosen, [r for r in listed.values() if r.route not in wanted], links
    )
    stop_times: dict[str, list[Record]] = {row.id: [] for row in (*chosen, *others)}
    for record in feed.records("stop_times.txt", *COLUMNS):
        if (records := stop_times.get(record.cells[0])) is not None:
            records.append(record)
    trips = _timed(feed, chosen, routes, stop_times)
    for row in others:
        with contextlib.suppress(tempra.InputError):  # a filter is the way round a faulty trip
            if calls := timing(row.id, stop_times[row.id]).calls:
                trips.append(Trip(row.id, row.block, routes.by_id[row.route], calls, False))
    return _with_repeats(feed, trips)


def _running(feed: Feed, date: Any, rows: list[_Row]) -> list[_Row]:
    calendar = Calendar(feed, {row.service for row in rows})
    services = calendar.services_on(date)
    if undated := [row.service for row in rows if row.service not in calendar.listed]:
        feed.warn(
            f"left out {len(undated)} trips whose service_id is in no calendar, such as "
            f"'{undated[0]}'."
        )
    return [row for row in rows if row.service in services]


def _sharing(
    feed: Feed, date: Any, chosen: list[_Row], rest: list[_Row], links: Collection[Link]
) -> list[_Row]:
    """Those of the `rest` that run on the date, in the block of a chosen trip or linked to one."""
    ids, blocks = {row.id for row in chosen}, {row.block for row in chosen} - {""}
    linked = {trip for link in links if not ids.isdisjoint(link) for trip in link}
    if not (rows := [row for row in rest if row.block in blocks or row.id in linked]):
        return []
    services = Calendar(feed, {row.service for row in rows}).running_on(date)
    return [row for row in rows if row.service in services]


def _timed(
    feed: Feed, rows: list[_Row], routes: Routes, stop_times: dict[str, list[Record]]
) -> list[Trip]:
    trips, untimed, oddities = [], [], []
    for row in rows:
        route = routes.by_id[row.route]
        calls, oddity = timing(f"trip '{row.id}' of route '{route.name}'", stop_times[row.id])
        if oddity:
            oddities.append(oddity)
        if calls:
            trips.append(Trip(row.id, row.block, route, calls))
        else:
            untimed.append(row.id)
    if not trips:
        raise tempra.InputError(f"{feed.path}: no trip of that date has two timed stops.")
    if untimed:
        feed.warn(
            f"left out {len(untimed)} trips with fewer than two timed stops, such as "
            f"'{min(untimed)}'."
        )
    if oddities:
        more = len(oddities) - _MOST_NAMED
        named = "; ".join(oddities[:_MOST_NAMED]) + (f"; and {more} more trips" if more > 0 else "")
        feed.warn(
            f"in stop_times.txt, {named}. Such a trip is kept, from its first timed stop to its "
            "last, and the odd time is passed over."
        )
    return trips


def _require_few(feed: Feed, trips: int) -> None:
    if trips > MOST_PIECES:
        raise tempra.InputError(
            f"{feed.path}: more than {MOST_PIECES} trips run on that date, which is the limit. "
            "Choose some with --with routes=A,B, agencies=A,B or modes=bus."
        )


def _starts(record: Record) -> range:
    """When the trips of a row of frequencies.txt leave. One always leaves at start_time."""
    _, *period, headway = record.cells
    if not (step := record.whole("headway_secs", headway)):
        raise record.fault("headway_secs must be more than 0")
    times = []
    for text in period:
        try:
            times.append(seconds(text))
        except ValueError as error:
            raise record.fault(f"'{text[:30]}' is {error}") from error
    first, until = times
    if until < first:
        raise record.fault("end_time is before start_time; write 00:10 of the next day as 24:10")
    return range(first, max(until, first + 1), step)


def _with_repeats(feed: Feed, trips: list[Trip]) -> list[Trip]:
    """A trip in frequencies.txt is only a pattern. Its repeats belong to no known vehicle."""
    chosen = {trip.id: trip for trip in trips if trip.is_chosen}
    patterns, repeats = set(), {}
    for record in feed.records("frequencies.txt", "trip_id start_time end_time headway_secs"):
        patterns.add(pattern := record.cells[0])
        if trip := chosen.get(pattern):
            for start in _starts(record):
                name = f"{pattern}@{clock(start // 60)}" + (
                    f":{start % 60:02}" if start % 60 else ""
                )
                repeats[name] = trip._replace(id=name, block="", delay=start - trip.start)
                _require_few(feed, len(repeats))
    return [trip for trip in trips if trip.id not in patterns] + list(repeats.values())
