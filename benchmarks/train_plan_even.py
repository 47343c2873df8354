"""The peer for train-plan: the best even-headway timetable that a coordinate search finds.

Each line's trains run end to end and stop everywhere, equally often and equally long both ways.
The search sets each line's headway and length (for the day, or for each period), and when each
direction begins. Dwells and passengers are the plugin's, and its checker gives the final value.

Such trains cannot always make the last connections by closing time. So that the penalty for that
does not decide the comparison, the peer may leave 0.2 % of the passengers behind for free.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import tempra
from tempra_plugins.train_plan._laying import departures, longest_routes, paying_routes, timetabled
from tempra_plugins.train_plan._plans import as_state
from tempra_plugins.train_plan._problem import PROBLEM

FORGIVEN = 0.002
Choice = dict[tuple[str, int, int], int]  # by kind, line, and period or direction


class EvenHeadways:
    def __init__(self, instance: Any, periods: Sequence[float] = ()) -> None:
        """`periods` are the hours at which a line's headway and length may change."""
        self.instance, self.data = instance, PROBLEM.prepare(instance)
        self.changes, self.evaluations = [3600 * hour for hour in periods], 0
        paying = paying_routes(instance.network(), self.data)
        self.lines = [
            (number, paying[route[::-1]])
            for route, number in longest_routes(self.data, paying).items()
            if route < route[::-1]
        ]

    def _trains(self, choice: Choice) -> Iterator[tuple[int, int, int]]:
        rules = self.data.rules
        for line, routes in enumerate(self.lines):
            latest = rules.closes - departures(self.data, routes[0])[-1]
            ways: list[list[tuple[int, int, int]]] = [[], []]
            for way, route in enumerate(routes):
                time = rules.opens + choice["begins", line, way]
                while time <= latest:
                    period = int(np.searchsorted(self.changes, time, "right"))
                    ways[way].append((route, choice["vehicles", line, period], time))
                    if time >= rules.last_demand + choice["runs on", line, 0]:
                        break
                    time += choice["headway", line, period]
            # The direction with more trains drops its first, to keep the balance.
            for trains in ways:
                yield from trains[len(trains) - min(map(len, ways)) :]

    def _priced(self, choice: Choice) -> tuple[float, Any]:
        rules = self.data.rules
        edits = [(k, r, v, -1, time, -1) for k, (r, v, time) in enumerate(self._trains(choice))]
        if len(edits) > len(self.data.sums):
            return math.inf, None
        self.evaluations += 1
        cost, plan = timetabled(self.data, edits)
        left = rules.passengers - self.data.sums["delivered"].sum()
        return cost - rules.penalty * min(left, FORGIVEN * rules.passengers), plan

    def _steps(self, key: tuple[str, int, int], value: int, size: int) -> Iterator[int]:
        rules = self.data.rules
        step, low, high = {
            "headway": (15 * size, max(rules.departure_gap, rules.arrival_gap), 7200),
            "vehicles": (1, 1, rules.most_vehicles),
            "begins": (45 * size, 0, 7200),
            "runs on": (300 * size, -1800, 7200),
        }[key[0]]
        return (other for other in (value - step, value + step) if low <= other <= high)

    def search(self, start: Choice | None = None) -> Choice:
        """From a scan of each line's headway, or from the all-day `start`, with shrinking steps."""
        periods = range(len(self.changes) + 1)
        choice: Choice = {}
        for line in range(len(self.lines)):
            usual = {"headway": 360, "vehicles": self.data.rules.most_vehicles}
            for kind, value in usual.items():
                value = start[kind, line, 0] if start else value
                choice |= {(kind, line, period): value for period in periods}
            for key in (("begins", line, 0), ("begins", line, 1), ("runs on", line, 0)):
                choice[key] = start[key] if start else 0
        lowest = self._priced(choice)[0]
        for line in range(0 if start else len(self.lines)):
            for headway in range(240, 1201, 60):
                tried = choice | {("headway", line, period): headway for period in periods}
                if (cost := self._priced(tried)[0]) < lowest:
                    lowest, choice = cost, tried
        for size in (8, 4, 2, 1):
            for key in choice:
                while True:
                    options = [choice | {key: new} for new in self._steps(key, choice[key], size)]
                    better = ((self._priced(tried)[0], tried) for tried in options)
                    found = next((pair for pair in better if pair[0] < lowest), None)
                    if not found:
                        break
                    lowest, choice = found
        return choice

    def checked(self, choice: Choice) -> tuple[float, dict[str, Any]]:
        """The checker's objective, less what is forgiven, and its metrics."""
        state = as_state(self._priced(choice)[1])
        solution = PROBLEM.representation.write(self.instance, self.data, state)
        verdict = tempra.verify(PROBLEM, self.instance, solution)
        assert verdict.feasible, verdict.violations
        forgiven = min(verdict.metrics["unserved"], FORGIVEN * self.data.rules.passengers)
        return verdict.objective - self.data.rules.penalty * forgiven, dict(verdict.metrics)
