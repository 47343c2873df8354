"""Saves the run now and then, and when it ends."""

import time
from collections.abc import Callable

from tempra._components import Observer
from tempra._engine import checkpoint
from tempra._engine.run import Event, Run

_EVERY_SECONDS = 1.0
_MOST_SHARE_OF_TIME = 0.05


def _create(run: Run) -> Callable[[Event], None]:
    due = time.monotonic() + _EVERY_SECONDS

    def save_when_due(event: Event) -> None:
        nonlocal due
        began = time.monotonic()
        if run.checkpoint and (event.kind == "finish" or (event.kind == "tick" and began >= due)):
            checkpoint.save(run, run.checkpoint)
            due = began + max(_EVERY_SECONDS, (time.monotonic() - began) / _MOST_SHARE_OF_TIME)

    return save_when_due


CHECKPOINT = Observer(
    "checkpoint", _create, help="Save the run every second. On with --checkpoint."
)
