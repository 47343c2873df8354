"""Finds out that an objective gives a tuple, at no cost to one that gives a number.

Plain Python shows it at its first feasible state, and the run then begins again. A kernel that
looks as if it gives a tuple is tried as Python first, as is any objective for a front.
"""

import contextlib
import dataclasses
import dis
import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import Any

import numpy as np

from tempra._base.errors import InputError, PluginError
from tempra._base.objectives import (
    FEWEST_ON_A_FRONT,
    MOST_ON_A_FRONT,
    UnforeseenTupleError,
    names_of,
)
from tempra._compiler.marks import is_kernel
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._engine import states
from tempra._engine.data import prepare
from tempra._engine.plain_costs import lent

_RANDOM_STATES = 200


def counted(problem: Problem, instance: Instance, *, by_trial: bool = False) -> Problem:
    """The problem with the names of its objectives, if a first look shows that it has several."""
    wants_front = problem._front_size is not None
    is_suspect = is_kernel(problem.objective) and _looks_like_several(problem.objective)
    if not problem.objectives and (by_trial or wants_front or is_suspect or problem._maximized):
        problem = with_names(problem, _tried_names(problem, instance))
    count = len(problem.objectives)
    if wants_front and not FEWEST_ON_A_FRONT <= count <= MOST_ON_A_FRONT:
        advice = " Let its objective return a tuple, and name them with objectives=(...)."
        if problem._penalties:
            advice = " Give model.problem(..., objectives={name: [terms], ...})."
        raise InputError(
            f"A front is of {FEWEST_ON_A_FRONT} to {MOST_ON_A_FRONT} objectives, and "
            f"{problem.name} has {count or 'one'}." + (advice if not count else "")
        )
    if count and problem.noisy:
        raise InputError("Several objectives cannot be noisy: ranking needs their exact values.")
    return problem


def names_after(error: PluginError, problem: Problem, instance: Instance) -> tuple[str, ...]:
    """The objectives, if all that ended a run was that it took them for one."""
    if problem.objectives or (error.result is not None and error.result.objective is not None):
        return ()
    if isinstance(error.__cause__, UnforeseenTupleError):
        return error.__cause__.names
    is_of_types = "cannot be compiled" in str(error) or isinstance(error.__cause__, TypeError)
    return _tried_names(problem, instance) if is_of_types and is_kernel(problem.objective) else ()


def with_names(problem: Problem, names: Sequence[str]) -> Problem:
    """The problem as if it had declared these objectives."""
    try:
        return dataclasses.replace(problem, objectives=names) if names else problem
    except TypeError as error:
        raise InputError(f"{error}.") from None


def _tried_names(problem: Problem, instance: Instance) -> tuple[str, ...]:
    """From the objective as Python, at the first feasible state found. A number has none."""
    if problem.objective is None or problem.representation is None:
        return ()
    expected = len(problem._maximized) or _written_length(_code_of(problem.objective))
    with contextlib.suppress(Exception), np.errstate(all="ignore"):  # the run will say what it is
        data = prepare(problem, instance)
        for state in _states(problem, instance, data):
            if problem.guide and problem.refresh:
                problem.refresh(data, state)
            given = problem.objective(data, lent(state))
            if isinstance(given, tuple):
                return names_of(given)
            if not math.isinf(given):
                return names_of(problem._maximized)
            if expected:
                break
    return names_of(range(expected))


def _states(problem: Problem, instance: Instance, data: Any) -> Iterator[Any]:
    shape, rng = problem.representation, np.random.default_rng(0)
    assert shape is not None
    first = (problem.start or shape.create)(instance, data, rng)
    known = shape.fallbacks(instance, data) if shape.fallbacks else ()
    drawn = (shape.create(instance, data, rng) for _ in range(_RANDOM_STATES))
    return (states.working_copy(problem, state) for state in itertools.chain([first], known, drawn))


def _function_of(objective: Any) -> Any:
    objective = getattr(objective, "_tempra_forwards_to", objective)
    return getattr(objective, "py_func", objective)


def _code_of(objective: Any) -> CodeType | None:
    return getattr(_function_of(objective), "__code__", None)


def _looks_like_several(objective: Any) -> bool:
    """A wrong guess only costs time: either a call, or a compilation that fails."""
    code, scope = _code_of(objective), getattr(_function_of(objective), "__globals__", {})
    if code is None:
        return False
    classes = (scope.get(name) for name in code.co_names)
    makes_a_record = any(isinstance(each, type) and issubclass(each, tuple) for each in classes)
    return makes_a_record or _written_length(code) > 0


@functools.lru_cache(maxsize=256)
def _written_length(code: CodeType | None) -> int:
    """The length of a tuple that is written out in a `return`, or else 0."""
    steps = list(dis.get_instructions(code)) if code else []
    at = {step.offset: step for step in steps}
    for step, following in itertools.pairwise(steps):
        reached = at[following.argval] if following.opname == "JUMP_FORWARD" else following
        if step.opname == "BUILD_TUPLE" and reached.opname == "RETURN_VALUE":
            return int(step.argval)
    return 0
