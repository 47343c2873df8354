"""Keeps the garbage collector out of work that makes many small objects and no cycles."""

import contextlib
import gc
from collections.abc import Iterator

# Young collections go on, seldom, so that a plugin which does make cycles cannot fill the memory.
_SELDOM = (200_000, 1000, 1000)


@contextlib.contextmanager
def collecting_seldom() -> Iterator[None]:
    """The collector's usual passes take a third of the time to read or check a large table."""
    usual = gc.get_threshold()
    if usual == _SELDOM:  # an outer call or another thread has done it, and will undo it
        yield
        return
    gc.set_threshold(*_SELDOM)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
