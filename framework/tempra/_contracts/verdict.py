"""What a checker found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Verdict:
    """What a checker found: each violation is a sentence, and none means feasible.

    `verify` adds the result's claims that it could not check, and notes on its settings.
    """

    objective: float | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)
    violations: Sequence[str] = ()
    unchecked: Sequence[str] = field(default=(), compare=False)
    notes: Sequence[str] = field(default=(), compare=False)

    @property
    def feasible(self) -> bool:
        """Whether the solution breaks no constraint."""
        return not self.violations
