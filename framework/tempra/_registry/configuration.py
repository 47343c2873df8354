"""Turns an algorithm's name and `--set` values into its components and parameter values."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tempra._base.errors import InputError, suggest
from tempra._contracts.components import Algorithm, Component, Neighbourhood
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import Problem
from tempra._contracts.signatures import require_shapes
from tempra._registry.registry import PluginSource, Registry, registry_for

GENERAL_AUTO = "adaptive"
FRONT_AUTO = "pareto"
_FRONT_SIZE = Parameter("front", 1000, low=2, high=100_000)
FIRST_AUTO = "great-deluge"  # the first release's, whose checkpoints go on as they began
# It sets these for itself, so to ask for one is to ask for an algorithm that takes it.
_OF_DELUGE = {"rain", "selector", "sigma", "decades"}
_OF_ANNEALING = {"acceptance", "cooling", "T0", "T_end", "heat", "chill"}
_SINGLE_SLOTS = {"acceptance": "metropolis", "cooling": "geometric", "selector": "uniform"}


@dataclass(frozen=True)
class Configuration:
    """An algorithm made ready for a problem.

    `components` maps each slot to what fills it, `declared` each active parameter to its
    declaration, and `values` both to what `--set` would take to repeat the configuration.
    """

    problem: Problem
    algorithm: Algorithm
    components: Mapping[str, Sequence[Any]]
    declared: Mapping[str, Parameter]
    values: Mapping[str, Any]
    # For an engine in an algorithm that has no such slots.
    _usual: Mapping[str, Any] = dataclasses.field(default_factory=dict, repr=False)


def configure(
    problem: str | Problem,
    algorithm: str | Algorithm = "auto",
    params: Mapping[str, Any] | None = None,
    plugins: Iterable[PluginSource] | Registry = (),
) -> Configuration:
    """Resolve and validate. A slot in `params` takes names (comma-separated) or components."""
    registry = registry_for(plugins)
    problem = registry.problem(problem)
    given = dict(params or {})
    if algorithm == "auto":
        algorithm = problem.auto or _general_auto(given)
    method: Algorithm = _fitting(registry, problem, "algorithm", algorithm)

    for role in registry._empty_roles(method, problem):
        if role not in given:
            raise InputError(
                f"The algorithm '{method.name}' does not apply to {problem.name}: there is no "
                f"{role} operator for it or for its representation."
            )
    wanted = {**(method._defaults_for(problem, given) if method._defaults_for else {}), **given}
    slots = {slot: d for slot, d in method.slots.items() if slot in given or wanted.get(slot) != ()}
    components = {
        slot: _fill(registry, problem, slot, wanted.get(slot, default))
        for slot, default in slots.items()
    }
    needs_heat = all(rule.uses_temperature for rule in components.get("acceptance", ()))
    if not needs_heat and "cooling" not in given:
        components.pop("cooling", None)

    for name in (*problem.deltas, *problem.updates):
        registry.find("neighbourhood", name, problem)  # a misspelt one would silently go unused
    require_shapes(problem, (part for filled in components.values() for part in filled))

    declared = _declared(method, components)
    for name in given.keys() - declared.keys() - components.keys():
        advice = suggest(name, [*declared, *components])
        raise InputError(f"Algorithm '{method.name}' has no parameter '{name}' here. {advice}")
    values = {slot: ",".join(c.name for c in filled) for slot, filled in components.items()}
    values |= {name: p.parse(wanted.get(name, p.default)) for name, p in declared.items()}
    usual = {slot: registry.find(slot, _SINGLE_SLOTS[slot]) for slot in ("acceptance", "selector")}
    return Configuration(problem, method, components, declared, values, usual)


def for_front(problem: Problem, front: bool | int = True) -> Problem:
    """The problem as `solve(front=...)` takes it, for a tool that configures its runs itself."""
    if front is False or front is None:
        return problem
    size = 0 if front is True else _FRONT_SIZE.parse(front)
    chosen = problem.front or problem
    is_searchable = bool(chosen.representation and chosen.objective)
    keeps_auto = chosen.auto and (problem.front or problem._front_size is not None)
    auto = chosen.auto if keeps_auto or not is_searchable else FRONT_AUTO
    return dataclasses.replace(chosen, name=problem.name, auto=auto, _front_size=size)


def _general_auto(given: Mapping[str, Any]) -> str:
    if _OF_ANNEALING & given.keys():
        return "sa"
    return FIRST_AUTO if _OF_DELUGE & given.keys() else GENERAL_AUTO


def slot_choices(registry: Registry, problem: Problem, slot: str) -> list[Any]:
    """Every component that could fill a slot for this problem."""
    if slot == "neighbourhood" or slot in _SINGLE_SLOTS:
        return registry.all(slot, problem)
    return [operator for operator in registry.all("operator", problem) if operator.role == slot]


def _fill(registry: Registry, problem: Problem, slot: str, wanted: Any) -> list[Any]:
    kind = slot if slot == "neighbourhood" or slot in _SINGLE_SLOTS else "operator"
    if wanted is None:
        wanted = _usual(registry, problem, slot)
    if isinstance(wanted, str):
        wanted = [name.strip() for name in wanted.split(",") if name.strip()]
    elif not isinstance(wanted, list | tuple):
        wanted = [wanted]
    filled = [_fitting(registry, problem, kind, item) for item in wanted]
    if not filled or (slot in _SINGLE_SLOTS and len(filled) > 1):
        amount = "one name" if slot in _SINGLE_SLOTS else "at least one name"
        choices = suggest("", [c.name for c in slot_choices(registry, problem, slot)])
        raise InputError(f"{slot} needs {amount} for {problem.name}. {choices}")
    for component in filled:
        if kind == "operator" and component.role != slot:
            raise InputError(f"'{component.name}' is a {component.role} operator, not {slot}.")
    return filled


def _usual(registry: Registry, problem: Problem, slot: str) -> Any:
    if slot in _SINGLE_SLOTS:
        return _SINGLE_SLOTS[slot]
    if slot == "neighbourhood" and problem.representation:
        named = problem.neighbourhoods or problem.deltas or problem.representation.neighbourhoods
        return list(named) or [c for c in problem.components if c.kind == slot]
    return slot_choices(registry, problem, slot)


def _fitting(registry: Registry, problem: Problem, kind: str, wanted: Any) -> Any:
    component = registry.find(kind, wanted, problem) if isinstance(wanted, str) else wanted
    if not isinstance(component, Component) or component.kind != kind:
        raise InputError(f"{wanted!r} is no {kind}.")
    if reason := component.misfit(problem):
        raise InputError(
            f"The {kind} '{component.name}' does not apply to {problem.name}: {reason}."
        )
    if isinstance(component, Neighbourhood):
        return component._on(problem.representation)
    return component


def _declared(method: Algorithm, components: Mapping[str, Sequence[Any]]) -> dict[str, Parameter]:
    """Components that declare one name share its value; the first declaration counts."""
    declared = {parameter.name: parameter for parameter in method.parameters}
    for filled in components.values():
        for component in filled:
            for parameter in component.parameters:
                declared.setdefault(parameter.name, parameter)
    for name, default in method.defaults.items():
        if name in declared:
            is_whole = isinstance(default, Parameter)
            declared[name] = (
                default if is_whole else dataclasses.replace(declared[name], default=default)
            )
    return declared
