"""A start from lines: how often each route should run in each hour, from a smooth model of cost.

Passengers with F direct trains a second wait 1 / 2F. Each line's frequency is scaled until the
waiting that one more train saves equals its cost, or until all have seats. Weak lines fade.
"""

import math
from collections.abc import Callable
from itertools import islice, pairwise
from typing import Any

import numpy as np

from tempra_plugins.train_plan._laying import departures
from tempra_plugins.train_plan._model import NEVER, Data
from tempra_plugins.train_plan._network import Network, Route
from tempra_plugins.train_plan._rides import Rider
from tempra_plugins.train_plan._spacing import apart, in_turn

_MOST_LINES = 300
_ROUNDS = 60
_BLOCK = 1800
_FULL = 0.8
_MOST_OF_ROOM = 0.9
_SHARE_OF_GAP = 0.9
_CROWDING, _MOST_WORTH = 1.1, 50
# Every lane needs some trains, also for those who have no direct one.
_INDIRECT_SHARE = 0.1
_TINY = 1e-12


def _arrivals(data: Data, edges: Any) -> Any:
    """Passengers a second for each origin, destination and block of time."""
    so_far = []
    for first, last in pairwise(data.stations["first_period"]):
        period = first + np.searchsorted(data.periods[first:last], edges) - 1
        since = (edges - data.periods[period])[:, None]
        so_far.append((data.demand[period]["so_far"] + since * data.demand[period]["rate"]).T)
    return np.maximum(np.diff(so_far), 0) / np.diff(edges)


def _lane_flows(network: Network, rates: Any) -> Any:
    """Passengers a second over each lane, in each block."""
    count, toward = len(rates), np.array(network.toward)
    flows = np.zeros((count, count, rates.shape[2]))
    here, goal = np.nonzero(rates.any(axis=2))
    moving = rates[here, goal]
    # Merging those who share a station and a destination keeps each step small.
    while len(here):
        there = toward[here, goal]
        np.add.at(flows, (here, there), moving)
        going = there != goal
        pairs, owner = np.unique(there[going] * count + goal[going], return_inverse=True)
        merged = np.zeros((len(pairs), rates.shape[2]))
        np.add.at(merged, owner, moving[going])
        (here, goal), moving = np.divmod(pairs, count), merged
    return flows[tuple(np.transpose(network.lanes))]


def _by_ride(network: Network, data: Data, lines: dict[Route, int], rates: Any) -> Any:
    """Those who must change lines wait for each ride, and for the later ones at a penalty."""
    rider, waiting = Rider(data, lines), np.zeros_like(rates)
    for origin, goal in np.argwhere(rates.any(axis=2)).tolist():
        for turn, ride in enumerate(rider.rides(network.way(origin, goal))):
            weight = 1 + data.rules.rho if turn else 1
            waiting[ride.boards, ride.alights] += weight * rates[origin, goal]
    return waiting


def _reverses(lines: dict[Route, int]) -> list[int]:
    """Each line's way back, by row; or itself, if it has none."""
    rows = {route: row for row, route in enumerate(lines)}
    return [rows.get(route[::-1], row) for route, row in rows.items()]


def _evened(trains: Any, totals: Any, reverses: list[int]) -> Any:
    """Scaled so that each line has as many out as back."""
    return trains * ((totals + totals[reverses]) / (2 * totals + _TINY**2))[:, None]


def _frequencies(
    network: Network, data: Data, lines: dict[Route, int], rates: Any, halted: Callable[[], bool]
) -> Any:
    rules, count, numbers = data.rules, len(rates), list(lines.values())
    direct: Any = np.zeros((len(lines), count, count), np.float32)
    uses = np.zeros((len(lines), len(network.lanes)))
    for row, route in enumerate(lines):
        direct[row][np.ix_(route, route)] = np.triu(np.ones((len(route),) * 2), 1)
        uses[row, data.paths[numbers[row], : len(route) - 1]["onward"]] = 1
    flows = _lane_flows(network, rates)
    if network.lines:
        rates = _by_ride(network, data, lines, rates)
    direct, rates = direct.reshape(len(lines), -1), rates.reshape(count * count, -1)
    alpha = min(max(rules.alpha, 0.02), 0.98)
    value = (1 - alpha) / alpha * rules.second_value / 2
    prices = data.prices[numbers]
    cost = (prices["per_train"] + prices["per_vehicle"] + _TINY)[:, None]
    needed = flows / (_FULL * rules.most_vehicles * rules.seats)
    if rules.most_gap < NEVER:
        least = flows.any(axis=1, keepdims=True) / (_SHARE_OF_GAP * rules.most_gap)
        needed = np.maximum(needed, least)
    most = 1 / max(rules.departure_gap, rules.arrival_gap)
    often = np.full((len(lines), rates.shape[1]), most / len(lines))
    worth = np.ones(rates.shape[1])
    for _ in range(_ROUNDS):
        if halted():
            break
        on_lane = uses.T @ often + _TINY
        # A transfer does about as much good as a direct train that comes this often.
        headway = flows.sum() / (np.sum(flows * on_lane) + _TINY)
        by_transfer = 1 / ((1 + rules.rho) * (2 * rules.walk + headway) + headway + 1)
        offered = direct.T @ often.astype(np.float32) + by_transfer
        saving = direct @ (rates / offered**2).astype(np.float32)
        saving = saving + _INDIRECT_SHARE * uses @ (flows / on_lane**2) / uses.sum(axis=1).max()
        often *= np.clip(worth * value * saving / cost, 0.25, 4) ** 0.5
        if rules.balanced:
            often = _evened(often, often.sum(axis=1), _reverses(lines))
        on_lane = uses.T @ often + _TINY
        crowding = np.clip(needed / on_lane, 1, 4)
        often *= np.max(uses[:, :, None] * crowding, axis=1)
        # Where seats decide the number of trains, waiting must still decide among the lines.
        worth = np.clip(worth * crowding.max(axis=0) / _CROWDING, 1, _MOST_WORTH)
        often /= np.max(uses[:, :, None] * np.maximum(uses.T @ often / most, 1), axis=1)
    return often


class Frequencies:
    """`often` holds trains a second for each of the `lines`, and each block between the `edges`."""

    def __init__(
        self, network: Network, data: Data, routes: dict[Route, int], halted: Callable[[], bool]
    ) -> None:
        self.data, self.lines = data, dict(list(routes.items())[-_MOST_LINES:])
        opens = data.rules.opens
        ends = max(int(data.periods.max()), opens + 1)
        self.edges = np.append(np.arange(opens, ends, _BLOCK), ends)
        self.often = np.zeros((len(self.lines), len(self.edges) - 1))
        if data.rules.passengers:
            rates = _arrivals(data, self.edges)
            self.often = _frequencies(network, data, self.lines, rates, halted)

    def trains(self, scale: float, sets: float = math.inf) -> list[tuple[int, ...]]:
        """The edits for a multiple of the frequencies, thinned where more `sets` would be busy."""
        data, often = self.data, self.often
        if sets < math.inf:
            busy = [departures(data, route)[-1] + data.rules.turn for route in self.lines.values()]
            often = often * np.minimum(1, sets / (scale * (busy @ often) + _TINY))
        due = np.cumsum(np.pad(often * np.diff(self.edges), ((0, 0), (1, 0))), axis=1)
        most = _MOST_OF_ROOM * len(data.sums) / (due[:, -1].sum() + _TINY)
        due = min(scale, most) * due
        if data.rules.balanced:
            due = _evened(due, due[:, -1], _reverses(self.lines))
        by_route, edges = dict(zip(self.lines, due, strict=True)), self.edges
        leaving = (
            in_turn(data, self.lines, by_route, edges)
            if data.rules.has_lines
            else apart(by_route, edges)
        )
        return [
            (row, self.lines[route], data.rules.most_vehicles, station, time, -1)
            for row, (route, station, time) in enumerate(islice(leaving, len(data.sums)))
        ]
