"""A run's search time."""

import contextlib
import time
from collections.abc import Iterator


class Clock:
    """Counts from its making, but for pauses."""

    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._paused_at: float | None = None

    @property
    def seconds(self) -> float:
        """The time so far."""
        return (self._paused_at or time.perf_counter()) - self._began

    def advance(self, seconds: float) -> None:
        """Count the time of an earlier run that this one resumes."""
        self._began -= seconds

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Do not count the time inside. Pauses may nest."""
        if self._paused_at is not None:
            yield
            return
        self._paused_at = paused_at = time.perf_counter()
        try:
            yield
        finally:
            self._began += time.perf_counter() - paused_at
            self._paused_at = None
