"""Runs a problem's checker on a solution, and finds the time for that."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import ValidationError

from tempra._base.errors import InputError, PluginError, describe
from tempra._base.plain import jsonable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, rows_of, tables_of
from tempra._contracts.verdict import Verdict
from tempra._engine.data import prepare
from tempra._engine.states import working_copy

_SECONDS_PER_ROW = 8e-6
_UNNOTICED_SECONDS = 0.25


def search_seconds(problem: Problem, instance: Instance, limit: float) -> float:
    """The part of a time limit that is left once a slow final check has had its share."""
    if problem.check_seconds is None:
        rows = sum(len(rows_of(instance, table)) for table in tables_of(type(instance)))
        needed = rows * _SECONDS_PER_ROW
    else:
        try:
            needed = float(problem.check_seconds(instance))
        except Exception as error:
            raise PluginError(
                f"The check_seconds of '{problem.name}' raised {describe(error)}"
            ) from error
    return limit - min(max(0.0, needed - _UNNOTICED_SECONDS), limit / 2)


def check_solution(problem: Problem, instance: Instance, solution: Any) -> Verdict:
    """The verdict on any JSON value offered as a solution. A wrong shape is a violation."""
    if not isinstance(solution, Mapping):
        return Verdict(violations=["there is no solution"])
    try:
        solution = tidy_solution(problem, solution)
        verdict = problem.check(instance, solution) if problem.check else None
        if verdict is None and not problem.check:
            verdict = _evaluate(problem, instance, solution)
    except InputError as error:
        return Verdict(violations=[str(error).rstrip(".")])
    if not isinstance(verdict, Verdict):
        raise PluginError(f"its checker returned {verdict!r}, not a tempra.Verdict.")
    if verdict.feasible and (verdict.objective is None or not math.isfinite(verdict.objective)):
        raise PluginError(f"a feasible solution has the objective {verdict.objective}.")
    return Verdict(jsonable(verdict.objective), jsonable(verdict.metrics), list(verdict.violations))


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


def _evaluate(problem: Problem, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
    assert problem.representation is not None
    assert problem.objective is not None
    data = prepare(problem, instance)
    state = working_copy(problem, problem.representation.read(instance, data, solution))
    # Compiled code wraps around silently; numpy can be made to say so.
    with np.errstate(over="raise"):
        try:
            if problem.guide and problem.refresh:
                problem.refresh(data, state)
            value: Any = problem.objective(data, state)
        except FloatingPointError as error:
            raise PluginError("its objective overflows 64 bits. Use larger units.") from error
    if math.isinf(value):
        return Verdict(violations=["the objective calls this solution infeasible"])
    return Verdict(value)
