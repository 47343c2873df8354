"""The checker's half of Algorithm 1 that says which trains passengers want. The search has its own.

The ways to one destination form a tree, so its sections are priced from the destination outwards,
each for the whole day at once.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tempra_plugins.train_plan._schema import TrainPlan

# The bits of a choice: board if starting here, board if changing here, get off at the next station.
START, JOIN, LEAVE = 1, 2, 4


class Call(NamedTuple):
    """A train at a station, in minutes after midnight."""

    station: str
    arrive: float
    depart: float
    stops: bool


def tick(minutes: float) -> int:
    """Paths are compared in whole milliseconds, so that a tie is a tie."""
    return round(minutes * 60_000)


def next_stations(instance: TrainPlan) -> dict[str, dict[str, str]]:
    """For each destination and station, nearest first, the next station on the shortest way."""
    from scipy.sparse.csgraph import dijkstra  # slow to load, and `list` has no need

    names = [station.id for station in instance.stations]
    order = {name: place for place, name in enumerate(names)}
    links = np.full((len(names), len(names)), np.inf)
    for section in instance.sections:
        a, b = order[section.from_], order[section.to]
        links[a, b] = links[b, a] = round(section.km * 1e6)
    toward = {}
    for goal, distances in zip(names, dijkstra(links), strict=True):
        # scipy's own predecessors follow no rule in a tie; argmin takes the first listed.
        vias = (links + distances).argmin(axis=1).tolist()
        ways = sorted(zip(distances.tolist(), vias, names, strict=True))
        toward[goal] = {name: names[via] if far else "" for far, via, name in ways if far < np.inf}
    return toward


def _runs_by_section(trains: list[list[Call]]) -> dict[tuple[str, str], Any]:
    """Each direction's runs by departure, as columns. Calls are numbered train by train."""
    runs = defaultdict(list)
    first_call = 0
    for calls in trains:
        for number, (here, there) in enumerate(pairwise(calls), first_call):
            run = (tick(here.depart), number, tick(there.arrive), here.stops, there.stops)
            runs[here.station, there.station].append(run)
        first_call += len(calls)
    return {section: np.array(sorted(rows), np.int64).T.copy() for section, rows in runs.items()}


def _best_from_here_on(prices: Any) -> Any:
    """The lowest of each price and those after it, with infinity for after the last."""
    return np.minimum.accumulate(np.append(prices, np.inf)[::-1])[::-1]


def choose(instance: TrainPlan, trains: list[list[Call]], toward: dict[str, dict[str, str]]) -> Any:
    """The choice for each call and destination.

    A path's price is its arrival time plus its transfer penalties.
    """
    rho, walk = round(1000 * instance.transfer_penalty), tick(instance.transfer_walk)
    runs = _runs_by_section(trains)
    choices = np.zeros((len(toward), sum(map(len, trains))), np.uint8)
    for column, (goal, ways) in zip(choices, toward.items(), strict=True):
        aboard = np.full(len(column), np.inf)
        changes: dict[str, tuple[Any, Any]] = {}  # departures, and the best price from each on
        for here, there in ways.items():
            if (here, there) not in runs:
                continue
            leaves, calls, arrives, stops_here, stops_there = runs[here, there]
            if there == goal:
                off = 1000.0 * arrives
            elif there in changes:
                departures, best = changes[there]
                off = best[np.searchsorted(departures, arrives + walk)] - rho * arrives
            else:
                continue
            off, staying = np.where(stops_there, off, np.inf), aboard[calls + 1]
            aboard[calls] = price = np.minimum(off, staying)
            starting = np.where(stops_here, price, np.inf)
            joining = starting + rho * leaves
            best_joining = _best_from_here_on(joining)
            changes[here] = leaves, best_joining
            boarding = START * (starting <= _best_from_here_on(starting)[1:])
            boarding += JOIN * (joining <= best_joining[1:])
            column[calls] = boarding * np.isfinite(starting) + LEAVE * (off < staying)
    return choices.T.copy()
