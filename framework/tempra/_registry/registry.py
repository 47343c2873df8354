"""Finds plugins and looks up their components. One plugin's fault never stops another."""

from __future__ import annotations

import functools
import os
import pkgutil
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tempra._base.errors import InputError, PluginError, describe, suggest
from tempra._registry.hookspecs import HOOK_OF_KIND
from tempra._registry.offers import Offer, Offers
from tempra._registry.sources import entry_points, import_file, is_bundled

if TYPE_CHECKING:  # `tempra --help` has no need to load it
    from tempra._contracts.problem import Problem

PluginSource = str | os.PathLike[str] | object


class Registry:
    """The installed plugins, plus `plugins`: paths of Python files, modules or components.

    `faults` holds a sentence for each plugin, hook or component that was left out.
    """

    def __init__(self, plugins: Iterable[PluginSource] = ()) -> None:
        self.faults: list[str] = []
        offers = Offers(self.faults)
        for point in entry_points():
            offers.add_plugin(point.name, point.load, bundled=is_bundled(point))
        for plugin in [plugins] if isinstance(plugins, str | os.PathLike) else plugins:
            _add_source(offers, plugin)
        self._notes: list[str] = []
        self._entries = {kind: self._by_name(kind, all_) for kind, all_ in offers.collect().items()}

    def names(self, kind: str) -> list[str]:
        """The registered names of a kind, without importing anything."""
        return list(self._of_kind(kind))

    def origin(self, kind: str, name: str) -> str:
        """The plugin that registered a name."""
        return self._of_kind(kind)[name].plugin

    def problem(self, problem: str | Problem) -> Problem:
        """The problem of that name; a problem passes through."""
        found: Problem = self.find("problem", problem) if isinstance(problem, str) else problem
        return found

    def find(self, kind: str, name: str, problem: Problem | None = None) -> Any:
        """The component of that name. A problem's own components come first."""
        own = _own(kind, problem)
        if name in own:
            return own[name]
        if name not in self._of_kind(kind):
            known = [c.name for c in self.all(kind, problem)] if problem else self.names(kind)
            scope = f" for {problem.name}" if problem else ""
            if name.endswith(".py"):
                raise InputError(f"Give the {kind}'s name here, and the file as --plugin {name}.")
            own_file = " One of your own needs --plugin FILE.py." * (kind == "problem")
            raise InputError(f"Unknown {kind} '{name}'{scope}. {suggest(name, known)}{own_file}")
        found = self._load(kind, name)
        return found._on(problem.representation) if problem and kind == "neighbourhood" else found

    def all(self, kind: str, problem: Problem | None = None) -> list[Any]:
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

    def _applies(self, component: Any, problem: Problem) -> bool:
        if component.misfit(problem) is not None:
            return False
        return component.kind != "algorithm" or not self._empty_roles(component, problem)

    def _empty_roles(self, algorithm: Any, problem: Problem) -> list[str]:
        """The slots that default to every operator of their role, where there is none."""
        slots = (slot for slot, default in algorithm.slots.items() if default is None)
        roles = [slot for slot in slots if slot not in HOOK_OF_KIND]
        present = {each.role for each in self.all("operator", problem)} if roles else ()
        return [role for role in roles if role not in present]

    def _of_kind(self, kind: str) -> dict[str, Offer]:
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

    def _by_name(self, kind: str, offers: list[Offer]) -> dict[str, Offer]:
        """The first of a name counts. A bundled one yields: a release may add a name in use."""
        chosen: dict[str, Offer] = {}
        for offer in offers:
            first = chosen.setdefault(offer.name, offer)
            if first is offer or first.component is offer.component or offer.yields:
                continue
            if first.bundled != offer.bundled:
                chosen[offer.name] = winner = offer if first.bundled else first
                self._notes.append(
                    f"the {kind} '{offer.name}' of '{winner.plugin}' replaces the bundled one."
                )
            else:
                self.faults.append(
                    f"Plugin '{offer.plugin}' repeats the {kind} name '{offer.name}', which "
                    f"'{first.plugin}' has; the repeat is ignored. Rename it."
                )
        return chosen


def _add_source(offers: Offers, plugin: Any) -> None:
    if isinstance(plugin, str | os.PathLike):
        path = Path(plugin)
        if not path.is_file():
            raise InputError(f"{path}: no such plugin file.")
        offers.add_plugin(str(path), lambda: import_file(path.resolve(), path.read_bytes()))
    elif getattr(plugin, "kind", None) in HOOK_OF_KIND:
        offers.add_component(plugin)
    else:
        offers.add_plugin(getattr(plugin, "__name__", type(plugin).__name__), lambda: plugin)


def _own(kind: str, problem: Problem | None) -> dict[str, Any]:
    return {c.name: c for c in (problem.components if problem else ()) if c.kind == kind}


Plugins = Iterable[PluginSource] | Registry


@functools.cache
def installed() -> Registry:
    """The registry of the installed plugins alone."""
    return Registry()


def registry_for(plugins: Plugins) -> Registry:
    """A registry that also holds `plugins`."""
    if isinstance(plugins, Registry):
        return plugins
    return Registry(plugins) if plugins else installed()
