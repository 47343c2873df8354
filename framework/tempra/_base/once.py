"""Warnings whose cause may come up at every move of a run."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


@contextlib.contextmanager
def each_warning_once() -> Iterator[None]:
    """Inside, `warn_once` says each thing once."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


def warn_once(topic: str, message: Callable[[], str]) -> None:
    """Warn, unless this run already has on this topic."""
    said = _said.get()
    if said is None or topic not in said:
        if said is not None:
            said.add(topic)
        warnings.warn(message(), stacklevel=2)
