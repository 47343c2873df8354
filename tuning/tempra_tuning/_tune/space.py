"""The search space, from the declarations of an algorithm and its components."""

import contextlib
import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._runs.task import Method
from tempra_tuning._tune.dimensions import Dimension, choices_of, dimension_of
from tempra_tuning._tune.settings import setting_parameters

USUAL_SLOTS = ("neighbourhood", "acceptance", "cooling")


@dataclass(frozen=True)
class Wishes:
    """What the user pins and asks to have tuned.

    A folder that is carried on has its own `dimensions`, and `held` values in place of defaults.
    """

    pinned: Mapping[str, Any] = field(default_factory=dict)
    only: Sequence[str] = ()
    ranges: Mapping[str, Any] = field(default_factory=dict)
    components: bool = False
    dimensions: Mapping[str, Dimension] = field(default_factory=dict)
    held: Mapping[str, Any] = field(default_factory=dict)

    @property
    def named(self) -> list[str]:
        """What is asked for by name."""
        return [*self.only, *self.ranges]


class Space:
    """The slots whose component is chosen, and the parameters that are drawn where they occur.

    Values are always given by the names that `--set` or `--with` takes, and leave the pinned ones
    out. `idle` has the reason for each parameter that is left out because it can have no effect.
    """

    def __init__(
        self,
        problem: tempra.Problem,
        algorithm: str | tempra.Algorithm,
        registry: toolkit.Registry,
        wishes: Wishes,
        instances: Sequence[tempra.Instance] = (),
    ) -> None:
        self._problem, self._registry, self._wishes = problem, registry, wishes
        self.algorithm = toolkit.configure(problem, algorithm, None, registry).algorithm
        for name in wishes.pinned.keys() & set(wishes.named):
            raise tempra.InputError(f"'{name}' is both pinned with --set and named for tuning.")
        self._given = {**wishes.held, **wishes.pinned}
        self._named = [d.name for d in wishes.dimensions.values()] or wishes.named
        self.default = self.configure({})
        # Naming a component may change an algorithm's defaults, and a trial names its components.
        own = {each.name: self.default.values[each.name] for each in self.algorithm.parameters}
        self._given = own | self._given
        self.pinned: dict[str, Any] = {}
        self.dimensions: dict[str, Dimension] = {}
        self.idle: dict[str, str] = {}
        self.settings: dict[str, Any] = {}  # with the instances' own value
        self._keys: dict[tuple[Any, ...], str] = {}
        self._shapes: dict[tuple[Any, ...], tuple[toolkit.Configuration, dict[str, str]]] = {}
        self._methods: dict[tuple[str, ...], Method] = {}
        chosen = {*self._named, *(USUAL_SLOTS if wishes.components else ())} - wishes.pinned.keys()
        # Cooling goes last, as it counts only under some acceptance rules.
        self._slots = sorted((s for s in self.algorithm.slots if s in chosen), key="cooling".__eq__)
        self._seen = [(self.default, "")]
        self._survey(instances)

    def _survey(self, instances: Sequence[tempra.Instance]) -> None:
        """Each choice is tried on its own, which shows every parameter that can occur."""
        wishes = self._wishes
        for slot in self._slots:
            options = self._options(slot)
            self.dimensions[slot] = Dimension(slot, choices=tuple(options))
            self._seen += [(configuration, choice) for choice, configuration in options.items()]
        known = {name for seen, _ in self._seen for name in (*seen.values, *self.algorithm.slots)}
        others = [name for name in self._named if name not in known]
        settings = setting_parameters(self._problem, others, instances)
        for name in (*wishes.pinned, *wishes.named):
            if name not in known | settings.keys():
                advice = toolkit.suggest(name, known)
                if name in self._problem.schema.model_fields:
                    advice = "It is a setting of the instances: give it with --with."
                raise tempra.InputError(
                    f"Algorithm '{self.algorithm.name}' has no parameter '{name}' here. {advice}"
                )
        for configuration, choice in self._seen:
            self.pinned |= {n: v for n, v in configuration.values.items() if n in wishes.pinned}
            for parameter in configuration.declared.values():
                if _identity(parameter) in self._keys or not self._wants(parameter, configuration):
                    continue
                if not wishes.dimensions and (reason := self._idleness(parameter, configuration)):
                    self.idle[parameter.name] = reason
                else:
                    self._add(parameter, choice)
        for name, (parameter, own) in settings.items():
            self.settings[name] = own
            self._add(parameter, "")
        self.idle = {name: why for name, why in self.idle.items() if name not in self.dimensions}
        for name in self.idle.keys() & set(wishes.named):
            raise tempra.InputError(f"Tuning '{name}' would be in vain: {self.idle[name]}.")

    def _options(self, slot: str) -> dict[str, toolkit.Configuration]:
        if slot in self._wishes.dimensions:
            names = list(self._wishes.dimensions[slot].choices)
        elif slot in self._wishes.ranges:
            choices = choices_of(slot, self._wishes.ranges[slot])
            return {choice: self.configure({slot: choice}) for choice in choices}
        else:
            others = (c.name for c in toolkit.slot_choices(self._registry, self._problem, slot))
            names = [self.default.values.get(slot), *sorted(others)]
        options = {}
        for name in filter(None, names):
            with contextlib.suppress(tempra.InputError):
                options[name] = self.configure({slot: name})
        return options

    def _wants(self, parameter: tempra.Parameter, configuration: toolkit.Configuration) -> bool:
        if parameter.name in self._named or self._wishes.dimensions:
            return parameter.name in self._named
        if parameter.name in self._wishes.pinned or not parameter.tune or parameter.on_request:
            return False
        parts = (part for slot in self._slots for part in configuration.components.get(slot, ()))
        return not self._wishes.only or _declares(parts, parameter)

    def _idleness(self, parameter: tempra.Parameter, configuration: toolkit.Configuration) -> str:
        """Why a parameter can have no effect here; empty if it can."""
        name, master, parts = parameter.name, parameter.unless or "", configuration.components
        if master in configuration.values:
            if master in self._named:
                return f"{name} has no effect while {master} is tuned"
            if configuration.values[master] is not None:
                return f"{name} has no effect while {master} has a value"
        has_one_move = len(parts.get("neighbourhood", ())) == 1 and not self.algorithm.search
        is_selectors = _declares(parts.get("selector", ()), parameter)
        if has_one_move and is_selectors and "neighbourhood" not in self._slots:
            return f"{name} has no effect with one neighbourhood to select from"
        if isinstance(parameter.tune, tuple) and parameter in self.algorithm.parameters:
            try:
                self.configure({name: dimension_of(parameter, None).at(0.5)})
            except tempra.InputError as error:
                return f"{name} cannot be changed here: {str(error).rstrip('.')}"
        return ""

    def _add(self, parameter: tempra.Parameter, choice: str) -> None:
        """A key has one range, so a name's second range gets its component's name too."""
        key, stored = parameter.name, self._wishes.dimensions
        if stored:
            dimension = stored.get(f"{choice}.{key}") or stored[key]
        else:
            dimension = dimension_of(parameter, self._wishes.ranges.get(key))
        if self.dimensions.get(key, dimension) != dimension:
            key = f"{choice}.{key}"
        self.dimensions[key] = dimension
        self._keys[_identity(parameter)] = key

    def configure(self, values: Mapping[str, Any]) -> toolkit.Configuration:
        """With each pinned value that these components have a use for."""
        given = {**self._given, **values}
        own = {*self.algorithm.slots, *(each.name for each in self.algorithm.parameters)}
        slots = {name: value for name, value in given.items() if name in own}
        if "acceptance" in values and "cooling" not in {*values, *self._wishes.pinned}:
            slots.pop("cooling", None)  # a held one would stay under a rule that needs none
        bare = toolkit.configure(self._problem, self.algorithm, slots, self._registry)
        usable = {name: value for name, value in given.items() if name in bare.values}
        return toolkit.configure(self._problem, self.algorithm, usable, self._registry)

    def parts(self) -> list[Any]:
        """The algorithm, and every component that a trial may use."""
        filled = (parts for seen, _ in self._seen for parts in seen.components.values())
        return [self.algorithm, *itertools.chain(*filled)]

    def method(self, values: Mapping[str, Any]) -> Method:
        """Ready to run. Configurations with the same components share a parcel."""
        configuration = self.configure(values)
        composition = tuple(configuration.values[slot] for slot in configuration.components)
        shared = self._methods.setdefault(composition, Method.of(configuration))
        settings = {n: values[n] for n, own in self.settings.items() if values.get(n, own) != own}
        return Method(shared.parts, dict(configuration.values), settings=settings)

    def _shape(self, values: Mapping[str, Any]) -> tuple[toolkit.Configuration, dict[str, str]]:
        """The untuned configuration of these components, and the key of each name to tune in it."""
        slots = {slot: values[slot] for slot in self._slots if slot in values}
        if (composition := tuple(slots.items())) not in self._shapes:
            configuration = self.configure(slots)
            keys = {n: self._keys.get(_identity(p)) for n, p in configuration.declared.items()}
            active = {name: key for name, key in keys.items() if key}
            self._shapes[composition] = configuration, active | {n: n for n in self.settings}
        return self._shapes[composition]

    def defaults(self) -> dict[str, Any]:
        """The values of the untuned algorithm."""
        usual = {**self.default.values, **self.settings}
        return {name: usual[name] for name in (*self._slots, *self._shape({})[1]) if name in usual}

    def pinned_in(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """What a parameter file needs beside these values to repeat their runs."""
        configuration = self._shape(values)[0]
        slots = {slot: values[slot] for slot in self._slots if slot in values}
        usual = toolkit.configure(self._problem, self.algorithm, slots, self._registry).values
        return {
            name: value
            for name, value in configuration.values.items()
            if name in self.pinned or (name in self._given and value != usual.get(name))
            if name not in values
        }

    def at(self, shares: Iterable[float]) -> dict[str, Any]:
        """The values that far through each dimension: the components, then their parameters."""
        pairs = zip(self.dimensions.items(), shares, strict=True)
        return self._chosen({key: dimension.at(share) for (key, dimension), share in pairs})

    def corners(self) -> Iterator[dict[str, Any]]:
        """Every point of a space without real numbers; some may come out the same."""
        for point in itertools.product(*(each.points() for each in self.dimensions.values())):
            yield self._chosen(dict(zip(self.dimensions, point, strict=True)))

    def _chosen(self, point: Mapping[str, Any]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for slot in self._slots:
            if slot in self._shape(values)[0].components:
                values[slot] = point[slot]
        return self._uncrossed(values | {n: point[k] for n, k in self._shape(values)[1].items()})

    def _uncrossed(self, values: dict[str, Any]) -> dict[str, Any]:
        """Where a parameter is above the one that limits it, a drawn one gives way."""
        configuration, keys = self._shape(values)
        every = {**configuration.values, **values}
        for name, parameter in configuration.declared.items():
            limit = parameter.at_most or ""
            lesser, greater = every[name], every.get(limit)
            if lesser is None or greater is None or lesser <= greater:
                continue
            if name in keys and (limit not in keys or self.dimensions[keys[name]].holds(greater)):
                values[name] = greater
            elif limit in keys:
                values[limit] = lesser
        return values

    def coordinates(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values by their keys. An automatic one, or one out of range, has no place."""
        keys = {slot: slot for slot in self._slots} | self._shape(values)[1]
        return {
            key: values[name]
            for name, key in keys.items()
            if self.dimensions[key].holds(values.get(name))
        }

    def describe(self) -> dict[str, Any]:
        """The dimensions as JSON."""
        return {
            key: dataclasses.asdict(dimension) | {"choices": list(dimension.choices)}
            for key, dimension in self.dimensions.items()
        }


def _declares(components: Iterable[Any], parameter: tempra.Parameter) -> bool:
    return any(own.name == parameter.name for part in components for own in part.parameters)


def _identity(parameter: tempra.Parameter) -> tuple[Any, ...]:
    return (parameter.name, parameter.type, str(parameter.tune), parameter.log, *parameter.choices)
