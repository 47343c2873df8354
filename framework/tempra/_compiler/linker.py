"""Follows a kernel to everything it uses: to fingerprint it, and to hand it to numba.

numba's own cache notices neither an edit in another file nor a changed constant, and it cannot
call an unmarked helper. So each function is cloned, with the functions that it refers to
replaced by their compiled clones.
"""

import dis
import functools
import hashlib
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

# numba has its own implementations of these packages' functions.
_KNOWN_TO_NUMBA = {"numpy", "numba", "scipy", *sys.stdlib_module_names} - {"__main__"}
_clones: dict[tuple[str, bool], Any] = {}


def _is_ours(module_name: str | None) -> bool:
    return (module_name or "").partition(".")[0] not in _KNOWN_TO_NUMBA


def _plain_function(value: Any) -> types.FunctionType | None:
    if type(value).__name__ == "CPUDispatcher":
        value = value.py_func
    return value if isinstance(value, types.FunctionType) and _is_ours(value.__module__) else None


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


@functools.lru_cache(maxsize=4096)
def _study(code: types.CodeType) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """A digest of the code, the globals that it loads, and every name that it mentions."""
    digest = hashlib.sha256()
    loaded: set[str] = set()
    mentioned: set[str] = set()
    for part in _nested(code):
        constants = [c for c in part.co_consts if not isinstance(c, types.CodeType)]
        digest.update(part.co_code + part.co_exceptiontable)
        digest.update(repr((constants, part.co_names, part.co_varnames, part.co_argcount)).encode())
        loaded |= {i.argval for i in dis.get_instructions(part) if i.opname == "LOAD_GLOBAL"}
        mentioned |= set(part.co_names)
    return digest.hexdigest(), tuple(sorted(loaded)), tuple(sorted(mentioned))


def _globals_used(function: types.FunctionType) -> dict[str, Any]:
    scope = function.__globals__
    return {name: scope[name] for name in _study(function.__code__)[1] if name in scope}


def _members_used(module: types.ModuleType, names: tuple[str, ...]) -> dict[str, Any]:
    exported = getattr(module, "__all__", ())
    return {n: getattr(module, n) for n in names if n in vars(module) or n in exported}


class Linker:
    """One look at a web of functions. Make a new one to see later edits."""

    def __init__(self, *, bounds_check: bool = False) -> None:
        self._bounds_check = bounds_check
        self._fingerprints: dict[Any, str] = {}
        self._open: set[Any] = set()
        self._is_recursive = self._defer = False

    def fingerprint(self, function: types.FunctionType) -> str:
        """Changes whenever the function, a helper or a constant that they use changes."""
        self._is_recursive |= function in self._open
        if function not in self._fingerprints:
            self._open.add(function)
            code_digest, _, names = _study(function.__code__)
            self._fingerprints[function] = code_digest  # stands in during recursion
            used = (
                *_globals_used(function).values(),
                *(cell.cell_contents for cell in function.__closure__ or ()),
                function.__defaults__,
                getattr(function, "_tempra_inline", True),
                self._bounds_check,
            )
            text = code_digest + self._describe(used, names, ())
            self._open.remove(function)
            self._fingerprints[function] = hashlib.sha256(text.encode()).hexdigest()
        return self._fingerprints[function]

    def _describe(self, value: Any, names: tuple[str, ...], inside: tuple[Any, ...]) -> str:
        if hasattr(value, "_tempra_intrinsic"):
            return str(value.__name__)
        if function := _plain_function(value):
            return self.fingerprint(function)
        if isinstance(value, types.ModuleType):
            if not _is_ours(value.__name__) or value in inside:
                return value.__name__
            members = tuple(_members_used(value, names).values())
            return self._describe(members, names, (*inside, value))
        if isinstance(value, tuple):
            items = ",".join(self._describe(item, names, inside) for item in value)
            return f"{getattr(value, '_fields', '')}({items})"
        if isinstance(value, np.ndarray):
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        if isinstance(value, type):
            shape = (getattr(value, a, None) for a in ("_fields", "_field_defaults", "__members__"))
            return f"{value.__module__}.{value.__qualname__}{list(shape)}"
        if callable(value) and hasattr(value, "__name__"):
            return f"{getattr(value, '__module__', '')}.{value.__name__}"
        return repr(value)

    def entry(self, function: Any, label: str, *, defer: bool) -> Any:
        """A numba dispatcher that Python can call, under a symbol name of its own."""
        self._defer = defer and not self._is_recursive
        clone = self._blank_clone(function, label)
        self._fill(clone, function)
        return self._jit(clone, nogil=True)

    def _jit(self, clone: types.FunctionType, **options: Any) -> Any:
        import numba

        if self._defer and options.get("no_cpython_wrapper"):
            from tempra._compiler.deferred import HelperCompiler

            options["pipeline_class"] = HelperCompiler
        return numba.njit(no_cfunc_wrapper=True, boundscheck=self._bounds_check, **options)(clone)

    def _link(self, value: Any, names: tuple[str, ...], inside: tuple[Any, ...] = ()) -> Any:
        if hasattr(value, "_tempra_intrinsic"):
            from tempra._compiler import intrinsics

            return getattr(intrinsics, value.__name__)
        if function := _plain_function(value):
            key = self.fingerprint(function), self._defer
            if key not in _clones:
                clone = self._blank_clone(function, key[0])
                inline = getattr(function, "_tempra_inline", True)
                dispatcher = self._jit(clone, forceinline=inline, no_cpython_wrapper=True)
                _clones[key] = dispatcher
                try:
                    self._fill(clone, function)
                except BaseException:
                    _clones.clear()
                    raise
            return _clones[key]
        if isinstance(value, types.ModuleType) and _is_ours(value.__name__) and value not in inside:
            stand_in = types.ModuleType(value.__name__)
            for name, member in _members_used(value, names).items():
                setattr(stand_in, name, self._link(member, names, (*inside, value)))
            return stand_in
        return value

    @staticmethod
    def _blank_clone(function: types.FunctionType, label: str) -> types.FunctionType:
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        clone = types.FunctionType(
            function.__code__, {"__name__": __name__}, None, function.__defaults__, cells
        )
        # Machine code from different processes meets in one; equal symbols must mean equal code.
        clone.__qualname__ = f"{function.__name__.strip('<>')}_{label[:16]}"
        return clone

    def _fill(self, clone: types.FunctionType, function: types.FunctionType) -> None:
        names = _study(function.__code__)[2]
        for name, value in _globals_used(function).items():
            clone.__globals__[name] = self._link(value, names)
        for cell, original in zip(clone.__closure__ or (), function.__closure__ or (), strict=True):
            cell.cell_contents = self._link(original.cell_contents, names)
