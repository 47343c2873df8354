"""How long runs take, and a job's total time."""

import contextlib
import contextvars
import importlib
import math
import re
import statistics
import time
from collections.abc import Sequence
from typing import Any

import tempra
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.record import Record
from tempra_tuning._words import counted, duration, duration_flag, listed

# A command sets it, so that its imports count too.
BEGAN: contextvars.ContextVar[float] = contextvars.ContextVar("began")
# The share of the total time that the references' quick proofs may end at.
PROOFS_SHARE = 0.15
_UNITS = {"d": 86_400, "h": 3600, "m": 60, "min": 60, "s": 1, "": 1}
_PART = r"(\d+\.?\d*|\.\d+)\s*(min|[dhms])\s*"
_MOST_SECONDS = 366 * 86_400
_STORING_SECONDS = 0.001
_REPORT_SECONDS, _REPORT_SECONDS_A_RUN = 1.5, 1e-4
_MARGIN = 0.015
_ADVICE_MARGIN = 1.25
_NOTES = 100


def job_began() -> float:
    """Now, or when the command did."""
    return BEGAN.get(time.monotonic())


def parse_total_time(given: Any) -> float | None:
    """Seconds, from a number, a `timedelta`, or text such as 90, 20m, 2h or 1h30m."""
    if given is None:
        return None
    text = str(given.total_seconds() if hasattr(given, "total_seconds") else given).strip().lower()
    seconds = math.nan
    if re.fullmatch(f"(?:{_PART})+", text):
        seconds = sum(float(count) * _UNITS[unit] for count, unit in re.findall(_PART, text))
    with contextlib.suppress(ValueError):
        seconds = float(text)
    if not 0 < seconds <= _MOST_SECONDS:
        raise tempra.InputError(
            f"total_time = {given!r} is no time above 0 and within a year. Write seconds, or as in "
            "20m, 2h or 1h30m."
        )
    return seconds


def run_seconds(records: Sequence[Record]) -> float:
    """What a run like these takes of a worker's time, with its set-up and its check."""
    return statistics.fmean(max(r.elapsed, r.seconds) for r in records) + _STORING_SECONDS


class TotalTime:
    """The clock of a job that has `total` seconds. The plan keeps what has been spent."""

    def __init__(self, total: float, began: float, folder: Folder, workers: int) -> None:
        assert folder.plan is not None
        self.total, self._folder, self._workers = total, folder, workers
        self._began = began - folder.plan["spent"]
        self._noted = time.monotonic()
        self.closing = 0.0  # the seconds that the job needs at its end, beside the report's
        # The report's libraries must be loaded anyway, and that shows how crowded the machine is.
        wall, processor = time.monotonic(), time.process_time()
        importlib.import_module("tempra_tuning._report.page")
        wall, processor = time.monotonic() - wall, time.process_time() - processor
        self._slowness = max(1.0, (wall + 0.1) / (processor + 0.1))

    @property
    def spent(self) -> float:
        """Also by earlier commands."""
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        """The seconds for runs, with the report's kept back."""
        report = self.closing + _REPORT_SECONDS + _REPORT_SECONDS_A_RUN * len(self._folder.runs)
        return (1 - _MARGIN) * self.total - self.spent - self._slowness * report

    def runs_left(self, seconds: float) -> int:
        """How many more runs of that length fit."""
        return max(0, math.floor(self.left / seconds)) * self._workers

    def longest_run(self, fewest: int) -> float:
        """The length past which not even the `fewest` runs fit."""
        return self.total / math.ceil(fewest / self._workers)

    def refusal(self, fewest: int, seconds: float, purpose: str) -> tempra.InputError:
        """Says that the time is too little for `fewest` runs of that length, and what would do."""
        turns, usable = math.ceil(fewest / self._workers), max(self.left, 0.0)
        needed = _ADVICE_MARGIN * (self.total - self.left + (turns + 1) * seconds)
        remedies = [f"--total-time {duration_flag(needed)}"]
        if (fitting := math.floor(usable / seconds / _ADVICE_MARGIN)) >= 4:
            remedies.append(f"--jobs {math.ceil(fewest / fitting) + 1} on as many cores")
        if (shorter := usable / (turns + 1) / 2) >= 0.01:
            remedies.append(f"shorter runs, as with --time {float(f'{shorter:.1g}'):g}")
        start = f"Starting and compiling took {duration(self.spent)}; compiled code is kept. "
        return tempra.InputError(
            f"A total time of {duration(self.total)} is too little to conclude anything: a run "
            f"takes about {duration(seconds)}, and {purpose} needs {counted(fewest, 'run')}. "
            f"{start * (self.spent - 2 * seconds > self.total / 4)}"
            f"What would do: {listed(remedies, 'or')}."
        )

    def note(self, *_run: object) -> None:
        """Store the time spent now and then, for a kill."""
        if time.monotonic() - self._noted > max(1.0, min(self.total / _NOTES, 60.0)):
            self.store()

    def store(self) -> None:
        """Store the time spent."""
        self._noted = time.monotonic()
        self._folder.amend(spent=round(self.spent, 2))
