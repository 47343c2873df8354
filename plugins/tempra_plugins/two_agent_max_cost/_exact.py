"""Algorithms A, B and C of Wan (2015): the constrained optimum, a Pareto point, the front."""

import contextlib
import math
import sys
import warnings
from collections.abc import Callable
from typing import Any

import tempra
from tempra_plugins.two_agent_max_cost._costs import costs_of
from tempra_plugins.two_agent_max_cost._sweep import CutShort, Point, Sweep

_NO_LIMIT = sys.float_info.max
# Enough for the largest front that 100 + 100 jobs can have.
_MOST_IDS_IN_FRONT = 2_500_000
_SECONDS_TO_CHECK_AN_ID = 6e-7


class _Search:
    def __init__(self, run: tempra.Run) -> None:
        self.run, self.costs = run, costs_of(run.instance)
        self.ids = [job.id for job in run.instance.jobs]
        self.limit = _NO_LIMIT if run.instance.bound is None else run.instance.bound
        self.best_for_a = Sweep(self.costs, "B", lambda: run.halted)
        self.best_for_b = Sweep(self.costs, "A", lambda: run.halted)
        self.least_cost_a: float | None = None

    def b_first(self) -> Point:
        """A schedule to end with if the sweep is cut short."""
        costs, sequence = self.costs, self.run.data.b_first.tolist()
        end, paid = 0, dict[str, list[float]](A=[], B=[])
        for position, job in enumerate(sequence, 1):
            end += costs.duration(job, position)
            paid[costs.agents[job]].append(costs.of[job](end))
        return Point(max(paid["A"], default=0.0), max(paid["B"], default=0.0), sequence)

    def named(self, sequence: list[int]) -> list[str]:
        return [self.ids[job] for job in sequence]

    def adopt(self, point: Point | None, **more: Any) -> Point:
        """Make a constrained optimum the run's solution."""
        assert point is not None, "the problem's bound refuses an infeasible instance"
        solution = {"sequence": self.named(point.sequence), **more}
        self.run.offer(point.cost_a, solution, wins_ties=True)
        self.least_cost_a = point.cost_a
        return point

    def algorithm_a(self) -> Point:
        self.run.iterations += 1
        return self.adopt(self.best_for_a.solve(self.limit))

    def algorithm_b(self, **more: Any) -> Point:
        return self.adopt(self.best_for_b.solve(self.algorithm_a().cost_a), **more)

    def algorithm_c(self) -> None:
        run = self.run
        front: list[dict[str, Any]] = []
        run.metrics["front_complete"] = False
        self.algorithm_b(front=front)

        def add(point: Point) -> None:
            front.append(point._asdict() | {"sequence": self.named(point.sequence)})

        with contextlib.suppress(CutShort):
            run.metrics["front_complete"] = self.walk_front(_NO_LIMIT, add)
        if not run.metrics["front_complete"]:
            message = f"The front is cut short at {len(front)} points, from A's best."
            warnings.warn(message, stacklevel=1)

    def walk_front(self, limit: float, take: Callable[[Point], object]) -> bool:
        """Give the points within a limit, from A's best to B's best; False if cut short."""
        run, stored = self.run, 0
        while first := self.best_for_a.solve(limit):
            if stored > _MOST_IDS_IN_FRONT:
                run.stop("size")
            if run.seconds_left < stored * _SECONDS_TO_CHECK_AN_ID:
                run.stop("time")
            if not run.running():
                return False
            point = self.best_for_b.solve(first.cost_a)
            assert point is not None
            run.iterations += 1
            stored += len(self.ids)
            take(point)
            if "B" not in self.costs.agents:
                break
            # The paper steps by 1, which skips points when costs are fractions.
            limit = math.nextafter(point.cost_b, -math.inf)
        return True


def _offer_the_front(run: tempra.Run) -> None:
    state = _Search(run)

    def offer(point: Point) -> None:
        run.offer((point.cost_a, point.cost_b), {"sequence": state.named(point.sequence)})

    offer(state.b_first())
    run.metrics["front_complete"] = False
    with contextlib.suppress(CutShort):
        run.metrics["front_complete"] = state.walk_front(state.limit, offer)
    if not run.metrics["front_complete"]:
        run.running()  # records why
        warnings.warn("The front is cut short: it lacks the points nearest B's best.", stacklevel=1)


def _algorithm(name: str, method: Callable[[_Search], Any], text: str) -> tempra.Algorithm:
    def search(run: tempra.Run) -> None:
        state = _Search(run)
        first = state.b_first()
        run.offer(first.cost_a, {"sequence": state.named(first.sequence)})
        with contextlib.suppress(CutShort):
            method(state)
        if run.halted:
            run.running()  # records why
        # Last, since a run that has met its bound stops.
        if state.least_cost_a is not None:
            run.prove(state.least_cost_a)

    return tempra.Algorithm(name, search, help=text, seconds=60)


ALGORITHMS = (
    _algorithm("algorithm-a", _Search.algorithm_a, "A's least cost with B's within the bound."),
    _algorithm("algorithm-b", _Search.algorithm_b, "That optimum with the least cost for B."),
    _algorithm("algorithm-c", _Search.algorithm_c, "That schedule and the whole Pareto front."),
)
FRONT_ALGORITHM = tempra.Algorithm(
    "algorithm-c", _offer_the_front, help="The Pareto front within the bound.", seconds=60
)
