"""When a run stops, and how far along it is."""

import math
from dataclasses import dataclass
from typing import Any

from tempra._contracts.parameters import Parameter

_LIMITS = (
    Parameter("time", None, low=0),
    Parameter("iterations", None, type=int, low=0),
    Parameter("patience", None, type=int, low=1),
    Parameter("target", None),
)
_FIRST_CYCLE = 100_000
_CLOCK_LEAD = 0.05
_GENEROUS = 4  # a limit that holds this many times the patience


def _cycle(first: int, iteration: int) -> tuple[int, int]:
    length = first << int(math.log2(iteration // first + 1))
    return length - first, length


@dataclass(frozen=True)
class Budget:
    """Seconds, iterations, iterations without improvement, and a good enough objective."""

    time: float | None = None
    iterations: int | None = None
    patience: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        for limit in _LIMITS:
            value: Any = getattr(self, limit.name)
            object.__setattr__(self, limit.name, limit.parse(value))

    def span(self, iteration: int, seconds: float) -> tuple[int, int] | None:
        """The first iteration and the length of the stretch over which progress runs from 0 to 1.

        None when the clock measures progress: with no iteration limit, or when time is clearly
        running out first. With neither limit, the stretches repeat, each twice the last. So they
        do with patience under a generous limit, or it would end a search that has hardly begun.
        """
        if self.patience and self._is_generous(self.patience, iteration, seconds):
            return _cycle(self.patience, iteration)
        if self.iterations is not None:
            length = max(self.iterations, 1)
            behind = (
                self.time is not None and self.clock(seconds) > iteration / length + _CLOCK_LEAD
            )
            return None if behind else (0, length)
        if self.time is not None:
            return None
        return _cycle(_FIRST_CYCLE, iteration)

    def _is_generous(self, patience: int, iteration: int, seconds: float) -> bool:
        if self.iterations is not None and self.iterations < _GENEROUS * patience:
            return False
        return (
            self.time is None
            or _GENEROUS * self.clock(seconds) <= iteration / patience + _CLOCK_LEAD
        )

    def clock(self, seconds: float) -> float:
        """The share of the time limit that is used."""
        return min(1.0, seconds / self.time) if self.time else 1.0
