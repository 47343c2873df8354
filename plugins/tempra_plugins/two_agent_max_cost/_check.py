"""The independent checker, in decimal arithmetic, and the solution as a table."""

import bisect
import decimal
import functools
import itertools
import math
import operator
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.two_agent_max_cost._functions import evaluate
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost

_DIGITS = 120
_MOST_POINTS_SHOWN = 12


class FrontPoint(toolkit.SequenceSolution):
    cost_a: float
    cost_b: float


class Solution(toolkit.SequenceSolution):
    front: list[FrontPoint] | None = None


def _decimal(number: float) -> Decimal:
    return Decimal(repr(number))


def _tidy(number: Any) -> float:
    return int(number) if float(number).is_integer() else float(number)


def _look_up(table: list[tuple[Decimal, Decimal]], time: Decimal) -> Decimal:
    after = min(bisect.bisect_left(table, time, key=lambda point: point[0]), len(table) - 1)
    if after == 0:
        return table[0][1]
    (early, low), (late, high) = table[after - 1 : after + 1]
    return high if early == late else low + (high - low) * (time - early) / (late - early)


class Timetable:
    """The ends and costs of one sequence after another.

    Neighbours on a front differ in a short stretch, so only that is worked out again.
    """

    def __init__(self, instance: TwoAgentMaxCost) -> None:
        self.jobs = {job.id: job for job in instance.jobs}
        self._kinds = dict(zip(self.jobs, instance.kinds(), strict=True))
        self._numbers = {
            job.id: tuple(map(_decimal, (job.processing_time, job.due_date or 0, job.weight)))
            for job in instance.jobs
        }
        self._tables = {
            name: [(_decimal(time), _decimal(cost)) for time, cost in table]
            for name, table in instance.tables().items()
        }
        self._b = _decimal(instance.b)
        self._sequence: list[str | None] = [None] * len(self.jobs)
        self.ends = [Decimal(0)] * (len(self.jobs) + 1)
        self.costs: dict[str, dict[str, float]] = {"A": {}, "B": {}}

    def _cost(self, name: str, end: Decimal) -> float:
        kind, (_, due, weight) = self._kinds[name], self._numbers[name]
        if callable(kind):
            return float(weight) * evaluate(kind, float(end), name)
        if kind == "table":
            return float(weight * _look_up(self._tables[name], end))
        if kind == "completion":
            return float(weight * end)
        return float(weight * (end - due if kind == "lateness" else max(end - due, Decimal(0))))

    def follow(self, sequence: list[str]) -> tuple[float, float]:
        """Each agent's greatest cost in this sequence."""
        differs = map(operator.ne, sequence, self._sequence)
        changed = list(itertools.compress(range(len(sequence)), differs))
        with decimal.localcontext(prec=_DIGITS):
            for index in range(changed[0], changed[-1] + 1) if changed else ():
                name = sequence[index]
                end = self.ends[index] + self._numbers[name][0] + self._b * (index + 1)
                if end != self.ends[index + 1] or name != self._sequence[index]:
                    self.ends[index + 1] = end
                    self.costs[self.jobs[name].agent][name] = self._cost(name, end)
        self._sequence = list(sequence)
        cost_a, cost_b = (max(self.costs[agent].values(), default=0.0) for agent in "AB")
        return cost_a, cost_b


def _front_faults(
    timetable: Timetable, front: list[Any], chosen: tuple[float, float]
) -> Iterator[str]:
    same = functools.partial(toolkit.same_cost, terms=len(timetable.jobs))
    last_a, last_b = -math.inf, math.inf
    for number, point in enumerate(front, 1):
        sequence = point["sequence"]
        if len(sequence) != len(timetable.jobs) or timetable.jobs.keys() != set(sequence):
            fault = toolkit.sequence_violations(sequence, timetable.jobs)[0]
            yield f"in point {number} of the front, {fault}"
            continue
        cost_a, cost_b = timetable.follow(sequence)
        if not (same(cost_a, point["cost_a"]) and same(cost_b, point["cost_b"])):
            yield f"point {number} of the front really costs {cost_a} for A and {cost_b} for B"
        elif cost_a <= last_a or cost_b >= last_b:
            yield f"point {number} of the front is not worse for A and better for B than the last"
        elif chosen[0] <= cost_a and chosen[1] <= cost_b and chosen != (cost_a, cost_b):
            yield f"point {number} of the front is beaten by the solution's own sequence"
        last_a, last_b = cost_a, cost_b


def check(instance: TwoAgentMaxCost, solution: Any) -> tempra.Verdict:
    timetable = Timetable(instance)
    if faults := toolkit.sequence_violations(solution["sequence"], timetable.jobs):
        return tempra.Verdict(violations=faults)
    cost_a, cost_b = map(_tidy, timetable.follow(solution["sequence"]))
    if instance.bound is not None:
        faults += [
            f"B's job '{name}' costs {_tidy(cost)}, over the bound {_tidy(instance.bound)}"
            for name, cost in timetable.costs["B"].items()
            if cost > instance.bound
        ]
    metrics: dict[str, Any] = {"cost_a": cost_a, "cost_b": cost_b}
    if front := solution.get("front"):
        faults += _front_faults(timetable, front, (cost_a, cost_b))
        shown = [f"({p['cost_a']:g}, {p['cost_b']:g})" for p in front[:_MOST_POINTS_SHOWN]]
        metrics["front_points"] = len(front)
        metrics["pareto_costs"] = " ".join(shown) + " ..." * (len(front) > len(shown))
    return tempra.Verdict(cost_a, metrics, faults)


def schedule(instance: TwoAgentMaxCost, solution: Any) -> list[dict[str, Any]]:
    timetable = Timetable(instance)
    timetable.follow(solution["sequence"])
    rows = []
    for index, name in enumerate(solution["sequence"]):
        agent = timetable.jobs[name].agent
        start, end = map(_tidy, timetable.ends[index : index + 2])
        cost = _tidy(timetable.costs[agent][name])
        rows.append({"id": name, "agent": agent, "start": start, "end": end, "cost": cost})
    return rows


def table(instance: TwoAgentMaxCost, solution: Any) -> list[dict[str, Any]]:
    """A row per point of the front or, without one, per job."""
    if not solution.get("front"):
        return schedule(instance, solution)
    chosen = Timetable(instance).follow(solution["sequence"])
    return [
        {
            "cost_a": _tidy(point["cost_a"]),
            "cost_b": _tidy(point["cost_b"]),
            "chosen": (point["cost_a"], point["cost_b"]) == chosen,
            "sequence": point["sequence"],
        }
        for point in solution["front"]
    ]
