"""The search space, from the declarations of an algorithm and its components."""

import contextlib
import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import optuna

import tempra
from tempra import toolkit
from tempra_tuning._runs.task import Method
from tempra_tuning._tune.dimensions import Dimension, choices_of, dimension_of

_USUAL_SLOTS = ("neighbourhood", "acceptance", "cooling")


class Space:
    """The slots whose component is chosen, and the parameters that are drawn where they occur.

    Values are always given by the names that `--set` takes, and leave the pinned ones out.
    """

    def __init__(
        self,
        problem: tempra.Problem,
        algorithm: str | tempra.Algorithm,
        pinned: Mapping[str, Any],
        registry: toolkit.Registry,
        *,
        only: Sequence[str] = (),
        ranges: Mapping[str, Any] | None = None,
        components: bool = False,
    ) -> None:
        self._registry, self._only, self._ranges = registry, list(only), dict(ranges or {})
        self._problem, self._given = problem, dict(pinned)
        self.algorithm = toolkit.configure(problem, algorithm, None, registry).algorithm
        self._named = [*self._only, *self._ranges]
        for name in self._given.keys() & set(self._named):
            raise tempra.InputError(f"'{name}' is both pinned with --set and named for tuning.")
        self.default = self.configure({})
        self.pinned: dict[str, Any] = {}
        self.dimensions: dict[str, Dimension] = {}
        self._keys: dict[tuple[Any, ...], str] = {}
        self._methods: dict[tuple[str, ...], Method] = {}
        self._slots = sorted(
            (
                slot
                for slot in self.algorithm.slots
                if slot in self._named or (components and slot in _USUAL_SLOTS)
                if slot not in self._given
            ),
            key=lambda slot: slot == "cooling",  # it counts only under some acceptance rules
        )
        self._survey()

    def _survey(self) -> None:
        """Each choice is tried on its own, which shows every parameter that can occur."""
        seen = [(self.default, "")]
        for slot in self._slots:
            options = self._options(slot)
            self.dimensions[slot] = Dimension(slot, choices=tuple(options))
            seen += [(configuration, choice) for choice, configuration in options.items()]
        known = {name for configuration, _ in seen for name in configuration.values}
        for name in (*self._given, *self._named):
            if name not in known | self.algorithm.slots.keys():
                advice = toolkit.suggest(name, known)
                raise tempra.InputError(
                    f"Algorithm '{self.algorithm.name}' has no parameter '{name}' here. {advice}"
                )
        for configuration, choice in seen:
            self.pinned |= {n: v for n, v in configuration.values.items() if n in self._given}
            for parameter in configuration.declared.values():
                if _identity(parameter) not in self._keys and self._wants(parameter, configuration):
                    self._add(parameter, choice)

    def _options(self, slot: str) -> dict[str, toolkit.Configuration]:
        if slot in self._ranges:
            return {c: self.configure({slot: c}) for c in choices_of(slot, self._ranges[slot])}
        names = [c.name for c in toolkit.slot_choices(self._registry, self._problem, slot)]
        options = {}
        for name in filter(None, [self.default.values.get(slot), *sorted(names)]):
            with contextlib.suppress(tempra.InputError):
                options[name] = self.configure({slot: name})
        return options

    def _wants(self, parameter: tempra.Parameter, configuration: toolkit.Configuration) -> bool:
        if parameter.name in self._named:
            return True
        if parameter.name in self._given or not parameter.tune or parameter.on_request:
            return False
        return not self._only or any(
            parameter.name == own.name
            for slot in self._slots
            for component in configuration.components.get(slot, ())
            for own in component.parameters
        )

    def _add(self, parameter: tempra.Parameter, choice: str) -> None:
        """optuna allows a name one range, so a second range gets its component's name too."""
        dimension = dimension_of(parameter, self._ranges.get(parameter.name))
        key = parameter.name
        if self.dimensions.get(key, dimension) != dimension:
            key = f"{choice}.{key}"
        self.dimensions[key] = dimension
        self._keys[_identity(parameter)] = key

    def configure(self, values: Mapping[str, Any]) -> toolkit.Configuration:
        """With each pinned value that these components have a use for."""
        given = {**self._given, **values}
        slots = {name: value for name, value in given.items() if name in self.algorithm.slots}
        bare = toolkit.configure(self._problem, self.algorithm, slots, self._registry)
        usable = {name: value for name, value in given.items() if name in bare.values}
        return toolkit.configure(self._problem, self.algorithm, usable, self._registry)

    def method(self, values: Mapping[str, Any]) -> Method:
        """Ready to run. Configurations with the same components share a parcel."""
        configuration = self.configure(values)
        composition = tuple(configuration.values[slot] for slot in configuration.components)
        shared = self._methods.setdefault(composition, Method.of(configuration))
        return Method(shared.parts, dict(configuration.values))

    def _active(self, configuration: toolkit.Configuration) -> dict[str, str]:
        """Each tuned parameter of a configuration, with its dimension's key."""
        keys = {n: self._keys.get(_identity(p)) for n, p in configuration.declared.items()}
        return {name: key for name, key in keys.items() if key}

    def defaults(self) -> dict[str, Any]:
        """The values of the untuned algorithm."""
        names = [*self._slots, *self._active(self.default)]
        return {name: self.default.values[name] for name in names if name in self.default.values}

    def draw(self, trial: optuna.Trial) -> dict[str, Any]:
        """First the components, then the parameters that those have."""
        values: dict[str, Any] = {}
        for slot in self._slots:
            if slot in self.configure(values).components:
                values[slot] = self.dimensions[slot].draw(trial, slot)
        for name, key in self._active(self.configure(values)).items():
            values[name] = self.dimensions[key].draw(trial, key)
        return self._uncrossed(values)

    def _uncrossed(self, values: dict[str, Any]) -> dict[str, Any]:
        """Where a parameter is above the one that limits it, a drawn one gives way."""
        configuration = self.configure(values)
        keys = self._active(configuration)
        for name, parameter in configuration.declared.items():
            limit = parameter.at_most or ""
            lesser, greater = configuration.values[name], configuration.values.get(limit)
            if lesser is None or greater is None or lesser <= greater:
                continue
            if name in keys and (limit not in keys or self.dimensions[keys[name]].holds(greater)):
                values[name] = greater
            elif limit in keys:
                values[limit] = lesser
        return values

    def coordinates(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values as optuna's params. An automatic one, or one out of range, has no place."""
        keys = {slot: slot for slot in self._slots} | self._active(self.configure(values))
        return {keys[n]: v for n, v in values.items() if self.dimensions[keys[n]].holds(v)}

    def describe(self) -> dict[str, Any]:
        """The dimensions as JSON."""
        return {
            key: dataclasses.asdict(dimension) | {"choices": list(dimension.choices)}
            for key, dimension in self.dimensions.items()
        }


def _identity(parameter: tempra.Parameter) -> tuple[Any, ...]:
    return (parameter.name, parameter.type, str(parameter.tune), parameter.log, *parameter.choices)
