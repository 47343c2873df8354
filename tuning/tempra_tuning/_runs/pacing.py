"""Making runs against a total time: the first timed ones, and as many more as fit."""

import math
import statistics
from collections.abc import Iterable, Sequence

from tempra_tuning._runs.record import Key, Record
from tempra_tuning._runs.runner import Runner
from tempra_tuning._runs.task import Task
from tempra_tuning._runs.timing import TotalTime, run_seconds

# Shares of the total time: what is worth spending on timing runs, and by which a last group of
# runs may be expected to be late, and is given up.
_TIMING, _LATE, _TOO_LATE = 0.02, 0.04, 0.08
_RECENT = 200


def time_first_runs(
    runner: Runner, clock: TotalTime, batches: Sequence[list[Task]], fewest: int, purpose: str
) -> float:
    """The seconds of a run, from as many `batches` as are cheap.

    Raises `InputError`, as early as it can tell, if not even the `fewest` runs fit.
    """
    is_new, longest = not runner.folder.runs, clock.longest_run(fewest) if fewest else math.inf
    limits = [task.limits.get("time", 0) * ("iterations" not in task.limits) for task in batches[0]]
    if (seconds := statistics.fmean(limits)) <= longest:
        for batch in filter(None, batches):
            given_up = runner.run(batch, longest=max(2 * longest, *limits))
            made = [
                runner.folder.runs[task.key] for task in batch if task.key in runner.folder.runs
            ]
            lengths = [*(run.seconds for run in given_up), *(run_seconds([run]) for run in made)]
            seconds = statistics.fmean(lengths)
            if given_up or seconds * len(batch) > _TIMING * clock.total * runner.size:
                break
        if not given_up and clock.runs_left(seconds) >= fewest - len(made):
            return seconds
    if is_new:
        runner.folder.forget_runs()  # the advice may be another budget
    raise clock.refusal(fewest, seconds, purpose)


def fill(runner: Runner, clock: TotalTime, groups: Iterable[list[Task]]) -> None:
    """Make whole groups of runs, in order, for as long as they fit.

    Each batch takes a part of the time left, so that a wrong guess is corrected by the next.
    """
    waiting = filter(None, map(runner.missing, groups))
    group = next(waiting, None)
    while group:
        lengths, left = _lengths(runner), clock.left
        usual = statistics.fmean(lengths.values()) if lengths else 0.0
        batch: list[Task] = []
        work = 0.0
        while group:
            more = [lengths.get(_kind(task.key), usual) for task in group]
            before, after = work / runner.size, max((work + sum(more)) / runner.size, *more)
            is_late = after > left + min(_LATE * clock.total, (after - before) / 2)
            if is_late or (len(batch) >= runner.size and after > left / 3):
                break
            batch += group
            work += sum(more)
            group = next(waiting, None)
        runner.run(batch, within=left + _TOO_LATE * clock.total)
        if not batch or runner.missing(batch):
            return


def _kind(key: Key) -> tuple[str, str]:
    return key.problem, key.algorithm


def _lengths(runner: Runner) -> dict[tuple[str, str], float]:
    by_kind: dict[tuple[str, str], list[Record]] = {}
    for key, record in runner.folder.runs.items():
        by_kind.setdefault(_kind(key), []).append(record)
    return {kind: run_seconds(records[-_RECENT:]) for kind, records in by_kind.items()}
