"""Runs a problem's checker on a solution, and finds the time for that."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from tempra._base.costs import plain_number
from tempra._base.errors import InputError, PluginError, describe
from tempra._base.objectives import SAME_LENGTH, numbers_of
from tempra._base.plain import jsonable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, rows_of, tables_of
from tempra._contracts.verdict import Verdict
from tempra._engine.data import prepare
from tempra._engine.states import working_copy
from tempra._solving.arithmetic import Expectation, objective_of

_SECONDS_PER_ROW = 8e-6
_UNNOTICED_SECONDS = 0.25


def _rows(instance: Instance) -> int:
    return sum(len(rows_of(instance, table)) for table in tables_of(type(instance)))


def terms_of(instance: Instance, solution: Any) -> int:
    """About how many numbers are summed in a cost: one for each row, or entry of the solution."""
    parts = solution.values() if isinstance(solution, Mapping) else ()
    return max(_rows(instance), sum(len(part) for part in parts if isinstance(part, list)))


def check_seconds(problem: Problem, instance: Instance) -> float:
    """About how long the checker takes."""
    if problem.check_seconds is None:
        return _rows(instance) * _SECONDS_PER_ROW
    try:
        return float(problem.check_seconds(instance))
    except Exception as error:
        raise PluginError(
            f"The check_seconds of '{problem.name}' raised {describe(error)}"
        ) from error


def search_seconds(problem: Problem, instance: Instance, limit: float) -> float:
    """The part of a time limit that is left once a slow final check has had its share."""
    return limit - min(max(0.0, check_seconds(problem, instance) - _UNNOTICED_SECONDS), limit / 2)


def check_solution(
    problem: Problem, instance: Instance, solution: Any, expected: Sequence[Expectation] = ()
) -> Verdict:
    """The verdict on any JSON value offered as a solution. A wrong shape is a violation."""
    if not isinstance(solution, Mapping):
        return Verdict(violations=["there is no solution"])
    try:
        solution = tidy_solution(problem, solution)
        verdict = problem.check(instance, solution) if problem.check else None
        if verdict is None and not problem.check:
            verdict = _evaluate(problem, instance, solution, expected)
    except InputError as error:
        return Verdict(violations=[str(error).rstrip(".")])
    if not isinstance(verdict, Verdict):
        raise PluginError(f"its checker returned {verdict!r}, not a tempra.Verdict.")
    try:
        objective = None if verdict.objective is None else plain_number(verdict.objective)
    except TypeError as error:
        raise PluginError(f"the objective of its checker's verdict: {error}.") from None
    if verdict.feasible and (objective is None or not math.isfinite(objective)):
        raise PluginError(f"a feasible solution has the objective {objective}.")
    several = _objectives_of(problem, verdict) if verdict.feasible else ()
    return Verdict(
        jsonable(objective), jsonable(verdict.metrics), list(verdict.violations), objectives=several
    )


def _objectives_of(problem: Problem, verdict: Verdict) -> tuple[float, ...]:
    if problem.objectives and len(verdict.objectives) != len(problem.objectives):
        source = "its checker" if problem.check else "its objective"
        found = f"a tuple of {len(verdict.objectives)}" if verdict.objectives else "one number"
        raise PluginError(
            f"there are {len(problem.objectives)} objectives, but {source} gave {found}. "
            f"{SAME_LENGTH}."
        )
    several = numbers_of(verdict.objectives)
    if math.inf in map(abs, several):
        raise PluginError(f"a feasible solution has the objectives {several}.")
    return several


def tidy_solution(problem: Problem, solution: Mapping[str, Any]) -> Mapping[str, Any]:
    """The solution in the types of the problem's `solution` model, if it has one."""
    if problem.solution is None:
        return solution
    try:
        return problem.solution.model_validate(solution).model_dump(by_alias=True)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, ("solution", *fault["loc"])))
        raise InputError(f"{place}: {fault['msg']}") from error


def _evaluate(
    problem: Problem,
    instance: Instance,
    solution: Mapping[str, Any],
    expected: Sequence[Expectation],
) -> Verdict:
    def inputs() -> tuple[Any, Any]:
        assert problem.representation is not None
        data = prepare(problem, instance)
        return data, working_copy(problem, problem.representation.read(instance, data, solution))

    value = objective_of(problem, inputs, [lambda _: True] if problem.noisy else expected)
    if math.inf in map(abs, value if isinstance(value, tuple) else [value]):
        return Verdict(violations=["the objective calls this solution infeasible"])
    return Verdict(objectives=value) if isinstance(value, tuple) else Verdict(value)
