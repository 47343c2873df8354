"""How far the work is and the time left, on standard error."""

import contextlib
import datetime
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from rich import progress
from rich.console import Console

from tempra_tuning._runs.record import Record
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Task
from tempra_tuning._runs.timing import TotalTime, run_seconds
from tempra_tuning._words import counted, duration

_LINE_SECONDS = 15.0
_SAMPLE_SECONDS = 1.0
_LONG_SECONDS = 600


def say(sentence: str, shown: bool) -> None:
    """A line about the work ahead."""
    if shown:
        print(sentence, file=sys.stderr, flush=True)


class Forecast:
    """Hears of the first runs, then says once how long all will take.

    `ahead` counts the runs to come by their kind, which `kind_of` gives for a task. `limits` has
    the time limit of the kinds that have one, so that it need not wait for a run of each.
    """

    def __init__(
        self,
        ahead: Mapping[Any, float],
        limits: Mapping[Any, float],
        kind_of: Callable[[Task], Any],
        workers: int,
        shown: bool,
    ) -> None:
        self._ahead, self._limits, self._kind_of = Counter(ahead), limits, kind_of
        self._workers, self._shown = workers, shown
        self._samples: dict[Any, list[Record]] = {}
        self._sampled = 0.0

    def __call__(self, task: Task, record: Record) -> None:
        if not self._shown:
            return
        kind = self._kind_of(task)
        self._ahead[kind] -= 1
        self._samples.setdefault(kind, []).append(record)
        self._sampled += record.elapsed
        ahead = +self._ahead
        if self._sampled < _SAMPLE_SECONDS or ahead.keys() - self._samples - self._limits.keys():
            return
        # Of several runs, the first has also loaded code.
        known = {k: run_seconds(some[len(some) // 4 :]) for k, some in self._samples.items()}
        lengths = {**self._limits, **known}
        seconds = sum(count * lengths[kind] for kind, count in ahead.items()) / self._workers
        runs = counted(round(sum(ahead.values())), "more run")
        sentence = f"This will take about {duration(seconds)}, for some {runs}."
        if seconds > _LONG_SECONDS:
            sentence += " To fit it into the time that you have, give --total-time, such as 10m."
        say(sentence, bool(ahead))
        self._shown = False


@contextlib.contextmanager
def progress_bar(
    runner: Runner, title: str, extent: int | TotalTime, shown: bool
) -> Iterator[None]:
    """Up to a count of runs, or the total time. A terminal gets a bar, and a log some lines."""
    clock = extent if isinstance(extent, TotalTime) else None
    total = extent.total if isinstance(extent, TotalTime) else extent
    console = Console(stderr=True)
    is_live = console.is_terminal or console.is_jupyter
    bar = progress.Progress(
        progress.TextColumn(title, markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.description}"),
        console=console,
        disable=not (shown and total and is_live),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=2,
    )
    job = bar.add_task("", total=total)
    began, made = time.monotonic(), 0
    next_line = began + _LINE_SECONDS

    def advance(_task: Task, _record: Record) -> None:
        nonlocal next_line, made
        made, now = made + 1, time.monotonic()
        done = min(clock.spent if clock else made, total)
        left = (total - done) * (1.0 if clock else (now - began) / made)
        words = f"{counted(made, 'run')}, {datetime.timedelta(seconds=round(left))} left"
        bar.update(job, completed=done, description=words)
        if now > next_line and not is_live:
            next_line = now + _LINE_SECONDS
            say(f"{title}: {words}", shown)

    with contextlib.nullcontext() if bar.disable else bar, runner.telling(advance):
        yield
