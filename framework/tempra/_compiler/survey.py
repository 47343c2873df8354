"""Follows a kernel to everything that it can reach, and fingerprints it.

numba's own cache notices neither an edit in another file nor a changed constant. Here a value is
described by its content where that is certain, by its identity where only this process can tell,
and otherwise as new each time.
"""

import enum
import functools
import hashlib
import os
import sys
import types
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from tempra._compiler import helpers, origins, reach, wiring
from tempra._compiler.extensions import Extension, registered
from tempra._compiler.origins import Origin
from tempra._compiler.packs import Pack
from tempra._compiler.reach import WHOLE, Uses

_LITERALS = {int, float, bool, complex, str, bytes, range, slice, type(None), type(...)}
_PLAIN_ARGUMENTS = {int, float, bool, str, type(None), np.random.Generator}
# Code that numba runs while it compiles can read nothing of the outside world through these.
_SELF_CONTAINED = {"numba", "numpy", "llvmlite", "math", "operator", "_operator", "builtins"}
_INNER_TYPES = ("dtype", "key_type", "value_type", "type")
_first_classes: dict[str, type] = {}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


@functools.cache
def _file_digest(name: str) -> str:
    return hashlib.sha256(Path(name).read_bytes()).hexdigest() if Path(name).is_file() else name


class Survey:
    """One look at a kernel and its arguments. Make a new one to see later edits."""

    def __init__(self, function: Any, arguments: tuple[Any, ...], *, bounds_check: bool) -> None:
        self.bounds_check = bounds_check
        self.is_portable = True  # another process may use the machine code
        self.is_separable = True  # a helper's machine code does not depend on who calls it
        self.is_ordinary = True  # nothing needs more than direct calls to helpers
        self.reads_tuples = False  # a hook gives several objectives
        self.extensions: list[Extension] = []
        self.jitclasses: list[Any] = []
        self.recursive: set[int] = set()
        # Classes that are described as earlier ones were. numba tells them apart.
        self.twins: tuple[type, ...] = ()
        self.held: list[Any] = []  # an id says nothing once its object is gone
        self._described: dict[tuple[int, bool], str] = {}
        self._open: list[int] = []
        self._names: list[Iterable[str]] = []
        self._is_run_by_python = False
        registered.update()
        if not registered.are_known:
            self._needs_all_of_numba()
        text = self.describe(function) + self._argument(arguments)
        self.identity = _digest(text + self._general_extensions())

    def describe(self, value: Any, uses: Uses = WHOLE) -> str:
        """Text that changes whenever the value, or anything that it reaches, does."""
        kind = type(value)
        if kind in _LITERALS:
            return repr(value)
        if kind is types.FunctionType:
            return self._once(value, self._function)
        if isinstance(value, types.ModuleType):
            return self._module(value, uses)
        if isinstance(value, tuple):
            if any(callable(item) and not isinstance(item, type) for item in value):
                self.is_ordinary = False
            return f"{self.describe(kind)}({self._each(value)})"
        if self._is_run_by_python and () not in uses and not isinstance(value, np.ndarray):
            return self._members(value, uses)
        return self._once(value, self._other)

    def names(self) -> set[str]:
        """Every name that the code mentions."""
        return {name for group in self._names for name in group}

    def _each(self, values: Iterable[Any]) -> str:
        return ",".join(map(self.describe, values))

    def _once(self, value: Any, describe: Callable[[Any], str]) -> str:
        key = id(value), self._is_run_by_python
        if key not in self._described:
            self._described[key] = f"<{len(self._described)}>"  # stands in during recursion
            self.held.append(value)
            self._open.append(id(value))
            text = describe(value)
            if id(value) in registered.by_subject:
                text += "".join(map(self._extension, registered.by_subject[id(value)]))
            self._described[key] = _digest(text)
            self._open.pop()
        elif id(value) in self._open:
            self.recursive.update(self._open[self._open.index(id(value)) :])
            self.is_separable = self.is_ordinary = False
        return self._described[key]

    def _function(self, function: types.FunctionType) -> str:
        if "_tempra_intrinsic" in function.__dict__:
            self.reads_tuples |= function.__name__ == "tuple_or_none"
            return function.__name__
        if origins.of_function(function) is Origin.PLATFORM:
            return self._of_the_platform(f"{function.__module__}.{function.__qualname__}")
        study = reach.study(function.__code__)
        self._names.append(study.names)
        parts = [study.digest, f"{getattr(function, '_tempra_inline', True)}{self.bounds_check}"]
        for used in (reach.globals_used(function), reach.cells_used(function)):
            parts += [f"{name}={self.describe(value, uses)}" for name, value, uses in used]
        if function.__defaults__ or function.__kwdefaults__:
            parts += map(self.describe, function.__defaults__ or ())
            parts += map(self.describe, (function.__kwdefaults__ or {}).items())
        if registered.jitable and function in registered.jitable:
            parts.append(self._options(registered.jitable[function]))
        parts += map(self._of_the_platform, sorted(study.imports))
        return ";".join(parts)

    def _of_the_platform(self, name: str) -> str:
        self._names.append([name.rpartition(".")[2]])
        if self._is_run_by_python and name.partition(".")[0] not in _SELF_CONTAINED:
            return self._unknowable()
        return name

    def _module(self, module: types.ModuleType, uses: Uses) -> str:
        if origins.of_module(module) is Origin.PLATFORM:
            if helpers.leads_to_objmode(module, uses):
                self._needs_all_of_numba()
            return self._of_the_platform(module.__name__)
        # Once a module is passed around, there is no telling what is read from it.
        return self._unknowable() if () in uses else self._members(module, uses)

    def _members(self, owner: Any, uses: Uses) -> str:
        used = reach.members_used(owner, uses)
        return f"({[(name, self.describe(member, how)) for name, member, how in used]})"

    def _other(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return f"{type(value).__name__}{value.dtype}{value.shape}{value.flags.fnc}{content}"
        if isinstance(value, enum.Enum):
            return self.describe(type(value)) + self.describe(value.value)
        if isinstance(value, np.dtype):
            return repr(value)
        if isinstance(value, functools.partial):
            spelt_out = wiring.without_partial(value)
            return self.describe(spelt_out) if spelt_out else self._by_identity(value)
        if name := origins.platform_name(value):
            return self._of_the_platform(name)
        try:
            if isinstance(value, type):
                return self._class(value)
            if helpers.is_helper(value):
                inline = getattr(value, "_tempra_inline", True)
                return f"{self._helper(helpers.take_apart(value))}{inline}"
            if type(value).__module__.startswith("numba.core.typ"):
                return self._numba_type(value)
        except AttributeError:  # numba is not as expected
            return self._unknowable()
        return self._stranger(value)

    def _class(self, kind: Any) -> str:
        if hasattr(kind, "class_type"):
            return self._numba_type(kind.class_type)
        text = f"{kind.__module__}.{kind.__qualname__}"
        if issubclass(kind, enum.Enum):
            text += self._each((name, each.value) for name, each in kind.__members__.items())
        elif issubclass(kind, tuple) and hasattr(kind, "_fields"):
            text += f"{kind._fields}{self._each(kind.__new__.__defaults__ or ())}"
        elif not issubclass(kind, BaseException):
            return self._by_identity(kind)
        if _first_classes.setdefault(text, kind) is not kind:
            self.twins += (kind,)
        return text

    def _helper(self, helper: helpers.Helper) -> str:
        if origins.of_function(helper.function) is Origin.PLATFORM:
            return self.describe(helper.function)
        if helper.decorator == "intrinsic":
            body = self._compile_time(helper.function)
        else:
            body = self.describe(helper.function)
        self.is_separable &= not helper.signatures
        self.is_ordinary &= helper.decorator not in ("cfunc", "stencil")
        signatures = [self._numba_type(signature) for signature in helper.signatures]
        return f"{helper.decorator}{body}{signatures}{helper.layout}{self._options(helper.options)}"

    def _options(self, options: dict[str, Any]) -> str:
        self.is_separable &= not options  # a callee inherits some
        if options.get("parallel") or "pipeline_class" in options:
            self._needs_all_of_numba()
        return str({k: sorted(v) if isinstance(v, set) else v for k, v in options.items()})

    def _numba_type(self, kind: Any) -> str:
        """numba's name for a type leaves out the names of fields, and the code of methods."""
        if class_type := getattr(kind, "class_type", hasattr(kind, "jit_methods") and kind):
            return self._once(class_type, self._jitclass)
        name = type(kind).__name__
        if name in ("Dispatcher", "ExternalFunction"):
            return self._by_identity(getattr(kind, "dispatcher", kind))
        if name == "DeferredType":
            return self._numba_type(kind.get())
        inner = [getattr(kind, attribute, None) for attribute in _INNER_TYPES]
        inner += [*getattr(kind, "types", ()), *getattr(kind, "args", ())]
        inner += getattr(kind, "field_dict", {}).values()
        parts = [self._numba_type(each) for each in inner if hasattr(each, "is_precise")]
        return f"{kind}{getattr(kind, 'fields', '')}{parts}"

    def _jitclass(self, class_type: Any) -> str:
        methods = helpers.methods_of(class_type)
        self.jitclasses.append(class_type)
        self._needs_all_of_numba()
        members = [self._numba_type(kind) for kind in class_type.struct.values()]
        return f"{self._by_identity(class_type)}{members}{self._each(methods)}"

    def _stranger(self, value: Any) -> str:
        if helpers.leads_to_objmode(value, WHOLE):
            self._needs_all_of_numba()
            return "objmode"
        if type(value) in (list, set, frozenset, dict):
            content = self._each(value.items() if isinstance(value, dict) else value)
            return self._by_identity(value) + content
        is_pointer = any(base.__module__ == "_ctypes" for base in type(value).__mro__)
        if is_pointer and callable(value):
            return self._by_identity(value)
        # Of a value that numba has no type for, nothing can get into machine code.
        if self._is_run_by_python or _type_of(value) is not None:
            return self._unknowable()
        return self._by_identity(value)

    def _compile_time(self, definition: types.FunctionType) -> str:
        """Code that numba runs, rather than compiles, can depend on anything."""
        if origins.of_function(definition) is Origin.TEMPRA:
            return _file_digest(definition.__code__.co_filename)
        self._needs_all_of_numba()
        before, self._is_run_by_python = self._is_run_by_python, True
        text = self.describe(definition)
        self._is_run_by_python = before
        return text

    def _extension(self, extension: Extension) -> str:
        if extension.definition is None:
            return ""
        is_own = origins.of_function(extension.definition) is Origin.TEMPRA
        if not is_own and not any(extension is each for each in self.extensions):
            self.extensions.append(extension)
        return self._compile_time(extension.definition)

    def _general_extensions(self) -> str:
        text, waiting = "", registered.general
        while waiting:
            names = {None, *self.names()}
            called = [each for each in waiting if each.name in names]
            waiting = [each for each in waiting if each.name not in names] if called else []
            for each in called:
                # A package may overload `len` for its own types: that must not end all caching.
                if origins.of_function(each.definition) is Origin.INSTALLED:
                    text += _file_digest(each.definition.__code__.co_filename)
                else:
                    text += self._extension(each)
        return text

    def _argument(self, value: Any) -> str:
        if isinstance(value, np.ndarray):
            flags, dtype = value.flags, value.dtype
            layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
            return f"{_dtype_name(dtype)}[{value.ndim}{layout}{flags.writeable}]"
        if type(value) in _PLAIN_ARGUMENTS:
            return type(value).__name__
        if isinstance(value, tuple):
            fields = getattr(value, "_fields", "")
            return f"{type(value).__name__}{fields}({','.join(map(self._argument, value))})"
        if isinstance(value, Pack):
            return value._type_name
        if isinstance(value, np.generic):
            return _dtype_name(value.dtype)
        kind = getattr(value, "_numba_type_", None)
        kind = _type_of(value) if kind is None else kind
        if kind is None:
            return type(value).__name__  # numba will refuse it, with a better message than here
        if origins.of_module(sys.modules.get(type(kind).__module__)) is Origin.TEMPRA:
            return str(kind)
        try:
            return self._numba_type(kind)
        except AttributeError:
            return self._unknowable()

    def _needs_all_of_numba(self) -> None:
        self.is_portable = self.is_separable = self.is_ordinary = False

    def _by_identity(self, value: Any) -> str:
        self.is_portable = False
        self.held.append(value)
        return f"@{id(value)}"

    def _unknowable(self) -> str:
        self._needs_all_of_numba()
        return os.urandom(16).hex()


def _type_of(value: Any) -> Any:
    import numba

    try:
        return numba.typeof(value)
    except (ValueError, TypeError, numba.NumbaError):
        return None


@functools.lru_cache(maxsize=256)
def _dtype_name(dtype: Any) -> str:
    """Printing a record's fields would take a fifth of a short run."""
    return f"{dtype.str}{dtype.fields or ''}"
