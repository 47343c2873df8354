"""Catches a hook of the wrong shape before it is called, while the cause is still plain."""

import dis
import functools
import inspect
import itertools
from collections.abc import Iterable
from types import CodeType
from typing import Any

from tempra._base.errors import PluginError

_STATE, _MOVE = "data, state", "data, state, move"
# By kind: each hook's arguments, those that it may add by name, and what it must return.
_SHAPES: dict[str, dict[str, tuple[str, str, str]]] = {
    "problem": {
        "objective": (_STATE, "", "a number or tempra.INFEASIBLE"),
        "guide": (_STATE, "", "a number or tempra.INFEASIBLE"),
        "refresh": (_STATE, "", ""),
        "prepare": ("instance", "", ""),
        "start": ("instance, data, rng", "", "a state"),
        "bound": ("instance, data", "", ""),
        "check": ("instance, solution", "", "a tempra.Verdict"),
    },
    "representation": {
        "create": ("instance, data, rng", "", "a state"),
        "write": ("instance, data, state", "", "a dict"),
        "read": ("instance, data, solution", "", "a state"),
        "copy": ("target, source", "", ""),
    },
    "neighbourhood": {
        "propose": ("data, state, rng", "params now", ""),
        "apply": (_MOVE, "params", ""),
        "delta": (_MOVE, "params limit", "the change, or tempra.INFEASIBLE"),
        "update": (_MOVE, "params", ""),
    },
    "acceptance": {
        "accept": ("params, now, delta, rng", "", "True or False"),
        "tolerance": ("params, now, rng", "", "a number"),
    },
    "cooling": {"temperature": ("params, progress, iteration", "", "a number")},
    "selector": {
        "choose": ("params, count, rng", "", "an index"),
        "learn": ("params, arm, reward, effort", "", ""),
    },
}


def require_shapes(problem: Any, components: Iterable[Any]) -> None:
    """Raise `PluginError` for the first hook of the problem or the components that cannot work."""
    for owner in filter(None, (problem, problem.representation, *components)):
        for role, shape in _SHAPES.get(owner.kind, {}).items():
            require_shape(f"{owner.kind} '{owner.name}'", role, getattr(owner, role), shape)
    for role, hooks in (("delta", problem.deltas), ("update", problem.updates)):
        for name, hook in hooks.items():
            require_shape(
                f"'{name}' in '{problem.name}'", role, hook, _SHAPES["neighbourhood"][role]
            )


def require_shape(owner: str, role: str, hook: Any, shape: tuple[str, str, str]) -> None:
    """As `require_shapes`, for one hook. Only plain functions can be looked into."""
    function = getattr(hook, "py_func", hook)
    if not inspect.isfunction(function):
        return
    code = function.__code__
    if fault := _fault(code, len(function.__defaults__ or ()), shape):
        place = f"{code.co_filename}, line {code.co_firstlineno}"
        raise PluginError(f"The {role} of {owner}, `{function.__name__}` ({place}), {fault}.")


@functools.lru_cache(maxsize=1024)
def _fault(code: CodeType, defaults: int, shape: tuple[str, str, str]) -> str | None:
    arguments, optional, returns = shape
    wanted, names = arguments.split(", "), code.co_varnames[: code.co_argcount]
    too_few = len(names) < len(wanted) and not code.co_flags & inspect.CO_VARARGS
    strangers = set(names[len(wanted) : len(names) - defaults]) - set(optional.split())
    is_turned = wanted[0] == "data" and "data" in names[1:] and names[0] != "data"
    if too_few or strangers or is_turned:
        more = f", and may add {' or '.join(optional.split())}" if optional else ""
        return f"takes ({', '.join(names)}); it must take ({arguments}){more}"
    if returns and _returns_only_none(code):
        return f"returns nothing; it must return {returns}"
    return None


def _returns_only_none(code: CodeType) -> bool:
    steps = list(dis.get_instructions(code))
    returns = [
        (step.opname == "RETURN_CONST" and step.argval is None)
        or (before.opname == "LOAD_CONST" and before.argval is None and not step.is_jump_target)
        for before, step in itertools.pairwise(steps)
        if step.opname in ("RETURN_VALUE", "RETURN_CONST")
    ]
    return bool(returns) and all(returns)
