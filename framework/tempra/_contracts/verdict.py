"""What a checker found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Verdict:
    """What a checker found: each violation is a sentence, and none means feasible.

    With several objectives, give their tuple as `objectives`, or in place of `objective`. That is
    then the first of them.

    `verify` adds the result's claims that it could not check, and notes on its settings.
    """

    objective: float | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)
    violations: Sequence[str] = ()
    unchecked: Sequence[str] = field(default=(), compare=False)
    notes: Sequence[str] = field(default=(), compare=False)
    objectives: Sequence[float] = ()

    def __post_init__(self) -> None:
        given: Any = self.objective
        each = given if isinstance(given, tuple) else tuple(self.objectives)
        object.__setattr__(self, "objectives", each)
        if each:
            object.__setattr__(self, "objective", each[0])

    @property
    def feasible(self) -> bool:
        """Whether the solution breaks no constraint."""
        return not self.violations
