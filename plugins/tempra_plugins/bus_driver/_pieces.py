"""A vehicle's trips as pieces of work, in whole minutes and without overlap."""

import itertools
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from tempra_plugins.bus_driver._stop_times import Call
from tempra_plugins.bus_driver._stops import Stops
from tempra_plugins.bus_driver._trips import Trip


class Stretch(NamedTuple):
    """Work between two places. Both times round down, so two that touch do not come to overlap."""

    id: str
    start: int
    end: int
    origin: str
    to: str
    trips: list[Trip]
    via: tuple[str, ...] = ()  # where trips end on the way, or else a loop's middle


def whole_trips(trips: list[Trip], stops: Stops) -> Iterator[Stretch]:
    for trip in trips:
        ends = stops.place(trip.calls[0].stop), stops.place(trip.calls[-1].stop)
        yield Stretch(trip.id, trip.start // 60, trip.end // 60, *ends, [trip])


class _Visit(NamedTuple):
    trip: Trip
    call: Call
    place: str
    arrival: int
    departure: int


def _visits(trips: list[Trip], stops: Stops) -> Iterator[_Visit]:
    """A trip may stand at its first or last stop, but not while the vehicle is on another."""
    for number, trip in enumerate(trips):
        earliest = trips[number - 1].end if number else 0
        latest = trips[number + 1].start if number + 1 < len(trips) else trip.end
        for call in trip.calls:
            arrival = max(call.arrival + trip.delay, earliest)
            departure = min(call.departure + trip.delay, latest)
            yield _Visit(trip, call, stops.place(call.stop), arrival // 60, departure // 60)


def between_reliefs(trips: list[Trip], stops: Stops, reliefs: Collection[str]) -> Iterator[Stretch]:
    """The work between a vehicle's calls at relief points, and from and to its two ends."""
    visits = list(_visits(trips, stops))
    cuts = [number for number, visit in enumerate(visits) if visit.place in reliefs]
    for begin, finish in itertools.pairwise(sorted({0, *cuts, len(visits) - 1})):
        first, last = visits[begin], visits[finish]
        is_layover = finish == begin + 1 and first.trip is not last.trip
        is_nothing = first.departure == last.arrival and first.place == last.place
        if is_layover or (is_nothing and finish - begin < len(visits) - 1):
            continue
        legs = itertools.pairwise(visits[begin : finish + 1])
        driven = {one.trip.id: one.trip for one, other in legs if one.trip is other.trip}
        name = first.trip.id
        if first.call is not first.trip.calls[0]:
            name += f"#{first.call.sequence}"
        ends = first.place, last.place
        via = _via(visits[begin + 1 : finish], ends)
        yield Stretch(name, first.departure, last.arrival, *ends, [*driven.values()], via)


def _via(passed: list[_Visit], ends: tuple[str, str]) -> tuple[str, ...]:
    turns = [visit for visit in passed if visit.call is visit.trip.calls[-1]]
    if not turns and ends[0] == ends[1]:
        turns = passed[len(passed) // 2 :][:1]
    return tuple(dict.fromkeys(visit.place for visit in turns))


def lasting(stretches: list[Stretch]) -> list[Stretch]:
    """Work within one clock minute gets that minute, or joins what begins in it."""
    kept: list[Stretch] = []
    for stretch in stretches:
        if kept and stretch.start == kept[-1].start:
            short = kept.pop()
            stretch = stretch._replace(
                id=f"{short.id}+{stretch.id}",
                origin=short.origin,
                trips=short.trips + stretch.trips,
            )
        kept.append(stretch._replace(end=max(stretch.end, stretch.start + 1)))
    return kept


def as_row(stretch: Stretch, vehicle: str, stops: Stops) -> dict[str, Any]:
    main = max(stretch.trips, key=lambda trip: trip.end - trip.start).route
    labels = {
        "vehicle": vehicle,
        "from": stretch.origin,
        "to": stretch.to,
        "agency": main.agency,
        "mode": main.mode,
        "route": " / ".join(dict.fromkeys(trip.route.name for trip in stretch.trips)),
        "from_name": stops.name(stretch.origin),
        "to_name": stops.name(stretch.to),
        "via_name": " / ".join(stops.name(place) or place for place in stretch.via),
    }
    times = {"id": stretch.id, "start": stretch.start, "end": stretch.end}
    return times | {column: label or None for column, label in labels.items()}
