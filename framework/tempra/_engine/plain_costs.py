"""Calls an objective that is plain Python. It may keep or edit its state, and give any number."""

import copy
import inspect
import math
from typing import Any

import numpy as np

from tempra._base.costs import plain_number
from tempra._base.errors import PluginError
from tempra._base.objectives import unforeseen
from tempra._base.once import warn_once
from tempra._base.plain import jsonable
from tempra._compiler.wiring import Routine, optional_arguments
from tempra._contracts.problem import INFEASIBLE
from tempra._engine.machine import Machine
from tempra._engine.states import copy_list

MINUS_INFINITY = -math.inf
_UNCHANGING = frozenset((int, float, str, bool, type(None)))


def lent(state: Any) -> Any:
    """A copy for the objective to have. Lists and arrays need none of `deepcopy`'s bookkeeping."""
    if isinstance(state, np.ndarray):
        return state.copy()
    if type(state) is list:
        return [part if type(part) in _UNCHANGING else lent(part) for part in state]
    if isinstance(state, tuple):
        parts = map(lent, state)
        return type(state)(*parts) if hasattr(state, "_fields") else tuple(parts)
    return copy.deepcopy(state)


def number_from(function: Routine, value: Any) -> float:
    """What an objective returned as an int or a float, or an error that names its line."""
    if isinstance(value, tuple):
        raise unforeseen(_named(function), value)
    try:
        return plain_number(value)
    except (TypeError, ValueError) as error:
        raise PluginError(
            f"{_named(function)} returned no cost: {error}. "
            "An objective or delta must return one number on every path, or a tuple for several."
        ) from None


def _named(function: Routine) -> str:
    function = inspect.unwrap(function)
    code = getattr(function, "__code__", None)
    place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
    return f"`{getattr(function, '__name__', type(function).__name__)}`{place}"


def _as_cost(function: Routine, sign: float, value: Any, state: Any) -> float:
    cost = sign * number_from(function, value)
    if cost != MINUS_INFINITY:
        return cost
    if value is not INFEASIBLE:
        warn_once(
            "infinite",
            lambda: (
                f"{_named(function)} gave {value} for {str(jsonable(state))[:200]}. An infinite "
                "value counts as infeasible, so that state is passed over. If it is the best, "
                "give it a finite value; if it is infeasible, return tempra.INFEASIBLE."
            ),
        )
    return math.inf


def plain_cost(function: Routine, sign: float) -> Routine:
    """`cost(data, state)`: minimised, and infinite if infeasible."""

    def cost(data: Any, state: Any) -> float:
        return _as_cost(function, sign, function(data, lent(state)), state)

    return cost


def is_repeatable(apply: Routine) -> bool:
    """Whether a move is known to give the same state each time that it is applied."""
    return str(getattr(apply, "__module__", "")).startswith("tempra._stock.neighbourhoods.")


def plain_price(
    function: Routine, sign: float, copy_state: Routine, apply: Routine, apply_to_trial: Routine
) -> Routine:
    """The `price` of a move that has no delta. Calls are written out, as each one counts here.

    A repeatable move is made only in the objective's copy. Any other is left in `m.trial`.
    """
    is_list, is_given_away = copy_state is copy_list, is_repeatable(apply)
    takes_params = bool(optional_arguments(apply, 3))

    def price(m: Machine, cost: float, move: Any, limit: float) -> float:
        data = m.data
        if is_given_away:
            given = m.state[:] if is_list else lent(m.state)
            apply(data, given, move)
        else:
            trial = m.trial
            if is_list:
                trial[:] = m.state
            else:
                copy_state(trial, m.state)
            if takes_params:
                apply_to_trial(m, move)
            else:
                apply(data, trial, move)
            given = trial[:] if is_list else lent(trial)
        value = function(data, given)
        if type(value) is int:
            return sign * value
        if isinstance(value, float) and (after := sign * float(value)) != MINUS_INFINITY:
            return after
        return INFEASIBLE if value is INFEASIBLE else _as_cost(function, sign, value, given)

    return price
