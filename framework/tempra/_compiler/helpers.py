"""The functions that a user has already handed to numba, taken apart so as to be made afresh.

numba freezes a function's globals when it first compiles it, so the user's own object may hold
old values. Reading one apart uses numba's internals: callers must be ready for any error.
"""

import contextlib
import types
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tempra._compiler.reach import Uses

# These change how Python calls a function, and nothing of what it computes.
_NO_MATTER = {"nopython", "nogil", "forceobj", "looplift", "no_cpython_wrapper", "no_cfunc_wrapper"}
_KINDS = {"CPUDispatcher", "DUFunc", "GUFunc", "CFunc", "StencilFunc", "_Intrinsic"}


class Helper(NamedTuple):
    """A function, and all that its decorator was told."""

    decorator: str
    function: Any
    options: dict[str, Any]
    signatures: tuple[Any, ...] = ()  # none, if it takes any types
    layout: str = ""  # of a `guvectorize`


def is_helper(value: Any) -> bool:
    """Whether one of numba's decorators made this value."""
    return type(value).__name__ in _KINDS and type(value).__module__.startswith("numba.")


def take_apart(value: Any) -> Helper:
    """What a helper was made from."""
    match type(value).__name__:
        case "CPUDispatcher":
            options = telling({**value.targetoptions, "locals": value.locals or None})
            if not (pipeline := value._compiler.pipeline_class).__module__.startswith("numba."):
                options["pipeline_class"] = pipeline
            signatures = () if value._can_compile else tuple(value.nopython_signatures)
            return Helper("njit", value.py_func, options, signatures)
        case "DUFunc":
            inner = value._dispatcher
            identity = "reorderable" if value.reorderable else None
            identity = identity if value.identity is None else value.identity
            options = {**inner.targetoptions, "identity": identity, "locals": inner.locals or None}
            loops = inner.overloads.values() if value._frozen else ()
            signatures = tuple(loop.signature for loop in loops)
            return Helper("vectorize", inner.py_func, telling(options), signatures)
        case "GUFunc":
            made = value.gufunc_builder
            options = {**made.targetoptions, "writable_args": made.writable_args or None}
            signatures = tuple(made._sigs) if value._frozen else ()
            return Helper("guvectorize", made.py_func, telling(options), signatures, made.signature)
        case "CFunc":
            options = {**value._compiler.targetoptions, "locals": value._compiler.locals or None}
            return Helper("cfunc", value._pyfunc, telling(options), (value._sig,))
        case "StencilFunc":
            return Helper("stencil", value.kernel_ir.func_id.func, telling(value.options))
        case _:
            options = {**value._ctor_kwargs, "prefer_literal": value._prefer_literal}
            return Helper("intrinsic", value._defn, options)


def telling(options: dict[str, Any]) -> dict[str, Any]:
    """The options that can change a result."""
    return {k: v for k, v in sorted(options.items()) if k not in _NO_MATTER and v is not None}


def decorator(helper: Helper) -> Callable[[types.FunctionType], Any]:
    """The decorator that made a helper other than an `njit`."""
    import numba.extending

    signatures = [list(helper.signatures)] if helper.signatures else []
    match helper.decorator:
        case "vectorize":
            return numba.vectorize(*signatures, **helper.options)
        case "guvectorize":
            return numba.guvectorize(*signatures, helper.layout, **helper.options)
        case "cfunc":
            return numba.cfunc(*helper.signatures, **helper.options)
        case "stencil":
            return numba.stencil(**helper.options)
        case _:
            return numba.extending.intrinsic(**helper.options)


def methods_of(class_type: Any) -> list[Any]:
    """The dispatchers of a `jitclass`'s methods and properties."""
    tables = class_type.jit_methods, class_type.jit_static_methods, *class_type.jit_props.values()
    return [method for table in tables for method in table.values()]


@contextlib.contextmanager
def redirected(method: Any, clone: Any) -> Iterator[None]:
    """Inside, code that is compiled calls the clone. A class is not cloned: it has instances."""
    names = () if clone is method else ("get_call_template", "get_overload")
    shadows = {name: getattr(clone, name) for name in names if hasattr(clone, name)}
    vars(method).update(shadows)
    try:
        yield
    finally:
        for name in shadows:
            del vars(method)[name]


def leads_to_objmode(value: Any, uses: Uses) -> bool:
    """Whether this is a use of `numba.objmode`, whose blocks run in the interpreter."""
    return type(value).__name__ == "_ObjModeContextType" or ("objmode",) in uses
