"""One dimension of a search space, from a declaration or from `--range`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import tempra
from tempra_tuning._words import number

_DIGITS = 4
_MOST_POINTS = 100_000


@dataclass(frozen=True)
class Dimension:
    """The parameter `name` takes one of `choices`, or else a number from `low` to `high`."""

    name: str
    choices: Sequence[Any] = ()
    low: Any = None
    high: Any = None
    log: bool = False
    whole: bool = False

    def at(self, share: float) -> Any:
        """The value that far through the range, from 0 to 1, to digits that people can read."""
        if self.choices:
            return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]
        low, high = self._ends()
        value = (math.exp if self.log else float)(low + share * (high - low))
        narrowness = max(abs(self.low), abs(self.high)) / (self.high - self.low)
        digits = _DIGITS + max(0, round(math.log10(narrowness)))
        value = round(value) if self.whole else float(f"{value:.{digits}g}")
        return min(max(value, self.low), self.high)

    def share(self, value: Any) -> float:
        """How far through the range a value is."""
        if self.choices:
            return (self.choices.index(value) + 0.5) / len(self.choices)
        low, high = self._ends()
        return ((math.log(value) if self.log else float(value)) - low) / (high - low)

    def _ends(self) -> tuple[float, float]:
        """On the scale of the search. The first and last whole number get as much as any."""
        low, high = self.low - self.whole / 2, self.high + self.whole / 2
        return (math.log(low), math.log(high)) if self.log else (low, high)

    def points(self) -> Sequence[Any]:
        """Every value; but of real numbers, or of very many, just the ends."""
        if self.choices:
            return self.choices
        is_countable = self.whole and self.high - self.low < _MOST_POINTS
        return range(self.low, self.high + 1) if is_countable else (self.low, self.high)

    def holds(self, value: Any) -> bool:
        """Whether the value could be drawn."""
        if self.choices:
            return value in self.choices
        return isinstance(value, int | float) and self.low <= value <= self.high

    def __str__(self) -> str:
        if self.choices:
            return " | ".join(map(str, self.choices))
        return f"{number(self.low)} to {number(self.high)}{' (log)' if self.log else ''}"


def dimensions_of(plan: Mapping[str, Any]) -> dict[str, Dimension]:
    """The space that a plan describes."""
    return {
        key: Dimension(**each | {"choices": tuple(each["choices"])})
        for key, each in plan["space"].items()
    }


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
