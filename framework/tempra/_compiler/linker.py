"""Hands a kernel to numba, with everything that it reaches as it is now.

numba cannot call an unmarked helper, and keeps the values that a marked one first saw. So each
function is cloned, with the functions that it refers to replaced by their compiled clones.
"""

import contextlib
import enum
import functools
import hashlib
import types
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra._compiler import extensions, helpers, origins, reach, wiring
from tempra._compiler.helpers import Helper
from tempra._compiler.origins import Origin
from tempra._compiler.reach import WHOLE, Uses
from tempra._compiler.survey import Survey


class Way(enum.Enum):
    """How to compile, from the quickest to the one that assumes least about numba."""

    DEFERRED = enum.auto()  # helpers are optimised once, and can only be called directly
    USUAL = enum.auto()
    BARE = enum.auto()  # with none of numba's undocumented options


_shared: dict[Any, Any] = {}
_snapshots: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()


class Linker:
    """One attempt at compiling. Keep it for as long as its machine code, which points into it."""

    def __init__(self, survey: Survey, way: Way) -> None:
        self._survey, self._way = survey, way
        self._clones = _shared if survey.is_separable else {}
        self._context = "" if survey.is_separable else survey.identity
        self._unsigned: list[tuple[Any, tuple[Any, ...]]] = []
        self._kept: list[Any] = []

    @contextlib.contextmanager
    def entry(self, function: Any, label: str) -> Iterator[Any]:
        """A numba dispatcher that Python can call, to be compiled inside."""
        with contextlib.ExitStack() as undo:
            overloads = self._survey.extensions
            undo.enter_context(extensions.renewed(overloads, self._clone, self._kept))
            if self._survey.reads_tuples:
                from tempra._compiler.tuples import unifying

                undo.enter_context(unifying())
            for class_type in self._survey.jitclasses:
                for method in helpers.methods_of(class_type):
                    undo.enter_context(helpers.redirected(method, self._link(method)))
            options = {} if self._way is Way.BARE else {"no_cfunc_wrapper": True}
            yield self._jit(self._clone(function, label), nogil=True, **options)

    def _jit(self, clone: types.FunctionType, **options: Any) -> Any:
        import numba

        options["boundscheck"] = self._survey.bounds_check or options.get("boundscheck", False)
        return numba.njit(**options)(clone)

    def _link(self, value: Any, uses: Uses = WHOLE) -> Any:
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if helpers.is_helper(value):
            try:
                helper = helpers.take_apart(value)
            except AttributeError:
                return value
            is_numbas = origins.of_function(helper.function) is Origin.PLATFORM
            return value if is_numbas else self._helper(value, helper)
        if isinstance(value, functools.partial):
            return self._link(wiring.without_partial(value)) or value
        if isinstance(value, types.ModuleType):
            return self._module(value, uses)
        if isinstance(value, tuple):
            items = [self._link(item) for item in value]
            is_same = all(new is old for new, old in zip(items, value, strict=True))
            return value if is_same else tuple.__new__(type(value), items)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            # numba keeps a large or scattered array by its address, so it needs one of its own.
            return _snapshots.setdefault(self._survey.describe(value), value.copy(order="A"))
        return value

    def _function(self, function: types.FunctionType) -> Any:
        if hasattr(function, "_tempra_intrinsic"):
            from tempra._compiler import intrinsics

            return getattr(intrinsics, function.__name__)
        is_numbas = origins.of_function(function) is Origin.PLATFORM
        if is_numbas or extensions.registered.implements(function):
            return function
        options = extensions.registered.jitable.get(function, {})
        return self._helper(function, Helper("njit", function, options))

    def _module(self, module: types.ModuleType, uses: Uses) -> types.ModuleType:
        if origins.of_module(module) is Origin.PLATFORM:
            return module
        stand_in = types.ModuleType(module.__name__)
        if () in uses:  # it is passed around, so any kernel may name any of its members
            named = self._survey.names() & {*dir(module)}
            vars(stand_in).update(vars(module))
            uses |= {(n,) for n in named if not isinstance(getattr(module, n), types.ModuleType)}
        for name, member, how in reach.members_used(module, uses):
            setattr(stand_in, name, self._link(member, how))
        return stand_in

    def _helper(self, value: Any, helper: Helper) -> Any:
        label = self._context + self._survey.describe(value)
        key = label, self._way, self._survey.twins
        if key in self._clones:
            return self._clones[key]
        if helper.decorator == "intrinsic":
            return self._clones.setdefault(key, helpers.decorator(helper)(helper.function))
        if helper.decorator != "njit":
            clone = self._clone(helper.function, label)
            return self._clones.setdefault(key, helpers.decorator(helper)(clone))
        clone = self._blank_clone(helper.function, label)
        if key not in self._clones:  # one of its defaults may have led back here
            self._clones[key] = self._jit(clone, **self._options(value) | helper.options)
            try:
                self._fill(clone, helper.function)
            except BaseException:
                self._clones.clear()
                raise
            if helper.signatures:
                self._unsigned.append((self._clones[key], helper.signatures))
        return self._clones[key]

    def _options(self, value: Any) -> dict[str, Any]:
        if self._way is Way.BARE:
            return {}
        # Functions that call each other find one another only if their options are alike.
        inline = getattr(value, "_tempra_inline", True) or id(value) in self._survey.recursive
        options: dict[str, Any] = {"forceinline": inline, "no_cpython_wrapper": True}
        if self._way is Way.DEFERRED:
            from tempra._compiler.deferred import HelperCompiler

            options |= {"pipeline_class": HelperCompiler, "no_cfunc_wrapper": True}
        return options

    def _clone(self, function: types.FunctionType, label: str = "") -> types.FunctionType:
        """A function that is ready for numba."""
        clone = self._blank_clone(function, label or self._context)
        self._fill(clone, function)
        while self._unsigned:  # callees first
            dispatcher, signatures = self._unsigned.pop(0)
            for signature in signatures:
                dispatcher.compile(signature)
            dispatcher.disable_compile()
        self._kept.append(clone)
        return clone

    def _blank_clone(self, function: types.FunctionType, label: str) -> types.FunctionType:
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        defaults = self._link(function.__defaults__)
        clone = types.FunctionType(function.__code__, {"__name__": __name__}, None, defaults, cells)
        if function.__kwdefaults__:
            clone.__kwdefaults__ = {k: self._link(v) for k, v in function.__kwdefaults__.items()}
        # Machine code from different processes meets in one; equal symbols must mean equal code.
        mark = hashlib.sha256(label.encode()).hexdigest()[:16]
        clone.__qualname__ = f"{function.__name__.strip('<>')}_{mark}"
        return clone

    def _fill(self, clone: types.FunctionType, function: types.FunctionType) -> None:
        used, cells = list(reach.globals_used(function)), list(reach.cells_used(function))
        interprets = any(helpers.leads_to_objmode(v, uses) for _, v, uses in (*used, *cells))
        if interprets:  # such a block looks its globals up in the function's module
            clone.__module__ = function.__module__
        for name, value, uses in used:
            clone.__globals__[name] = self._link(value, uses)
        for index, value, uses in cells:
            assert clone.__closure__ is not None
            clone.__closure__[index].cell_contents = (
                value if interprets else self._link(value, uses)
            )
