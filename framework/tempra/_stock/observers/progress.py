"""A live line on standard error."""

import sys
from collections.abc import Callable

from tempra._base.words import number
from tempra._contracts.components import Observer
from tempra._contracts.moments import Event
from tempra._engine.run import Run

_LOG_EVERY_SECONDS = 5.0


def _status(event: Event) -> str:
    if event.kind == "compile":
        return "compiling, or loading compiled code"
    parts = [f"best {number(event.objective)}", f"{event.iterations:,} iterations"]
    if event.bound:
        parts.insert(1, f"bound {number(event.bound)}")
    return "  ".join([*parts, f"{event.seconds:.1f} s"])


def _live(run: Run) -> Callable[[Event], None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    label = TextColumn("{task.description}", markup=False)
    status = TextColumn("{task.fields[status]}", markup=False)
    columns = (SpinnerColumn(), label, BarColumn(20), status)
    display = Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    )
    task = display.add_task(f"{run.problem.name} {run.algorithm.name}", total=1.0, status="")
    display.start()
    run.at_end(display.stop)
    return lambda event: display.update(task, completed=event.progress, status=_status(event))


def _logged() -> Callable[[Event], None]:
    due = _LOG_EVERY_SECONDS

    def log(event: Event) -> None:
        nonlocal due
        if event.kind == "tick" and event.seconds >= due:
            due = event.seconds + _LOG_EVERY_SECONDS
            print(f"{event.progress:4.0%}  {_status(event)}", file=sys.stderr)

    return log


PROGRESS = Observer(
    "progress",
    lambda run: _live(run) if sys.stderr.isatty() else _logged(),
    help="Show progress on standard error. On in the command line.",
)
