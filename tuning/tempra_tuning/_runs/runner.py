"""Makes the runs that a folder lacks, and stores each as it ends."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Self

from tempra_tuning._options import JOBS
from tempra_tuning._runs.folder import Folder
from tempra_tuning._runs.task import Task, failure, perform

if TYPE_CHECKING:
    from tempra_tuning._runs.pools import Pool


class Runner(contextlib.AbstractContextManager["Runner"]):
    """With one job the runs are made in this process. Workers start when first needed."""

    def __init__(self, folder: Folder, jobs: int, cluster: str | None) -> None:
        self.folder = folder
        self._jobs: int = JOBS.parse(jobs)
        self._pool: Pool | None = None
        if cluster is not None or self._jobs > 1:
            from tempra_tuning._runs import pools

            self._pool = pools.Processes(self._jobs) if cluster is None else pools.Cluster(cluster)
        self._is_local = cluster is None
        if folder.runs:
            warnings.warn(
                f"Carrying on from {len(folder.runs):,} stored runs. If a plugin's code has "
                "changed since, use a new folder.",
                stacklevel=1,
            )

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
        """The tasks that have no stored run, each once."""
        return list({t.key: t for t in tasks if t.key not in self.folder.runs}.values())

    def run(self, tasks: Iterable[Task], on_stored: Callable[[], object] = bool) -> None:
        """Afterwards, the folder has a run for every task."""
        with contextlib.closing(self._lines(self.missing(tasks))) as lines:  # type: ignore[type-var]
            for line in lines:
                self.folder.add(line)
                on_stored()

    def _lines(self, tasks: list[Task]) -> Iterator[bytes]:
        if self._pool is None:
            yield from map(perform, tasks)
            return
        for task in tasks:
            task.method.parts.pack()
        while tasks:
            waiting, suspects = iter(tasks), []
            for task, line in self._send(waiting):
                if line is None:
                    suspects.append(task)
                else:
                    yield line
            tasks = list(waiting)
            # A death takes bystanders with it. Only a run that kills its worker alone has failed.
            for suspect in suspects:
                [(_, line)] = self._send(iter([suspect]))
                yield line or failure(suspect.key, "its worker process died")

    def _send(self, tasks: Iterator[Task]) -> Iterator[tuple[Task, bytes | None]]:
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
