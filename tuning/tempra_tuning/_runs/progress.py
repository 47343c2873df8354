"""How far the work is and the time left, on standard error."""

import contextlib
import datetime
import sys
import time
from collections.abc import Callable, Iterator

from rich import progress
from rich.console import Console

_LINE_SECONDS = 15.0
Advance = Callable[..., None]


@contextlib.contextmanager
def progress_bar(title: str, total: int, shown: bool) -> Iterator[Advance]:
    """Gives `advance(steps=1)`. A terminal gets a bar, and a log a line now and then."""
    console = Console(stderr=True)
    is_live = console.is_terminal or console.is_jupyter
    bar = progress.Progress(
        progress.TextColumn(title, markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console,
        disable=not (shown and total and is_live),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
        speed_estimate_period=3600,
    )
    job = bar.add_task(title, total=total)
    next_line = time.monotonic() + _LINE_SECONDS

    def advance(steps: int = 1) -> None:
        nonlocal next_line
        bar.advance(job, steps)
        if shown and not is_live and time.monotonic() > next_line:
            next_line = time.monotonic() + _LINE_SECONDS
            state = bar.tasks[0]
            if state.time_remaining is not None:
                left = datetime.timedelta(seconds=round(state.time_remaining))
                print(f"{title}: {state.completed:.0f}/{total}, {left} left", file=sys.stderr)

    with contextlib.nullcontext() if bar.disable else bar:
        yield advance
