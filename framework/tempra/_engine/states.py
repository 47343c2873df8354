"""States in the form that suits the code which will read them."""

import copy
from typing import Any

import numpy as np

from tempra._compiler.marks import is_kernel
from tempra._compiler.primitives import copy_state
from tempra._compiler.wiring import Routine
from tempra._contracts.problem import Problem


def wants_lists(problem: Problem) -> bool:
    """Interpreted code indexes lists several times faster than arrays."""
    return not (problem.arrays or is_kernel(problem.objective))


def clone(state: Any) -> Any:
    """An independent copy, with contiguous arrays."""
    if isinstance(state, np.ndarray):
        return state.copy(order="C")
    if isinstance(state, tuple):
        parts = [clone(part) for part in state]
        return type(state)(*parts) if hasattr(state, "_fields") else tuple(parts)
    return state[:] if is_flat_list(state) else copy.deepcopy(state)


def working_copy(problem: Problem, state: Any) -> Any:
    """A copy of a state as the problem's objective should get it."""
    if wants_lists(problem):
        is_vector = isinstance(state, np.ndarray) and state.ndim == 1
        return state.tolist() if is_vector else clone(state)
    if is_flat_list(state):
        return np.array(state) if state else np.zeros(0, np.int64)
    return clone(state)


def is_flat_list(state: Any) -> bool:
    """Whether a slice of it is a whole copy."""
    return isinstance(state, list) and all(isinstance(x, int | float | str) for x in state)


def copy_list(target: list[Any], source: list[Any]) -> None:
    """The `copy` of a flat list."""
    target[:] = source


def copier(problem: Problem, state: Any) -> Routine:
    """The quickest `copy(target, source)` that is right for this state."""
    if problem.representation and problem.representation.copy:
        return problem.representation.copy
    return copy_list if state is not None and is_flat_list(state) and state else copy_state
