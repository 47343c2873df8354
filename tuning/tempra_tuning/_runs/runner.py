"""Makes the runs that a folder lacks, and stores each as it ends."""

import contextlib
import itertools
import math
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Self

from tempra_tuning._options import JOBS
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.record import Record
from tempra_tuning._runs.task import GivenUp, Task, failure, perform
from tempra_tuning._runs.timing import TotalTime

if TYPE_CHECKING:
    from tempra_tuning._runs.pools import Pool

Listener = Callable[[Task, Record], object]


class Runner(contextlib.AbstractContextManager["Runner"]):
    """With one job the runs are made in this process. Workers start when first needed."""

    def __init__(self, folder: Folder, jobs: int, cluster: str | None, retry: bool) -> None:
        self.folder = folder
        self.retries = {key for key, run in folder.runs.items() if retry and run.status == "failed"}
        self._listeners: list[Listener] = []
        self._jobs: int = JOBS.parse(jobs)
        self._pool: Pool | None = None
        if cluster is not None or self._jobs > 1:
            from tempra_tuning._runs import pools

            self._pool = pools.Processes(self._jobs) if cluster is None else pools.Cluster(cluster)
        self._is_local = cluster is None
        if folder.runs:
            words = f"Carrying on from {len(folder.runs):,} stored runs."
            if folder.plan and folder.plan["format_version"] == 1:
                words += " They do not record their code: if it has changed, use a new folder."
            warnings.warn(words, stacklevel=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        if self._pool is not None:
            self._pool.close()

    @property
    def size(self) -> int:
        """How many runs can go on at once."""
        return 1 if self._pool is None else self._pool.size

    def warn_if_crowded(self) -> None:
        """For time budgets, which are unequal where runs share a core."""
        if self._is_local and self._jobs > 1:
            import joblib

            if self._jobs > (cores := joblib.cpu_count()):
                warnings.warn(
                    f"{self._jobs} jobs share {cores} cores, so runs get less than their time.",
                    stacklevel=1,
                )

    def missing(self, tasks: Iterable[Task]) -> list[Task]:
        """The tasks that have no stored run, or a failed one to make again; each once."""
        stored = self.folder.runs
        return list(
            {t.key: t for t in tasks if t.key in self.retries or t.key not in stored}.values()
        )

    def run(
        self, tasks: Iterable[Task], *, within: float = math.inf, longest: float = math.inf
    ) -> list[GivenUp]:
        """Afterwards, the folder has a run for every task, but for those that were given up.

        Those had not ended `within` that many seconds, or searched for more than `longest`.
        """
        deadline, given_up = time.time() + within, []
        # A cluster's clocks may differ from ours, so there a run that has begun goes on.
        theirs = deadline if self._is_local else math.inf
        todo = [task._replace(deadline=theirs, longest=longest) for task in self.missing(tasks)]
        with contextlib.closing(self._lines(todo, deadline)) as lines:
            for task, line in lines:
                if isinstance(line, GivenUp):
                    given_up.append(line)
                    continue
                self.folder.add(line)
                self.retries.discard(task.key)
                for listener in self._listeners:
                    listener(task, self.folder.runs[task.key])
        return given_up

    @contextlib.contextmanager
    def telling(self, listener: Listener) -> Iterator[None]:
        """Inside, the listener hears of each run once it is stored."""
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)

    @contextlib.contextmanager
    def against(self, total: float, began: float) -> Iterator[TotalTime]:
        """The clock of a total time. What is spent inside is stored, also after Ctrl-C."""
        clock = TotalTime(total, began, self.folder, self.size)
        try:
            with self.telling(clock.note):
                yield clock
        finally:
            clock.store()

    def _lines(
        self, tasks: list[Task], deadline: float
    ) -> Generator[tuple[Task, bytes | GivenUp], None, None]:
        if self._pool is None:
            yield from ((task, perform(task)) for task in _until(deadline, iter(tasks)))
            return
        for task in tasks:
            task.method.parts.pack()
        while tasks and time.time() < deadline:
            waiting, suspects = iter(tasks), []
            for task, line in self._send(_until(deadline, waiting)):
                if line is None:
                    suspects.append(task)
                else:
                    yield task, line
            tasks = list(waiting)
            # A death takes bystanders with it. Only a run that kills its worker alone has failed.
            for suspect in suspects:
                [(_, line)] = self._send(iter([suspect]))
                yield suspect, line or failure(suspect, "its worker process died")

    def _send(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, bytes | GivenUp | None]]:
        """Outcomes as they come. After a worker's death, no more tasks are taken."""
        import joblib

        pool = self._pool
        assert pool is not None
        pool.recover()

        def calls() -> Iterator[object]:
            while not pool.lost_one and (task := next(tasks, None)):
                yield joblib.delayed(pool.work)(task)

        parallel = joblib.Parallel(
            backend=pool, return_as="generator_unordered", batch_size=1, pre_dispatch=pool.in_flight
        )
        with warnings.catch_warnings():
            # Leaving early is no mistake here: it is Ctrl-C, or a full disk.
            warnings.filterwarnings("ignore", ".*adjusting the input task iterator")
            yield from parallel(calls())


def _until(deadline: float, tasks: Iterator[Task]) -> Iterator[Task]:
    return itertools.takewhile(lambda _: time.time() < deadline, tasks)
