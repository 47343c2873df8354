"""The solutions that an algorithm offers for a front, within a bound on their number."""

from typing import Any, NamedTuple

from tempra._base.fronts import as_costs, front_of, undominated
from tempra._contracts.problem import Problem

_USUAL_SIZE, _USUAL_SIZE_PAST_TWO = 1000, 500


def usual_size(problem: Problem) -> int:
    """How many points a front may have, unless the user says."""
    return _USUAL_SIZE if len(problem.objectives) <= 2 else _USUAL_SIZE_PAST_TWO


def working_size(problem: Problem) -> int:
    """How many a search keeps, which finds more from a close front; 0 if none is wanted."""
    return 0 if problem._front_size is None else max(problem._front_size, usual_size(problem))


class Point(NamedTuple):
    """`solution` may be a function that gives one."""

    objectives: tuple[float, ...]
    solution: Any

    def written(self) -> "Point":
        """With the solution itself."""
        return self._replace(solution=self.solution()) if callable(self.solution) else self


class Offers:
    """`is_thinned` says whether an undominated point has had to go."""

    def __init__(self, problem: Problem) -> None:
        self._signs, self._size = problem._signs, working_size(problem)
        self.points: list[Point] = []
        self.is_thinned = False

    def add(self, point: Point) -> None:
        """Keep a point, if a front is wanted."""
        if self._size:
            self.points.append(point)
            if len(self.points) > 2 * self._size:
                self.cut_to(self._size)

    def cut_to(self, size: int) -> list[Point]:
        """Keep at most so many, none dominated, in ranked order."""
        costs = [as_costs(point.objectives, self._signs) for point in self.points]
        kept = undominated(costs)
        if len(kept) > size:
            kept, self.is_thinned = front_of(costs, size), True
        self.points = [self.points[index] for index in kept]
        return self.points
