"""Times and costs in exact arithmetic.

Numbers count as the decimals that they were written as. Times are whole ticks, and a cost is
rounded once, from a ratio of integers. So costs that are equal on paper, like 0.1 * 3 and 0.3,
are equal here, and a front has no points that exist only by rounding.
"""

import bisect
import functools
import itertools
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from tempra_plugins.two_agent_max_cost._functions import evaluate
from tempra_plugins.two_agent_max_cost._schema import Job, TwoAgentMaxCost

Exact = int | Fraction


class Piece(NamedTuple):
    """cost + slope * (tick - start), for ticks after `start`; a first piece also before it."""

    start: int
    cost: Exact
    slope: Exact


@functools.lru_cache(maxsize=4096)
def _exact(number: float) -> Exact:
    return int(number) if number.is_integer() else Fraction(repr(number))


class Costs:
    """`of[job](tick)` is what a job costs if it ends then."""

    def __init__(self, instance: TwoAgentMaxCost) -> None:
        jobs, tables = instance.jobs, instance.tables()
        moments = [instance.b, *(point.time for point in instance.breakpoints)]
        moments += [time for job in jobs for time in (job.processing_time, job.due_date or 0.0)]
        self.ticks_per_unit = math.lcm(*(_exact(moment).denominator for moment in moments))
        self.times = [self._ticks(job.processing_time) for job in jobs]
        self.step = self._ticks(instance.b)
        self.agents = [job.agent for job in jobs]
        self.pieces = [
            self._pieces(job, kind, tables.get(job.id, []))
            for job, kind in zip(jobs, instance.kinds(), strict=True)
        ]
        self.of = [
            _piecewise(pieces) if pieces else self._from_python(job)
            for job, pieces in zip(jobs, self.pieces, strict=True)
        ]

    def jobs_of(self, agent: str) -> list[int]:
        return [job for job, owner in enumerate(self.agents) if owner == agent]

    def end_of(self, jobs: Iterable[int]) -> int:
        """When these jobs end if they go first, in any order (Lemma 1)."""
        return sum(self.duration(job, position) for position, job in enumerate(jobs, 1))

    def duration(self, job: int, position: int) -> int:
        return self.times[job] + self.step * position

    def _ticks(self, time: float) -> int:
        return int(_exact(time) * self.ticks_per_unit)

    def _pieces(self, job: Job, kind: Any, table: list[tuple[float, float]]) -> list[Piece]:
        """There are none for a Python function."""
        if callable(kind):
            return []
        weight = _exact(job.weight)
        if kind != "table":
            due = 0 if kind == "completion" else self._ticks(job.due_date or 0.0)
            rising = Piece(due, 0, Fraction(weight, self.ticks_per_unit))
            return [Piece(due, 0, 0), rising] if kind == "tardiness" else [rising]
        points = [(self._ticks(time), weight * _exact(cost)) for time, cost in table]
        pieces = [Piece(*points[0], 0)]
        for (start, cost), (end, more) in itertools.pairwise(points):
            is_step = start == end
            slope = 0 if is_step else Fraction(more - cost, end - start)
            pieces.append(Piece(start, more if is_step else cost, slope))
        return pieces

    def _from_python(self, job: Job) -> Callable[[int], float]:
        function, name, unit, weight = job.cost, job.id, self.ticks_per_unit, job.weight
        return lambda tick: weight * evaluate(function, tick / unit, name)


_latest: list[tuple[TwoAgentMaxCost, Costs]] = []


def costs_of(instance: TwoAgentMaxCost, *, fresh: bool = False) -> Costs:
    """A run needs them twice or more, and thousands of tables take a quarter of a second."""
    for owner, costs in [] if fresh else _latest[:]:
        if owner is instance:
            return costs
    costs = Costs(instance)
    _latest[:] = [(instance, costs)]
    return costs


def _line(piece: Piece) -> tuple[int, int, int]:
    """Integers for which the cost is (offset + rise * tick) / divisor."""
    cost, slope = piece.cost, piece.slope
    divisor = math.lcm(cost.denominator, slope.denominator)
    rise = slope.numerator * (divisor // slope.denominator)
    return cost.numerator * (divisor // cost.denominator) - rise * piece.start, rise, divisor


def _piecewise(pieces: list[Piece]) -> Callable[[int], float]:
    if len(pieces) == 1:
        offset, rise, divisor = _line(pieces[0])
        return lambda tick: (offset + rise * tick) / divisor
    lines, starts = [_line(piece) for piece in pieces], [piece.start for piece in pieces[1:]]

    def cost(tick: int) -> float:
        offset, rise, divisor = lines[bisect.bisect_left(starts, tick)]
        return (offset + rise * tick) / divisor

    return cost
