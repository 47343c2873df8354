"""Tells a module's memos and counters from its constants: its own functions write to them."""

import dis
import functools
import itertools
import types
from collections.abc import Mapping
from typing import Any

import numpy as np

_CHANGEABLE = (list, dict, set, np.ndarray, int, float)
_STORES = {"STORE_SUBSCR", "STORE_SLICE", "DELETE_SUBSCR"}
_MUTATORS = {"add", "append", "clear", "extend", "insert", "pop", "popitem", "setdefault", "update"}


def is_state(name: str, scope: Mapping[str, Any], reader: types.FunctionType) -> bool:
    """Whether the global that `reader` names is one that runs may change."""
    if not isinstance(scope[name], _CHANGEABLE):
        return False
    functions = (
        value for value in [reader, *scope.values()] if isinstance(value, types.FunctionType)
    )
    codes = (each.__code__ for each in functions if each.__globals__ is scope)
    return any(name in _written(code) for code in codes if _mentions(code, name))


def _inner(code: types.CodeType) -> list[types.CodeType]:
    return [constant for constant in code.co_consts if isinstance(constant, types.CodeType)]


def _mentions(code: types.CodeType, name: str) -> bool:
    return name in code.co_names or any(_mentions(inner, name) for inner in _inner(code))


@functools.lru_cache(maxsize=1024)
def _written(code: types.CodeType) -> frozenset[str]:
    def start(step: dis.Instruction) -> tuple[Any, Any]:
        return (step.positions.lineno, step.positions.col_offset) if step.positions else (0, 0)

    steps = list(dis.get_instructions(code))
    names = {step.argval for step in steps if step.opname == "STORE_GLOBAL"}
    # In `memo[key] = value`, the store begins at the same place in the source as `memo`.
    targets = {start(step) for step in steps if step.opname in _STORES}
    for step, then in itertools.pairwise(steps):
        is_mutated = then.opname in ("LOAD_METHOD", "LOAD_ATTR") and then.argval in _MUTATORS
        if step.opname == "LOAD_GLOBAL" and (is_mutated or start(step) in targets):
            names.add(step.argval)
    return frozenset(names.union(*map(_written, _inner(code))))
