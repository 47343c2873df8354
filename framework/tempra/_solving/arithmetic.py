"""The value of an objective, where numpy's arithmetic and compiled code's do not give the same.

The objective runs as plain Python. If that is in doubt, it runs again on Python's own numbers, and
last of all compiled afresh, with its indices checked.
"""

import dataclasses
import io
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tempra._base.costs import same_cost
from tempra._base.errors import PluginError, describe
from tempra._base.objectives import numbers_of
from tempra._compiler.faults import ADVICE
from tempra._compiler.marks import is_kernel
from tempra._compiler.native import compiled, host
from tempra._compiler.primitives import present, tuple_or_none
from tempra._compiler.wiring import generated
from tempra._contracts.problem import Problem
from tempra._engine.drift import LONG_SUM
from tempra._engine.plain_costs import number_from
from tempra._engine.widths import SINGLE_DRIFT, widened

Expectation = Callable[[float], bool]
_WRAPPED = 2**40  # nothing but a sum past 64 bits makes whole numbers differ by this much
_CAUSES = (
    "The two differ where booleans are added, where small integers or float32 are used, where a "
    "number overflows, and where an @njit function has kept the old value of a global."
)


class _Reading(NamedTuple):
    value: float = math.nan
    error: Exception | None = None
    has_overflowed: bool = False
    is_single: bool = False
    several: tuple[float, ...] = ()


def objective_of(
    problem: Problem, inputs: Callable[[], tuple[Any, Any]], expected: Sequence[Expectation]
) -> float | tuple[float, ...]:
    """The objective, or the tuple of them, of the fresh `(data, state)` that `inputs` gives.

    `expected` says whether each value is the one that was claimed. It only chooses among true ones.
    """
    plain = _read(problem, inputs())
    count = len(plain.several) or len(problem.objectives) * bool(plain.error)
    if not count:
        return _one(problem, inputs, plain, expected[0] if expected else None)
    tests: Sequence[Expectation | None] = expected if len(expected) == count else [None] * count
    is_claimed = all(test and test(v) for test, v in zip(tests, plain.several, strict=False))
    is_sound = not (plain.error or plain.has_overflowed or plain.is_single)
    if is_sound and (is_claimed or not _compiles(problem)):
        return plain.several
    singles = [_picking(problem, index, count) for index in range(count)]
    return tuple(
        _one(single, inputs, _read(single, inputs()), test)
        for single, test in zip(singles, tests, strict=True)
    )


def _picking(problem: Problem, index: int, count: int) -> Problem:
    """The problem with just one of its objectives."""
    lines = ["def forward(data, state):", f"given = whole(hook(data, state), {count})"]
    lines += ["if given is None: return float('inf')", f"return present(given)[{index}]"]
    one = generated("\n ".join(lines), hook=problem.objective, whole=tuple_or_none, present=present)
    return dataclasses.replace(problem, objective=one)


def _compiles(problem: Problem) -> bool:
    run = host.get()
    return is_kernel(problem.objective) and (run is None or run.compile)


def _one(problem: Problem, inputs: Any, plain: _Reading, expected: Expectation | None) -> float:
    compiles = _compiles(problem)
    is_sound = not (plain.error or plain.has_overflowed)
    if not compiles and plain.error:
        raise plain.error
    if is_sound and (not compiles or (not plain.is_single and expected and expected(plain.value))):
        return plain.value
    wide = _read(problem, widened(inputs()), widened)
    if compiles:
        return _of_a_kernel(problem, inputs, plain, wide, expected)
    if not wide.error and not _are_near(plain.value, wide.value):
        raise _overflow(plain.value, wide.value)
    _mind_overflow(wide)
    return plain.value


def _of_a_kernel(
    problem: Problem, inputs: Any, plain: _Reading, wide: _Reading, expected: Expectation | None
) -> float:
    is_confirmed = expected(wide.value) if expected else _are_near(wide.value, plain.value)
    if not wide.error and is_confirmed:
        if not plain.error and not _are_near(plain.value, wide.value):
            _tell(wide.value, f"gives {plain.value} when Python calls it. {_CAUSES}")
        _mind_overflow(wide)
        return wide.value
    if expected and not (plain.error or plain.has_overflowed) and expected(plain.value):
        return plain.value
    native = _read(problem, inputs(), _natively)
    python = plain if wide.error else wide
    if isinstance(native.error, IndexError):
        fault = describe(plain.error or native.error)
        raise PluginError(f"{fault}. Compiled code checks no index. {ADVICE}") from plain.error
    if _WRAPPED <= abs(python.value - native.value) < math.inf:
        raise _overflow(native.value, python.value)
    if native.error or (expected and not expected(native.value)) or math.isinf(python.value):
        if python.error:
            raise python.error
        return python.value
    if python.error:
        _tell(native.value, f"could not be confirmed, as Python raises {describe(python.error)}")
    elif not same_cost(python.value, native.value, terms=LONG_SUM):
        _tell(native.value, f"gives {python.value} when Python calls it. {_CAUSES}")
    return native.value


def _read(
    problem: Problem, inputs: tuple[Any, Any], form: Callable[[Any], Any] = lambda hook: hook
) -> _Reading:
    assert problem.objective is not None
    log = io.StringIO()
    try:
        with np.errstate(over="log", call=log):
            if problem.guide and problem.refresh:
                form(problem.refresh)(*inputs)
            value = form(problem.objective)(*inputs)
        several = numbers_of(value) if isinstance(value, tuple) else ()
        number = several[0] if several else number_from(problem.objective, value)
    except Exception as error:
        return _Reading(error=error)
    parts = value if isinstance(value, tuple) else (value,)
    is_single = any(isinstance(each, np.float32) for each in parts)
    # Only an operator can wrap a whole number. A function overflows to infinity, compiled or not.
    return _Reading(number, None, "scalar" in log.getvalue(), is_single, several)


def _natively(hook: Any) -> Any:
    def call(*arguments: Any) -> Any:
        token = host.set(None)  # the search is over, and is not to be called compiled for this
        try:
            return compiled(hook, *arguments, bounds_check=True)(*arguments)
        finally:
            host.reset(token)

    return call


def _are_near(first: float, second: float) -> bool:
    is_rounded = isinstance(first, float) or isinstance(second, float)
    return same_cost(first, second, error=is_rounded * SINGLE_DRIFT * abs(second))


def _overflow(wrapped: float, exact: float) -> PluginError:
    return PluginError(
        f"its objective overflows: it gives {wrapped}, where exact arithmetic gives {exact}. "
        "Use 64-bit numbers, and larger units if those are too small."
    )


def _mind_overflow(wide: _Reading) -> None:
    if wide.has_overflowed or wide.error:
        warnings.warn(
            "A number overflowed inside the objective. Unless that is meant, as in a hash, the "
            "value may be wrong: use 64-bit numbers, or larger units.",
            stacklevel=1,
        )


def _tell(value: float, but: str) -> None:
    warnings.warn(f"The result has the compiled objective, {value}. It {but}", stacklevel=1)
