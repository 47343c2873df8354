"""Independent restarts: the first in this process, the others in joblib's worker processes."""

import concurrent.futures
import dataclasses
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tempra._base.errors import PluginError
from tempra._base.workers import worker_pool
from tempra._results.result import Result
from tempra._solving.job import Job, Listener, carry_out

_POLL_SECONDS = 0.02
_WAIT_AFTER_STOP_SECONDS = 0.3
_CONCLUSIVE = ("bound", "target")


def run_restarts(
    job: Job,
    count: int,
    stock: Sequence[Listener],
    observers: Sequence[Listener],
    stop: threading.Event,
) -> Result:
    """The best of `count` runs. All have the `stock` observers; the first has `observers` too."""
    executor = worker_pool(count - 1)
    with tempfile.TemporaryDirectory(prefix="tempra-") as folder:
        flag = Path(folder) / "stop"
        try:
            others = [_restart(job, number) for number in range(2, count + 1)]
            futures = [executor.submit(_work, other, stock, flag) for other in others]
            _mirror(stop.is_set, flag.touch, until=lambda: all(f.done() for f in futures))
            results = [carry_out(job, [*stock, *observers], stop)]
            if results[0].stop_reason not in _CONCLUSIVE and results[0].status != "infeasible":
                results += _gather(futures, stop)
        finally:
            executor.shutdown()
    return _best_of(results, job, interrupted=stop.is_set())


def _restart(job: Job, number: int) -> Job:
    seed = int(np.random.SeedSequence([job.seed, number]).generate_state(1)[0])
    saved = job.checkpoint and job.checkpoint.with_name(f"{job.checkpoint.name}.{number}")
    return dataclasses.replace(job, seed=seed, checkpoint=saved)


def _mirror(
    condition: Callable[[], bool], action: Callable[[], Any], until: Callable[[], bool] = bool
) -> None:
    """In the background, act once the condition holds."""

    def watch() -> None:
        while not until():
            if condition():
                action()
                return
            time.sleep(_POLL_SECONDS)

    threading.Thread(target=watch, daemon=True).start()


def _work(job: Job, observers: Sequence[Listener], flag: Path) -> Result:
    stop = threading.Event()
    _mirror(flag.exists, stop.set)
    return dataclasses.replace(carry_out(job, observers, stop), _source=None)


def _gather(futures: Sequence[Any], stop: threading.Event) -> list[Result]:
    """In the order of submission, so that ties do not depend on timing."""
    try:
        while concurrent.futures.wait(futures, _POLL_SECONDS).not_done:
            if stop.is_set():
                concurrent.futures.wait(futures, _WAIT_AFTER_STOP_SECONDS)
                break
    except KeyboardInterrupt:
        stop.set()
    results = []
    for future in futures:
        try:
            results += [future.result()] if future.done() else []
        except concurrent.futures.BrokenExecutor as error:
            raise PluginError(f"A worker process died: {error}") from error
    return results


def _best_of(results: list[Result], job: Job, *, interrupted: bool) -> Result:
    sign = -1 if job.configuration.problem.maximize else 1
    best = min(results, key=lambda r: (not r.feasible, sign * (r.objective or 0)))
    restarts = [
        {"seed": r.seed, "objective": r.objective, "iterations": r.iterations} for r in results
    ]
    return dataclasses.replace(
        best,
        stop_reason="interrupted" if interrupted else best.stop_reason,
        statistics=best.statistics | {"restarts": restarts},
        _source=results[0]._source,
    )
