"""What hooks and observers are told of where a search stands."""

from dataclasses import dataclass
from typing import NamedTuple


class Now(NamedTuple):
    """Where the search stands. `cost` and `best` are minimised, also for a maximised objective."""

    cost: float
    best: float
    temperature: float
    progress: float


@dataclass(frozen=True)
class Event:
    """`kind` is start, compile, improve, tick (between slices) or finish."""

    kind: str
    iterations: int
    seconds: float
    progress: float
    objective: float | None
    bound: float | None
