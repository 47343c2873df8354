"""Saves the run now and then, and when it ends."""

import time
import warnings
from collections.abc import Callable

from tempra._base.errors import InputError
from tempra._contracts.components import Observer
from tempra._contracts.moments import Event
from tempra._engine import checkpoint
from tempra._engine.run import Run

_EVERY_SECONDS = 1.0
_MOST_SHARE_OF_TIME = 0.05


def _create(run: Run) -> Callable[[Event], None]:
    due = time.monotonic() + _EVERY_SECONDS
    has_failed = False

    def save_when_due(event: Event) -> None:
        nonlocal due, has_failed
        began = time.monotonic()
        if run.checkpoint and (event.kind == "finish" or (event.kind == "tick" and began >= due)):
            try:
                checkpoint.save(run, run.checkpoint)
            except InputError as error:  # a full disk must not cost the search its result
                if not has_failed:
                    warnings.warn(f"{error} The search goes on.", stacklevel=1)
                has_failed = True
            due = began + max(_EVERY_SECONDS, (time.monotonic() - began) / _MOST_SHARE_OF_TIME)

    return save_when_due


CHECKPOINT = Observer(
    "checkpoint", _create, help="Save the run every second. On with --checkpoint."
)
