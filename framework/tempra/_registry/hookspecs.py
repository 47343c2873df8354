"""The pluggy hooks. Each returns a list of components.

A hook may return `{name: "package.module:ATTRIBUTE"}` in place of a list. The module is then
imported only when that name is used, which keeps start-up quick however many plugins there are.
A wrapper gets, and gives, a list of what each plugin returned.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("tempra")
hookimpl = pluggy.HookimplMarker("tempra")

Given = Iterable[Any] | Mapping[str, str] | None

HOOK_OF_KIND = {
    "problem": "tempra_problems",
    "algorithm": "tempra_algorithms",
    "representation": "tempra_representations",
    "neighbourhood": "tempra_neighbourhoods",
    "acceptance": "tempra_acceptances",
    "cooling": "tempra_coolings",
    "selector": "tempra_selectors",
    "operator": "tempra_operators",
    "observer": "tempra_observers",
    "command": "tempra_commands",
}


@hookspec
def tempra_problems() -> Given:
    """The plugin's `Problem` objects."""


@hookspec
def tempra_algorithms() -> Given:
    """The plugin's `Algorithm` objects."""


@hookspec
def tempra_representations() -> Given:
    """The plugin's `Representation` objects."""


@hookspec
def tempra_neighbourhoods() -> Given:
    """The plugin's `Neighbourhood` objects."""


@hookspec
def tempra_acceptances() -> Given:
    """The plugin's `Acceptance` objects."""


@hookspec
def tempra_coolings() -> Given:
    """The plugin's `Cooling` objects."""


@hookspec
def tempra_selectors() -> Given:
    """The plugin's `Selector` objects."""


@hookspec
def tempra_operators() -> Given:
    """The plugin's `Operator` objects."""


@hookspec
def tempra_observers() -> Given:
    """The plugin's `Observer` objects."""


@hookspec
def tempra_commands() -> Given:
    """The plugin's `Command` objects."""
