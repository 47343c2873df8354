"""From how many trains of each route are due by each time to edits for full-length trains."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from tempra_plugins.train_plan._laying import departures
from tempra_plugins.train_plan._model import Data
from tempra_plugins.train_plan._network import Route

Departure = tuple[Route, int, int]  # a train's route, and a station with the time of leaving it


def _busy_place(route: Route) -> int:
    """About where a train takes most passengers on."""
    return len(route) // 3


def apart(due: dict[Route, Any], edges: Any) -> Iterator[Departure]:
    """Each route by itself. Its last train leaves nobody at its origin."""
    for route, so_far in due.items():
        count = round(so_far[-1])
        times = np.interp(np.linspace(0, so_far[-1], count + 1)[1:], so_far, edges)
        for place, time in enumerate(times, 1):
            yield route, route[0 if place == count else _busy_place(route)], int(time)


def _trunks(due: dict[Route, Any]) -> Iterator[tuple[int, dict[Route, Any]]]:
    """Again and again, the start of the lane with most trains, and the routes left over it."""
    while due:
        trains = Counter[tuple[int, int]]()
        for route, so_far in due.items():
            trains.update(dict.fromkeys(pairwise(route), so_far[-1]))
        lane = max(trains, key=trains.__getitem__)
        over = {route: so_far for route, so_far in due.items() if lane in pairwise(route)}
        yield lane[0], over
        due = {route: so_far for route, so_far in due.items() if route not in over}


def in_turn(
    data: Data, numbers: dict[Route, int], due: dict[Route, Any], edges: Any
) -> Iterator[Departure]:
    """Routes over the same lane take turns there, so that short and long ones do not bunch."""
    for station, over in _trunks({route: own for route, own in due.items() if round(own[-1])}):
        turns = sorted(
            (time, route)
            for route, so_far in over.items()
            for time in _times(so_far, round(so_far[-1]), edges)
        )
        main = max(over, key=lambda route: over[route][-1])
        since = departures(data, numbers[main])
        later = since[main.index(station)] - since[_busy_place(main)]
        times = _times(sum(over.values()), len(turns), edges) + later
        yield from ((route, station, int(t)) for (_, route), t in zip(turns, times, strict=True))


def _times(so_far: Any, count: int, edges: Any) -> Any:
    return np.interp((np.arange(count) + 0.5) * so_far[-1] / count, so_far, edges)
