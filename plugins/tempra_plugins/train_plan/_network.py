"""The network: the way that passengers take, and the routes that trains may run.

Stations are numbered in the order of their table. A lane is one direction of a section. A stretch
leads from a technical station to the next, and a route is a chain of stretches, all on one line.
"""

import functools
from collections import deque
from collections.abc import Collection
from itertools import pairwise

import numpy as np

Route = tuple[int, ...]
Sections = tuple[tuple[int, int, float], ...]
_MOST_DETOURS = 2000


class Network:
    def __init__(
        self, technical: tuple[bool, ...], sections: Sections, lines: tuple[Sections, ...] = ()
    ) -> None:
        self.technical, self.lines = technical, lines
        self.km = {(a, b): km for a, b, km in sections} | {(b, a): km for a, b, km in sections}
        self.lanes = sorted(self.km)
        self.neighbours: list[list[int]] = [[] for _ in technical]
        for here, there in self.lanes:
            self.neighbours[here].append(there)
        self.toward = self._next_stations()

    def _next_stations(self) -> list[list[int]]:
        """The station after each on the way to each other, or -1. Ties go to the first listed."""
        from scipy.sparse.csgraph import floyd_warshall  # slow to load, and `list` has no need

        count = len(self.technical)
        # Whole numbers add up exactly, so that a tie is a tie.
        millimetres = np.zeros((count, count))
        for lane, km in self.km.items():
            millimetres[lane] = round(km * 1e6)
        apart = floyd_warshall(millimetres)
        toward = np.full((count, count), -1)
        for here, there in reversed(self.lanes):
            on_the_way = apart[there] + millimetres[here, there] == apart[here]
            toward[here, on_the_way & np.isfinite(apart[here])] = there
        return toward.tolist()

    def way(self, origin: int, destination: int) -> Route:
        """The shortest way between two connected stations."""
        stations = [origin]
        while stations[-1] != destination:
            stations.append(self.toward[stations[-1]][destination])
        return tuple(stations)

    def length(self, route: Route) -> float:
        return sum(map(self.km.__getitem__, pairwise(route)))

    def stretches_of(self, route: Route) -> list[Route]:
        ends = [place for place, station in enumerate(route) if self.technical[station]]
        return [route[first : last + 1] for first, last in pairwise(ends)]

    @functools.cached_property
    def routes(self) -> list[Route]:
        """Those of each line; without lines, the whole network is one."""
        parts = [Network(self.technical, line) for line in dict.fromkeys(self.lines)] or [self]
        detours = _MOST_DETOURS // len(parts)
        return list(dict.fromkeys(route for part in parts for route in part._routes(detours)))

    @functools.cached_property
    def pools(self) -> dict[tuple[int, int], int]:
        """A number for each lane. Lines that share a section have the same, and share trains."""
        pool = dict.fromkeys(self.lanes, 0)
        for number, line in enumerate(self.lines, 1):
            own = {lane for a, b, _ in line for lane in ((a, b), (b, a))}
            met = {pool[lane] for lane in own} - {0}
            pool |= {lane: number for lane in pool if lane in own or pool[lane] in met}
        return pool

    def _routes(self, detours: int) -> list[Route]:
        """The shortest way between each two technical stations, then the simplest detours."""
        ends = [station for station, technical in enumerate(self.technical) if technical]
        found = dict.fromkeys(self.way(a, b) for a in ends for b in ends if self.toward[a][b] >= 0)
        stretches = dict.fromkeys(part for route in found for part in self.stretches_of(route))
        covered = {lane for stretch in stretches for lane in pairwise(stretch)}
        for lane in self.lanes:
            if lane not in covered and (stretch := self._stretch_over(*lane)):
                stretches |= dict.fromkeys([stretch, stretch[::-1]])
                covered |= {*pairwise(stretch), *pairwise(stretch[::-1])}
        found |= stretches
        leaving = {end: [stretch for stretch in stretches if stretch[0] == end] for end in ends}
        most, waiting = len(found) + detours, deque(sorted(found, key=len))
        while waiting and len(found) < most:
            route = waiting.popleft()
            for stretch in leaving[route[-1]]:
                longer = route + stretch[1:]
                if longer not in found and len(set(longer)) == len(longer):
                    found[longer] = None
                    waiting.append(longer)
        return list(found)

    def _stretch_over(self, here: int, there: int) -> Route | None:
        """A stretch through a section that no shortest way between technical stations uses."""
        for first, second in ((here, there), (there, here)):
            back = self._to_technical(first, {second})
            if back and (on := self._to_technical(second, back)):
                return back[::-1] + on
        return None

    def _to_technical(self, start: int, avoided: Collection[int]) -> Route | None:
        seen = {start, *avoided}
        waiting: deque[Route] = deque([(start,)])
        while waiting:
            path = waiting.popleft()
            if self.technical[path[-1]]:
                return path
            fresh = [station for station in self.neighbours[path[-1]] if station not in seen]
            seen.update(fresh)
            waiting.extend((*path, station) for station in fresh)
        return None


@functools.lru_cache(maxsize=8)
def network_of(
    technical: tuple[bool, ...], sections: Sections, lines: tuple[Sections, ...]
) -> Network:
    """Validation and every run of an instance share one network."""
    return Network(technical, sections, lines)
