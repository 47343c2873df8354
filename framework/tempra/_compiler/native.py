"""From a kernel and its arguments to machine code: from memory, from disk or from numba."""

import contextlib
import functools
import hashlib
import sys
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from tempra._base.errors import PluginError
from tempra._compiler.diagnosis import explain
from tempra._compiler.linker import Linker
from tempra._compiler.packs import Pack


class Host(Protocol):
    """The run on whose behalf code is compiled."""

    compile: bool
    compiled: bool

    def off_the_clock(self) -> contextlib.AbstractContextManager[None]: ...

    def _tell(self, kind: str) -> None: ...


host: ContextVar[Host | None] = ContextVar("host", default=None)
checking_bounds: ContextVar[bool] = ContextVar("checking_bounds", default=False)
_loaded: dict[str, Callable[..., Any]] = {}
# The versions that `deferred` has been tried with.
_FIRST_TRIED_NUMBA, _LAST_TRIED_NUMBA = (0, 62), (0, 68)


def compiled(
    function: Callable[..., Any], *arguments: Any, bounds_check: bool = False
) -> Callable[..., Any]:
    """The compiled form of a function, for arguments of the same types as these examples.

    Types are not checked again: an array must keep its dtype, dimensions and layout. Inside a run,
    compiling is off the clock, and `--no-compile` gives the function itself.
    """
    run = host.get()
    if run is not None and not run.compile:
        return function
    function = getattr(function, "py_func", function)
    linker = Linker(bounds_check=bounds_check or checking_bounds.get())
    with run.off_the_clock() if run else contextlib.nullcontext():
        identity = linker.fingerprint(function) + _type_name(arguments)  # type: ignore[arg-type]
        if identity not in _loaded:
            if run is not None:
                run._tell("compile")
            _loaded[identity] = _obtain(function, arguments, linker, identity)
    if run is not None:
        run.compiled = True
    return _loaded[identity]


def _type_name(value: Any) -> str:
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return f"{value.dtype.str}{value.dtype.fields or ''}[{value.ndim}{layout}{flags.writeable}]"
    if isinstance(value, Pack):
        return value._type_name
    if isinstance(value, tuple):
        fields = getattr(value, "_fields", "")
        return f"{type(value).__name__}{fields}({','.join(map(_type_name, value))})"
    if isinstance(value, int | float | str | np.generic | np.random.Generator | None):
        return type(value).__name__
    import numba

    try:
        return str(numba.typeof(value))
    except (ValueError, TypeError):
        return type(value).__name__  # numba will refuse it, with a better message than here


@functools.cache
def _toolchain() -> str:
    import numba
    from numba.core.registry import cpu_target

    processor = cpu_target.target_context.codegen().magic_tuple()
    own = [
        Path(__file__).with_name(f"{name}.py").read_bytes()
        for name in ("intrinsics", "deferred", "pack_types", "containers")
    ]
    checks = numba.config.BOUNDSCHECK
    return repr((sys.version, numba.__version__, np.__version__, processor, checks, own))


def _obtain(function: Any, arguments: tuple[Any, ...], linker: Linker, identity: str) -> Any:
    import numba
    from numba.core.compiler_lock import global_compiler_lock

    from tempra._compiler import cache

    if numba.config.DISABLE_JIT:
        return function
    with global_compiler_lock:
        key = hashlib.sha256((identity + _toolchain()).encode()).hexdigest()[:40] + ".kernel"
        if found := cache.load(key):
            return found
        signature = tuple(_numba_type(argument, function.__name__) for argument in arguments)
        try:
            result = _compile(linker, function, key, signature)
        except Exception as error:
            raise PluginError(explain(error, function.__name__)) from error
        cache.save(key, result)
        return result.entry_point


def _compile(linker: Linker, function: Any, key: str, signature: tuple[Any, ...]) -> Any:
    import numba

    from tempra._compiler import containers  # noqa: F401 - importing it teaches numba

    def attempt(*, defer: bool) -> Any:
        dispatcher = linker.entry(function, key, defer=defer)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            dispatcher.compile(signature)
        return dispatcher.overloads[signature]

    if _FIRST_TRIED_NUMBA <= tuple(numba.version_info.short) <= _LAST_TRIED_NUMBA:
        try:
            return attempt(defer=True)
        except numba.TypingError:
            raise
        except Exception:
            pass  # the plain way either works or fails with the true cause
    return attempt(defer=False)


def _numba_type(value: Any, path: str) -> Any:
    import numba

    import tempra._compiler.pack_types  # noqa: F401 - tells numba the type of a pack

    if isinstance(value, tuple):
        for name, item in zip(getattr(value, "_fields", range(len(value))), value, strict=True):
            _numba_type(item, f"{path}.{name}")
    try:
        return numba.typeof(value)
    except (ValueError, TypeError) as error:
        raise PluginError(
            f"Compiled code cannot take {path.partition('.')[2] or 'an argument'}, a "
            f"{type(value).__name__}. Give kernels numbers, arrays and named tuples of those, or "
            "go on uncompiled with --no-compile (compile=False in Python)."
        ) from error
