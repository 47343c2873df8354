"""A parameter, declared once for validation, `--set`, listings and tuning."""

import builtins
import math
import numbers
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from tempra._base.errors import InputError, suggest

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """A number, flag or choice. A default of None means "automatic" and needs a `type`.

    `low` and `high` are inclusive limits. `tune` is the range that tuning searches (`True` for a
    flag or choice), on a log scale if `log`. With `on_request`, it is tuned only when named.
    `at_most` names another parameter, above whose value tuning never puts this one. `unless`
    names one whose value, if not None, leaves this one without effect: tuning then skips it.
    """

    name: str
    default: Any
    help: str = ""
    _: KW_ONLY
    type: builtins.type | None = None
    low: float | None = None
    high: float | None = None
    choices: Sequence[str] = ()
    tune: tuple[float, float] | bool = False
    log: bool = False
    on_request: bool = False
    at_most: str | None = None
    unless: str | None = None

    def __post_init__(self) -> None:
        if self.type is None:
            inferred = float if self.default is None else type(self.default)
            object.__setattr__(self, "type", inferred)
        if not self.name.isidentifier() or self.name.startswith("_"):
            raise ValueError(f"parameter name {self.name!r} must be a public Python identifier")
        object.__setattr__(self, "default", self.parse(self.default))

    def parse(self, value: Any) -> Any:
        """The value in this parameter's type, from text or a Python value, within its limits."""
        if self.default is None and (value is None or value == "auto"):
            return None
        if self.type is bool:
            if str(value).strip().lower() not in _TRUTH:
                raise InputError(f"{self.name} = {value!r} is neither true nor false.")
            return _TRUTH[str(value).strip().lower()]
        if self.type is str:
            if self.choices and value not in self.choices:
                raise InputError(f"{self.name} = {value!r}. {suggest(str(value), self.choices)}")
            return str(value)
        return self._parse_number(value)

    def _parse_number(self, value: Any) -> int | float:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number) or isinstance(value, bool):
            raise InputError(f"{self.name} = {value!r} is not a finite number.")
        if self.low is not None and number < self.low:
            raise InputError(f"{self.name} = {value} is too low; the least is {self.low:g}.")
        if self.high is not None and number > self.high:
            raise InputError(f"{self.name} = {value} is too high; the most is {self.high:g}.")
        if self.type is not int:
            return number
        if not number.is_integer() or abs(number) > 2**53:
            raise InputError(f"{self.name} = {value} must be a whole number up to 2**53.")
        return int(number)


def valid_seed(seed: Any) -> int:
    """A seed as a plain number, or `InputError`."""
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError(f"seed = {seed!r} must be a whole number, 0 or more.")
    return int(seed)
