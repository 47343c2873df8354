"""Calls the plugins' hooks through pluggy, knowing which plugin gave or broke what."""

import types
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pluggy

from tempra._base.errors import describe, suggest
from tempra._registry import hookspecs
from tempra._registry.hookspecs import HOOK_OF_KIND, hookimpl


@dataclass
class Offer:
    """A component, or the import path of one that is not loaded yet."""

    name: str
    component: Any
    plugin: str
    bundled: bool = False
    yields: bool = False  # its hook is marked `trylast`


def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("tempra")
    manager.add_hookspecs(hookspecs)
    return manager


def _named(kind: str, given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return list(given.items())
    components = list(given) if isinstance(given, Iterable) else [given]
    for component in components:
        if getattr(component, "kind", None) != kind:
            raise TypeError(f"it gave a {type(component).__name__}, not a {kind}")
    return [(component.name, component) for component in components]


class Offers:
    """Takes plugins, and then gives what they offer. What goes wrong is added to `faults`.

    pluggy ends a call at the first error and does not say whose each result is. So one manager
    validates the plugins, and a second calls guarded stand-ins for their hooks.
    """

    def __init__(self, faults: list[str]) -> None:
        self._faults = faults
        self._validator = _manager()
        self._stand_ins: dict[str, list[Any]] = {kind: [] for kind in HOOK_OF_KIND}
        self._marked: set[str] = set()  # the kinds with a wrapper, `tryfirst` or `trylast`
        self._known: dict[tuple[int, str], tuple[Any, Offer]] = {}

    def add_plugin(self, label: str, load: Callable[[], Any], *, bundled: bool = False) -> None:
        """Load a module or object that has hooks."""
        try:
            plugin = load()
            if self._validator.is_registered(plugin):
                return
            # Two packages may share a label, so pluggy gets a name of its own.
            self._validator.register(plugin, f"{label} #{id(plugin)}")
        except (Exception, SystemExit) as error:
            self._faults.append(f"Plugin '{label}' failed to load: {describe(error)}")
            return
        callers = self._validator.get_hookcallers(plugin) or ()
        self._report_stray_hooks(label, plugin, {caller.name for caller in callers})
        for kind, name in HOOK_OF_KIND.items():
            for hook in getattr(self._validator.hook, name).get_hookimpls():
                if hook.plugin is plugin:
                    self._stand_in(label, kind, hook.function, dict(hook.opts), bundled)

    def add_component(self, component: Any) -> None:
        """Take a component that was given with no plugin round it."""
        self._stand_in(component.name, component.kind, lambda: [component], {}, False)

    def collect(self) -> dict[str, list[Offer]]:
        """By kind, in the order of the plugins but for `tryfirst`, `trylast` and wrappers."""
        return {
            kind: [
                self._known[id(given), name][1]
                for given in self._call(kind)
                for name, _ in _named(kind, given)
            ]
            for kind in HOOK_OF_KIND
        }

    def _call(self, kind: str) -> list[Any]:
        hooks, name = self._stand_ins[kind], HOOK_OF_KIND[kind]
        if kind not in self._marked:  # registering each with pluggy again would slow every start
            return [given for hook in hooks if (given := hook()) is not None]
        caller = _manager()
        for hook in reversed(hooks):  # pluggy calls the last one first
            caller.register(types.SimpleNamespace(**{name: hook}), str(id(hook)))
        return list(getattr(caller.hook, name)())

    def _report_stray_hooks(self, label: str, plugin: Any, hooked: set[str]) -> None:
        for name in sorted(hooked - set(HOOK_OF_KIND.values())):
            advice = suggest(name, HOOK_OF_KIND.values())
            self._faults.append(f"Plugin '{label}' has an unknown hook '{name}'. {advice}")
        for name in HOOK_OF_KIND.values():
            if hasattr(plugin, name) and name not in hooked:
                self._faults.append(f"Plugin '{label}': mark '{name}' with @tempra.hookimpl.")

    def _stand_in(
        self, label: str, kind: str, function: Any, options: dict[str, Any], bundled: bool
    ) -> None:
        is_last = bool(options.get("trylast"))

        def book(given: Any, earlier: Iterable[Offer] = ()) -> Any:
            named = _named(kind, given or ())
            booked = dict(named) if isinstance(given, Mapping) else [part for _, part in named]
            origins = {(offer.name, id(offer.component)): offer for offer in earlier}
            for name, part in named:
                offer = origins.get((name, id(part))) or Offer(name, part, label, bundled, is_last)
                self._known.setdefault((id(booked), name), (booked, offer))
            return booked

        def report(error: Exception) -> None:
            self._faults.append(f"Plugin '{label}', hook {HOOK_OF_KIND[kind]}: {describe(error)}")

        def plain() -> Any:
            try:
                return book(function())
            except Exception as error:
                report(error)
                return None

        def wrapper() -> Generator[None, Any, Any]:
            inner = yield
            earlier = [offer for _, offer in self._known.values()]
            try:
                results = _wrapped(kind, function, options, [given.copy() for given in inner])
                if any(getattr(given, "kind", None) for given in results):
                    results = [g if isinstance(g, Iterable) else [g] for g in results]
                return [book(given, earlier) for given in results]
            except Exception as error:
                report(error)
                return inner

        wraps = bool(options.get("wrapper") or options.get("hookwrapper"))
        mark = hookimpl(wrapper=wraps, tryfirst=bool(options.get("tryfirst")), trylast=is_last)
        hook = mark(wrapper) if wraps else mark(plain)
        self._stand_ins[kind].append(hook)
        if wraps or is_last or options.get("tryfirst"):
            self._marked.add(kind)


def _wrapped(kind: str, wrapper: Any, options: dict[str, Any], inner: list[Any]) -> list[Any]:
    """What a wrapper of either style makes of these results, in a call of its own."""
    manager, name = _manager(), HOOK_OF_KIND[kind]

    def give() -> Generator[None, Any, Any]:
        yield
        return inner

    def wrap() -> Any:
        return (yield from wrapper())

    is_new = bool(options.get("wrapper"))
    for hook in (
        hookimpl(wrapper=True)(give),
        hookimpl(wrapper=is_new, hookwrapper=not is_new)(wrap),
    ):
        manager.register(types.SimpleNamespace(**{name: hook}), hook.__name__)
    return list(getattr(manager.hook, name)())
