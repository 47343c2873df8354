"""What it takes a driver to get from one relief point to another, as a matrix for the search."""

from typing import Any

import numpy as np

from tempra_plugins.bus_driver._schema import BusDriver

NEVER = 10**6

_BETWEEN = np.dtype(
    [
        ("connection", np.int32),  # the least gap for a change of vehicles
        ("detour", np.int32),  # the part of a gap that is no rest
        ("commute", np.int32),  # from a duty's last place, by its depot if any, to its first
    ]
)


def _travel(instance: BusDriver, place: dict[str, int]) -> Any:
    unlisted = NEVER if instance.travel_time is None else instance.travel_time
    travel = np.full((len(place) + 1,) * 2, unlisted, np.int32)
    travel[0] = travel[:, 0] = 0
    np.fill_diagonal(travel, 0)
    rows = [
        (place[row.origin], place[row.to], row.minutes)
        for row in instance.travel
        if row.origin in place and row.to in place
    ]
    origins, destinations, times = np.array(rows, np.int64).reshape(-1, 3).T
    travel[destinations, origins] = times
    travel[origins, destinations] = times
    return travel


def between_places(instance: BusDriver) -> Any:
    """By the places of arrival and departure, numbered from 1 as in `instance.places`."""
    names = dict.fromkeys([*instance.places, *instance.depots, *instance.break_places])
    place = {name: number for number, name in enumerate(names, 1)}
    travel, size = _travel(instance, place), len(instance.places) + 1
    direct, between = travel[:size, :size], np.zeros((size, size), _BETWEEN)
    between["connection"] = np.maximum(direct, instance.min_connection)
    np.fill_diagonal(travel, 0)  # a row from a place to itself is only for changing vehicles

    def by_way_of(stops: list[str]) -> Any:
        least = np.full((size, size), NEVER, np.int32)
        for stop in map(place.__getitem__, stops):
            np.minimum(least, travel[:size, stop, None] + travel[stop, :size], out=least)
        return least

    if instance.break_places:
        between["detour"] = by_way_of(instance.break_places)
    elif not instance.travel_is_rest:
        between["detour"] = direct
    if instance.depots or instance.return_to_start:
        # Too long for any duty, but not NEVER: a search may pass through such a duty and mend it.
        commute = by_way_of(instance.depots) if instance.depots else direct
        between["commute"] = np.minimum(commute, instance.longest_time + 1)
    return between
