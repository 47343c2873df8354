"""One dimension of a search space, from a declaration or from `--range`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import optuna
from optuna import distributions

import tempra
from tempra_tuning._words import number


@dataclass(frozen=True)
class Dimension:
    """The parameter `name` takes one of `choices`, or else a number from `low` to `high`."""

    name: str
    choices: Sequence[Any] = ()
    low: Any = None
    high: Any = None
    log: bool = False
    whole: bool = False

    def distribution(self) -> distributions.BaseDistribution:
        """As optuna knows it."""
        if self.choices:
            return distributions.CategoricalDistribution(self.choices)
        kind = distributions.IntDistribution if self.whole else distributions.FloatDistribution
        return kind(self.low, self.high, log=self.log)

    def draw(self, trial: optuna.Trial, key: str) -> Any:
        """The sampler's next value."""
        if self.choices:
            return trial.suggest_categorical(key, self.choices)
        suggest = trial.suggest_int if self.whole else trial.suggest_float
        return suggest(key, self.low, self.high, log=self.log)

    def holds(self, value: Any) -> bool:
        """Whether the value could be drawn."""
        if self.choices:
            return value in self.choices
        return value is not None and self.low <= value <= self.high

    def __str__(self) -> str:
        if self.choices:
            return " | ".join(map(str, self.choices))
        return f"{number(self.low)} to {number(self.high)}{' (log)' if self.log else ''}"


def choices_of(name: str, given: Any) -> list[Any]:
    """From 'a,b,c' or a list. In text, a+b is one choice: a slot filled with both."""
    if isinstance(given, str):
        given = [choice.strip().replace("+", ",") for choice in given.split(",") if choice.strip()]
    if not isinstance(given, list | tuple) or not given:
        raise tempra.InputError(f"The range of {name} is a list of choices, as in {name}=A,B.")
    return list(dict.fromkeys(getattr(choice, "name", choice) for choice in given))


def dimension_of(parameter: tempra.Parameter, override: Any) -> Dimension:
    """`override` is None, 'LOW:HIGH[:log|:linear]', such a tuple or list, or choices."""
    name = parameter.name
    if parameter.type in (bool, str):
        usual = [False, True] if parameter.type is bool else list(parameter.choices)
        choices = choices_of(name, usual if override is None else override)
        return Dimension(name, tuple(dict.fromkeys(map(parameter.parse, choices))))
    if override is None:
        declared = parameter.tune
        override = (parameter.low, parameter.high) if isinstance(declared, bool) else declared
        if None in override:
            raise tempra.InputError(f"{name} declares no range. Give --range {name}=LOW:HIGH.")
    parts = override.replace("..", ":").split(":") if isinstance(override, str) else override
    scale = list(parts[2:]) if isinstance(parts, list | tuple) and len(parts) > 1 else None
    if scale not in ([], ["log"], ["linear"]):
        raise tempra.InputError(
            f"The range of {name} is {override!r}; write LOW:HIGH, LOW:HIGH:log or LOW:HIGH:linear."
        )
    low, high = map(parameter.parse, parts[:2])
    if low is None or high is None or low >= high:
        raise tempra.InputError(f"The range of {name} must rise; to fix a value, use --set.")
    if scale == ["log"] and low <= 0:
        raise tempra.InputError(f"The range of {name} must start above 0 to be logarithmic.")
    log = scale == ["log"] or (not scale and parameter.log and low > 0)
    return Dimension(name, (), low, high, log, parameter.type is int)
