"""Functions that kernels can call and that plain Python alone could not give to numba."""

import copy
import ctypes
from typing import Any, TypeVar

import numpy as np

from tempra._base.objectives import require_tuple
from tempra._compiler.marks import intrinsic

Value = TypeVar("Value")


@intrinsic
def borrow(value: Value) -> Value:
    """The same arrays (also inside tuples), without reference counting in compiled code.

    numba counts references atomically each time an array changes hands, which can cost more than
    a move. Use this on a kernel's own arguments, and do not return what it gives.
    """
    return value


@intrinsic
def present(value: Value | None) -> Value:
    """Tell numba that a value which might have been None is not."""
    return value  # type: ignore[return-value]


@intrinsic
def tuple_or_none(given: Any, count: int) -> Any:
    """What a hook gave for `count` objectives: their tuple, or None if it is `INFEASIBLE`."""
    return require_tuple(given, count)


@intrinsic
def copy_state(target: Any, source: Any) -> None:
    """Make `target` equal to `source`, a state of the same shape, sharing no memory."""
    if isinstance(source, np.ndarray):
        target[...] = source
    elif isinstance(source, tuple):
        for into, out_of in zip(target, source, strict=True):
            copy_state(into, out_of)
    elif isinstance(source, list):
        target[:] = copy.deepcopy(source)
    elif isinstance(source, dict | set):
        target.clear()
        target.update(copy.deepcopy(source))
    elif hasattr(source, "__dict__"):
        copy_state(vars(target), vars(source))


@intrinsic
def pick(flag: bool, first: Any, second: Any) -> Any:
    """One of two functions, by a `fixed` member of a pack. The other is never compiled."""
    return first if flag else second


@intrinsic
def call_back(address: int) -> None:
    """Call the ctypes callback at this address, which takes and gives nothing."""
    ctypes.CFUNCTYPE(None)(address)()
