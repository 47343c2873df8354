"""Finds plugins and looks up their components. One plugin's fault never stops another."""

import functools
import hashlib
import importlib.metadata
import os
import pkgutil
import sys
import types
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pluggy

from tempra import _hooks
from tempra._errors import InputError, PluginError, describe, suggest
from tempra._hooks import HOOK_OF_KIND

if TYPE_CHECKING:
    from tempra._problem import Problem

PluginSource = str | os.PathLike[str] | object


@dataclass
class _Entry:
    plugin: str
    component: Any  # or the import path of one that is not loaded yet


class Registry:
    """The installed plugins, plus `plugins`: paths of Python files, modules or components.

    `faults` holds a sentence for each plugin, hook or component that was left out.
    """

    def __init__(self, plugins: Iterable[PluginSource] = ()) -> None:
        self.faults: list[str] = []
        self._entries: dict[str, dict[str, _Entry]] = {kind: {} for kind in HOOK_OF_KIND}
        self._manager = pluggy.PluginManager("tempra")
        self._manager.add_hookspecs(_hooks)
        for point in _entry_points():
            self._register(point.name, point.load)
        for plugin in [plugins] if isinstance(plugins, str | os.PathLike) else plugins:
            self._add_source(plugin)

    def names(self, kind: str) -> list[str]:
        """The registered names of a kind, without importing anything."""
        return list(self._of_kind(kind))

    def origin(self, kind: str, name: str) -> str:
        """The plugin that registered a name."""
        return self._of_kind(kind)[name].plugin

    def problem(self, problem: "str | Problem") -> "Problem":
        """The problem of that name; a problem passes through."""
        found: Problem = self.find("problem", problem) if isinstance(problem, str) else problem
        return found

    def find(self, kind: str, name: str, problem: "Problem | None" = None) -> Any:
        """The component of that name. A problem's own components come first."""
        own = _own(kind, problem)
        if name in own:
            return own[name]
        if name not in self._of_kind(kind):
            known = [c.name for c in self.all(kind, problem)] if problem else self.names(kind)
            scope = f" for {problem.name}" if problem else ""
            if name.endswith(".py"):
                raise InputError(f"Give the {kind}'s name here, and the file as --plugin {name}.")
            raise InputError(f"Unknown {kind} '{name}'{scope}. {suggest(name, known)}")
        return self._load(kind, name)

    def all(self, kind: str, problem: "Problem | None" = None) -> list[Any]:
        """Every component of a kind that loads and, given a problem, applies to it."""
        found = _own(kind, problem)
        for name in self.names(kind):
            try:
                component = self._load(kind, name)
            except PluginError as error:
                self.faults.append(str(error))
                del self._entries[kind][name]
                continue
            if problem is None or self._applies(component, problem):
                found.setdefault(name, component)
        return list(found.values())

    def _applies(self, component: Any, problem: "Problem") -> bool:
        if component.misfit(problem) is not None:
            return False
        return component.kind != "algorithm" or not self._empty_roles(component, problem)

    def _empty_roles(self, algorithm: Any, problem: "Problem") -> list[str]:
        """The slots that default to every operator of their role, where there is none."""
        slots = (slot for slot, default in algorithm.slots.items() if default is None)
        roles = [slot for slot in slots if slot not in HOOK_OF_KIND]
        present = {each.role for each in self.all("operator", problem)} if roles else ()
        return [role for role in roles if role not in present]

    def _of_kind(self, kind: str) -> dict[str, _Entry]:
        if kind not in self._entries:
            raise InputError(f"Unknown kind '{kind}'. {suggest(kind, self._entries)}")
        return self._entries[kind]

    def _load(self, kind: str, name: str) -> Any:
        entry = self._entries[kind][name]
        if isinstance(entry.component, str):
            try:
                component = pkgutil.resolve_name(entry.component)
                if (component.kind, component.name) != (kind, name):
                    raise TypeError(f"{entry.component} is the {component.kind} '{component.name}'")
            except Exception as error:
                raise PluginError(
                    f"Plugin '{entry.plugin}' could not load its {kind} '{name}': {describe(error)}"
                ) from error
            entry.component = component
        return entry.component

    def _add_source(self, plugin: Any) -> None:
        if isinstance(plugin, str | os.PathLike):
            path = Path(plugin)
            if not path.is_file():
                raise InputError(f"{path}: no such plugin file.")
            self._register(str(path), lambda: _import_file(path.resolve(), path.read_bytes()))
        elif getattr(plugin, "kind", None) in HOOK_OF_KIND:
            self._add(plugin.name, plugin.kind, plugin.name, plugin)
        else:
            self._register(getattr(plugin, "__name__", type(plugin).__name__), lambda: plugin)

    def _register(self, label: str, load: Any) -> None:
        try:
            plugin = load()
            if self._manager.is_registered(plugin):
                return
            # Two packages may share a label, so pluggy gets a name of its own.
            self._manager.register(plugin, f"{label} #{id(plugin)}")
        except (Exception, SystemExit) as error:
            self.faults.append(f"Plugin '{label}' failed to load: {describe(error)}")
            return
        self._report_stray_hooks(label, plugin)
        for kind, hook in HOOK_OF_KIND.items():
            for implementation in getattr(self._manager.hook, hook).get_hookimpls():
                if implementation.plugin is plugin:
                    self._collect(label, kind, implementation.function)

    def _report_stray_hooks(self, label: str, plugin: Any) -> None:
        hooked = {caller.name for caller in self._manager.get_hookcallers(plugin) or ()}
        for name in sorted(hooked - set(HOOK_OF_KIND.values())):
            advice = suggest(name, HOOK_OF_KIND.values())
            self.faults.append(f"Plugin '{label}' has an unknown hook '{name}'. {advice}")
        for name in HOOK_OF_KIND.values():
            if hasattr(plugin, name) and name not in hooked:
                self.faults.append(f"Plugin '{label}': mark '{name}' with @tempra.hookimpl.")

    def _collect(self, label: str, kind: str, hook: Any) -> None:
        try:
            offer = hook() or ()
            if isinstance(offer, Mapping):
                named = list(offer.items())
            else:
                components = list(offer) if isinstance(offer, Iterable) else [offer]
                for component in components:
                    if getattr(component, "kind", None) != kind:
                        raise TypeError(f"it gave a {type(component).__name__}, not a {kind}")
                named = [(component.name, component) for component in components]
        except Exception as error:
            self.faults.append(f"Plugin '{label}', hook {HOOK_OF_KIND[kind]}: {describe(error)}")
            return
        for name, component in named:
            self._add(label, kind, name, component)

    def _add(self, label: str, kind: str, name: str, component: Any) -> None:
        if name in self._entries[kind]:
            self.faults.append(
                f"Plugin '{label}' repeats the {kind} name '{name}', which "
                f"'{self._entries[kind][name].plugin}' has; the repeat is ignored. Rename it."
            )
        else:
            self._entries[kind][name] = _Entry(label, component)


def _own(kind: str, problem: "Problem | None") -> dict[str, Any]:
    return {c.name: c for c in (problem.components if problem else ()) if c.kind == kind}


@functools.cache
def _entry_points() -> list[importlib.metadata.EntryPoint]:
    # Tempra's own come first, so that a repeated name cannot replace a stock component.
    points = importlib.metadata.entry_points(group="tempra")
    return sorted(points, key=lambda point: point.dist is None or point.dist.name != "tempra")


@functools.cache
def _import_file(path: Path, source: bytes) -> types.ModuleType:
    """Run a plugin file once per version of its text, past any stale bytecode."""
    import cloudpickle

    digest = hashlib.sha256(os.fsencode(path) + source).hexdigest()[:12]
    module = types.ModuleType(f"tempra_file_{digest}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # As for a script, the file's neighbours can be imported.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    before = set(sys.modules)
    exec(compile(source, str(path), "exec"), module.__dict__)  # noqa: S102 - a plugin is code
    neighbours = [
        loaded
        for name, loaded in list(sys.modules.items())
        if name not in before and Path(getattr(loaded, "__file__", "") or "").parent == path.parent
    ]
    # Workers cannot import these by name.
    for loaded in (module, *neighbours):
        cloudpickle.register_pickle_by_value(loaded)
    return module


@functools.cache
def installed() -> Registry:
    """The registry of the installed plugins alone."""
    return Registry()


def registry_for(plugins: "Iterable[PluginSource] | Registry") -> Registry:
    """A registry that also holds `plugins`."""
    if isinstance(plugins, Registry):
        return plugins
    return Registry(plugins) if plugins else installed()
