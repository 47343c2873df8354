"""Marks that say how a function may be compiled. Marking does not import numba."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, inline: bool) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, inline: bool = True) -> Any:
    """Allow numba to compile a function, with every function it calls. It stays plain Python.

    Pass `inline=False` for a long routine that is called from several places: it then compiles
    once.
    """

    def mark(target: Function) -> Function:
        target.__dict__["_tempra_inline"] = inline
        return target

    return mark if function is None else mark(function)


def is_kernel(function: Any) -> bool:
    """Whether a function is marked, by `kernel` or by numba's own `njit`."""
    return hasattr(function, "_tempra_inline") or hasattr(function, "py_func")


def intrinsic(function: Function) -> Function:
    """Mark a function whose compiled form is its namesake in `intrinsics`."""
    function.__dict__["_tempra_intrinsic"] = True
    return kernel(function)
