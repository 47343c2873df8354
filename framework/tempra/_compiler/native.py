"""From a kernel and its arguments to machine code: from memory, from disk or from numba."""

import contextlib
import logging
import threading
import types
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, Protocol

from tempra._base.collector import collecting_seldom
from tempra._base.errors import PluginError
from tempra._compiler import cache
from tempra._compiler.diagnosis import explain
from tempra._compiler.extensions import registered
from tempra._compiler.faults import guarded
from tempra._compiler.holders import conversion
from tempra._compiler.linker import Linker, Way
from tempra._compiler.packs import Pack
from tempra._compiler.survey import Survey
from tempra._compiler.wiring import forwarder


class Host(Protocol):
    """The run on whose behalf code is compiled."""

    compile: bool
    compiled: bool
    _is_compiling: bool  # stays so if the compiler is cut short

    def off_the_clock(self) -> contextlib.AbstractContextManager[None]: ...

    def _tell(self, kind: str) -> None: ...


host: ContextVar[Host | None] = ContextVar("host", default=None)
checking_bounds: ContextVar[bool] = ContextVar("checking_bounds", default=False)
_loaded: dict[Any, Callable[..., Any]] = {}
_kept: list[Any] = []  # what machine code points into, and what fingerprints know by its id
_own_lock = threading.RLock()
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
    if convert := conversion(arguments):
        entry = compiled(function, *convert(arguments), bounds_check=bounds_check)
        return lambda *given: entry(*convert(given))
    name = getattr(function, "__name__", "kernel")
    with run.off_the_clock() if run else contextlib.nullcontext():
        if not _can_be_entered(function, len(arguments)):
            function = forwarder(function, len(arguments))
        survey = Survey(function, arguments, bounds_check=bounds_check or checking_bounds.get())
        key = survey.identity, survey.twins
        if key not in _loaded:
            if run is not None:
                run._tell("compile")
                run._is_compiling = True
            _loaded[key] = _obtain(function, arguments, survey, name)
    if run is not None:
        run.compiled, run._is_compiling = True, False
    return _loaded[key]


def _can_be_entered(function: Any, arity: int) -> bool:
    """Whether it is just a body. Signatures, options, overloads and defaults apply to a call."""
    registered.update()
    return (
        isinstance(function, types.FunctionType)
        and function.__code__.co_argcount == arity
        and function not in registered.jitable
        and not registered.implements(function)
    )


def _obtain(function: Any, arguments: tuple[Any, ...], survey: Survey, name: str) -> Any:
    import numba

    if numba.config.DISABLE_JIT:
        return function
    with _compiler_lock():
        key = cache.key(survey.identity) if survey.is_portable else None
        if key and (found := cache.load(key)):
            return guarded(found)
        signature = tuple(_numba_type(argument, name) for argument in arguments)
        try:
            with _quietly(), collecting_seldom():
                entry, dispatcher = _compile(function, signature, survey, key or survey.identity)
        except Exception as error:
            raise PluginError(explain(error, name)) from error
        if key:
            cache.save(key, dispatcher)
        return guarded(entry)


def _compiler_lock() -> Any:
    try:
        from numba.core.compiler_lock import global_compiler_lock
    except ImportError:
        return _own_lock
    return global_compiler_lock


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """numba logs each instruction that it reads. Only a level set on its own logger shows that."""
    import numba

    logger = logging.getLogger("numba")
    level = logger.level
    logger.setLevel(level or max(logging.WARNING, logger.getEffectiveLevel()))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            yield
    finally:
        logger.setLevel(level)


def _compile(function: Any, signature: Any, survey: Survey, label: str) -> tuple[Any, Any]:
    import numba

    with contextlib.suppress(ImportError):  # only the kernels that need it then fail
        from tempra._compiler import containers  # noqa: F401 - importing it teaches numba

    def attempt(way: Way) -> tuple[Any, Any]:
        linker = Linker(survey, way)
        with linker.entry(function, label) as dispatcher:
            entry = dispatcher.compile(signature)
        if way is Way.DEFERRED and _calls_by_address(dispatcher.overloads[signature].library):
            raise NotImplementedError("a deferred helper has no address")
        _kept.append(linker)
        return entry, dispatcher

    version = tuple(int(part) for part in numba.__version__.split(".")[:2])
    may_defer = survey.is_ordinary and _FIRST_TRIED_NUMBA <= version <= _LAST_TRIED_NUMBA
    for way in (Way.DEFERRED, Way.USUAL) if may_defer else (Way.USUAL,):
        try:
            return attempt(way)
        except numba.TypingError:
            raise
        except Exception:
            continue  # the last way either works or fails with the true cause
    return attempt(Way.BARE)


def _calls_by_address(library: Any) -> bool:
    """Whether a variable holds one of several functions."""
    return library.has_dynamic_globals and "_get_wrapper_address" in library.get_llvm_str()


def _numba_type(value: Any, path: str) -> Any:
    import numba

    if isinstance(value, Pack):
        import tempra._compiler.pack_types  # noqa: F401 - tells numba the type of a pack

    if isinstance(value, tuple):
        for name, item in zip(getattr(value, "_fields", range(len(value))), value, strict=True):
            _numba_type(item, f"{path}.{name}")
    try:
        return numba.typeof(value)
    except (ValueError, TypeError) as error:
        raise PluginError(
            f"Compiled code cannot take {path.partition('.')[2] or 'an argument'}, a "
            f"{type(value).__name__}. Give kernels numbers, arrays and objects that hold those, or "
            "go on uncompiled with --no-compile (compile=False in Python)."
        ) from error
