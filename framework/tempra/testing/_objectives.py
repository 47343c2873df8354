"""A problem of several objectives is checked as several problems, each with one of them."""

import dataclasses
import functools
import math
from typing import Any

from tempra._base.objectives import numbers_of, require_tuple
from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Neighbourhood
from tempra._contracts.problem import Problem
from tempra._contracts.verdict import Verdict
from tempra._engine.aims import as_one_cost
from tempra._solving.checking import check_solution


def each_alone(problem: Problem) -> list[Problem]:
    """The problem itself, if it has one objective."""
    return [_alone(problem, index) for index in range(len(problem.objectives))] or [problem]


def _alone(problem: Problem, index: int) -> Problem:
    # A model's guide is a cost in either direction, so its objective is made one too.
    sign = problem._signs[index] if problem._weighing else 1

    def own(hook: Routine | None) -> Any:
        return hook and _picking(hook, index, len(problem.objectives), sign)

    def check(instance: Any, solution: Any) -> Verdict:
        verdict = check_solution(problem, instance, solution)
        value = sign * verdict.objectives[index] if verdict.feasible else None
        return Verdict(value, verdict.metrics, verdict.violations)

    hooks: dict[str, Any] = {"objective": own(problem.objective), "check": problem.check and check}
    hooks |= {"updates": problem.updates, "bound": None if index or sign < 0 else problem.bound}
    if not problem._weighing:
        hooks |= {"guide": own(problem.guide), "maximize": problem._signs[index] < 0}
        hooks["deltas"] = {name: own(delta) for name, delta in problem.deltas.items()}
        hooks["components"] = [
            dataclasses.replace(each, delta=own(each.delta))
            if isinstance(each, Neighbourhood)
            else each
            for each in problem.components
        ]
    return dataclasses.replace(as_one_cost(problem), **hooks)


def _picking(hook: Routine, index: int, count: int, sign: int) -> Routine:
    plain = getattr(hook, "py_func", hook)

    @functools.wraps(plain)
    def picked(*arguments: Any) -> float:
        numbers = numbers_of(require_tuple(plain(*arguments), count) or [math.inf])
        return math.inf if math.inf in map(abs, numbers) else sign * numbers[index]

    return kernel(picked) if is_kernel(hook) else picked
