"""A run's front: each point as the checker values it, and none that is then dominated."""

import functools
import warnings
from collections.abc import Sequence
from typing import Any

from tempra._base.costs import MOST_EXACT
from tempra._base.errors import PluginError
from tempra._base.plain import jsonable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._contracts.verdict import Verdict
from tempra._engine.offers import Offers, Point, usual_size
from tempra._engine.run import Run
from tempra._solving.arithmetic import Expectation
from tempra._solving.checking import check_seconds, check_solution

_CHECKING_SECONDS, _FEWEST_POINTS = 2.0, 50
_ROUNDING = 1e-9
_TOO_LONG = (
    "The search for a front cannot tell close whole numbers past 2^53 apart, so points may be "
    "missing. Subtract a constant from such an objective, or divide it."
)


def front_size(problem: Problem, instance: Instance) -> int:
    """The most points that a result has: as asked, or else as many as are soon checked."""
    affordable = _CHECKING_SECONDS / max(check_seconds(problem, instance), 1e-9)
    return problem._front_size or int(min(usual_size(problem), max(affordable, _FEWEST_POINTS)))


def confirmed(run: Run, point: Point) -> Verdict:
    """The checker's verdict on a solution, which must have the objectives that the search says."""
    problem = run.problem
    expected = [_expectation(run, n, found) for n, found in enumerate(point.objectives)]
    verdict = check_solution(problem, run.instance, point.solution, expected)
    if not verdict.feasible:
        faults = "; ".join(verdict.violations[:3])
        raise PluginError(f"the checker rejects a solution of {point.objectives}: {faults}.")
    for name, is_expected, found, checked in zip(
        problem.objectives, expected, point.objectives, verdict.objectives, strict=True
    ):
        if not is_expected(checked):
            raise PluginError(
                f"the search says that {name} is {found:.17g}, but the checker says "
                f"{checked:.17g}. A delta, the objective or the checker is wrong, or a sum "
                "overflowed."
            )
    return verdict


def _expectation(run: Run, index: int, found: float) -> Expectation:
    board = run._archive.board if run._archive else None
    scale = board.strides[index] / max(board.steps[index], 1.0) if board else 0.0
    costs = run._costs.afresh()
    return lambda value: costs.may_be_one(float(value), float(found), _ROUNDING * scale)


def checked_front(run: Run) -> tuple[list[Point], bool]:
    """The points in ranked order, and whether the search found more than these."""
    found, checked = Offers(run.problem), Offers(run.problem)
    found.points = [*run._offers.points, *_archived(run)]
    for point in found.cut_to(front_size(run.problem, run.instance)):
        solution = jsonable(point.written().solution)
        verdict = confirmed(run, Point(point.objectives, solution))
        checked.points.append(Point(tuple(verdict.objectives), solution))
    values = (value for point in checked.points for value in point.objectives)
    if run._archive and any(isinstance(v, int) and abs(v) > MOST_EXACT for v in values):
        warnings.warn(_TOO_LONG, stacklevel=1)
    is_coarse = bool(run._archive and run._archive.board.mesh)
    is_thinned = is_coarse or found.is_thinned or run._offers.is_thinned
    return checked.cut_to(len(checked.points)), is_thinned


def _archived(run: Run) -> list[Point]:
    archive, signs = run._archive, run.problem._signs

    def solution(place: int) -> Any:
        return run._write(archive.state(place))

    rows = (archive.costs() * signs).tolist() if archive else []
    return [Point(tuple(row), functools.partial(solution, n)) for n, row in enumerate(rows)]


def as_listed(points: Sequence[Point]) -> list[dict[str, Any]]:
    """As a result holds them."""
    return [{"objectives": list(each.objectives), "solution": each.solution} for each in points]


def merged(
    problem: Problem, instance: Instance, fronts: Sequence[Sequence[dict[str, Any]]]
) -> tuple[list[dict[str, Any]], bool]:
    """One front from those of several results, and whether it had to be thinned."""
    offers = Offers(problem)
    offers.points = [Point(tuple(p["objectives"]), p["solution"]) for f in fronts for p in f]
    return as_listed(offers.cut_to(front_size(problem, instance))), offers.is_thinned
