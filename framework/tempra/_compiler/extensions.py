"""What has been taught to numba from outside: `overload`, `overload_method` and their kin.

These live in numba's registries, where no name in a kernel leads to them.
"""

import contextlib
import functools
import sys
import types
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from tempra._compiler import origins
from tempra._compiler.helpers import telling
from tempra._compiler.origins import Origin

_SETTINGS = ("_jit_options", "_strict", "_inline", "prefer_literal")
_MEMORIES = ("_impl_cache", "_compiled_overloads", "_inline_overloads")


class Extension(NamedTuple):
    """One registration."""

    subject: Any  # the function that it implements, or the type that it gives an attribute
    name: str | None  # by which a kernel calls for it; None if an operator or a cast may
    definition: Any  # None if it only gives the types
    template: Any = None  # of an overload


class Extensions:
    """The registrations that are not numba's own. Its registries only grow."""

    def __init__(self) -> None:
        self.by_subject: dict[int, list[Extension]] = {}  # of functions and classes from outside
        self.general: list[Extension] = []  # of the platform's functions, and of attributes
        self.jitable: dict[Any, dict[str, Any]] = {}  # the options of `register_jitable`
        self.are_known = True
        self._read: dict[str, int] = {}

    def update(self) -> None:
        """Read what has been registered since the last call."""
        if "numba" not in sys.modules or not self.are_known:
            return
        try:
            typing = sys.modules["numba.core.typing.templates"].builtin_registry
            lowering = sys.modules["numba.core.imputils"].builtin_registry
            for template in self._news("typed", typing.functions):
                self._add_function(template)
            for template in self._news("attributes", typing.attributes):
                if hasattr(template, "_attr") and _is_foreign(template._overload_func):
                    self._add_attribute(template)
            for definition, subject, _ in self._news("lowered", lowering.functions):
                if _is_foreign(definition):
                    self._add(subject, definition)
            for table in ("getattrs", "setattrs", "casts", "constants"):
                for definition, key, *_ in self._news(table, getattr(lowering, table)):
                    if _is_foreign(definition):
                        name = key if isinstance(key, str) else None
                        self._add_general(Extension(None, name, definition))
        except Exception:
            self.are_known = False

    def implements(self, function: types.FunctionType) -> bool:
        """Whether numba has a form of this function that stands in for its body."""
        if self.are_known or hasattr(function, "_tempra_inline"):
            return id(function) in self.by_subject
        return origins.of_function(function) is not Origin.TEMPRA and _numba_can_name(function)

    def _news(self, name: str, registry: list[Any]) -> list[Any]:
        start, self._read[name] = self._read.get(name, 0), len(registry)
        return registry[start:]

    def _add_function(self, template: Any) -> None:
        subject = getattr(template, "key", None)
        if not template.__name__.startswith("OverloadTemplate"):
            if _is_foreign(subject):
                self._add(subject, None)
        elif _is_foreign(definition := template._overload_func):
            self._add(subject, definition, template)
        elif _is_foreign(subject):
            self.jitable[subject] = telling(template._jit_options)

    def _add_attribute(self, template: Any) -> None:
        # numba implements it as an overload of its own definition.
        definition = template._overload_func
        overloads = self.by_subject.get(id(definition), [])
        inner = overloads[-1].template if overloads else None
        self._add_general(Extension(template.key, template._attr, definition, inner))

    def _add(self, subject: Any, definition: Any, template: Any = None) -> None:
        if callable(subject) and not origins.platform_name(subject):
            found = self.by_subject.setdefault(id(subject), [])
            found.append(Extension(subject, None, definition, template))
        else:
            is_named = callable(subject) and getattr(subject, "__module__", "") != "_operator"
            name = subject.__name__ if is_named else None
            self._add_general(Extension(subject, name, definition, template))

    def _add_general(self, extension: Extension) -> None:
        if origins.of_function(extension.definition) is not Origin.TEMPRA:
            self.general.append(extension)


def _is_foreign(value: Any) -> bool:
    return type(value) is types.FunctionType and origins.of_function(value) is not Origin.PLATFORM


def _numba_can_name(function: types.FunctionType) -> bool:
    import numba

    try:
        numba.njit("int64()")(lambda: len((function, 0)))
    except numba.TypingError:
        return False
    return True


registered = Extensions()


@contextlib.contextmanager
def renewed(extensions: Sequence[Extension], link: Callable[[Any], Any], kept: list[Any]) -> Any:
    """Inside, overloads are compiled afresh, and each implementation passes through `link`.

    numba prefers an overload's first definition. Here the last wins, as when a cell is run again.
    """
    with contextlib.ExitStack() as undo:
        try:
            changes = list(_changes(extensions, link))
            for template, name, value in changes:
                undo.callback(setattr, template, name, vars(template)[name])
                setattr(template, name, value)
            kept += changes
        except Exception:
            undo.close()  # numba then uses them in its own way
        yield


def _changes(extensions: Sequence[Extension], link: Callable[[Any], Any]) -> Iterator[Any]:
    versions: dict[Any, list[Any]] = {}
    for subject, name, definition, template in extensions:
        if template is not None and definition is not None:
            place = id(subject), name, definition.__module__, definition.__qualname__
            versions.setdefault(place, []).append(template)
    for templates in versions.values():
        for template, source in zip(templates, reversed(templates), strict=True):
            yield template, "_overload_func", staticmethod(_linking(source._overload_func, link))
            yield from ((template, name, vars(source)[name]) for name in _SETTINGS)
            yield from ((template, name, {}) for name in _MEMORIES)


def _linking(definition: Callable[..., Any], link: Callable[[Any], Any]) -> Callable[..., Any]:
    @functools.wraps(definition)
    def choose(*arguments: Any, **keywords: Any) -> Any:
        chosen = definition(*arguments, **keywords)
        if isinstance(chosen, tuple):
            return chosen[0], link(chosen[1])
        return link(chosen) if isinstance(chosen, types.FunctionType) else chosen

    return choose
