"""Independent restarts: the first in this process, the others in joblib's worker processes."""

import concurrent.futures
import dataclasses
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from tempra._base.errors import InputError, PluginError
from tempra._base.fronts import as_costs
from tempra._base.workers import worker_pool
from tempra._results.result import Result
from tempra._solving.conclusion import with_front
from tempra._solving.counting import with_names
from tempra._solving.fronts import merged
from tempra._solving.job import Job, Listener, carry_out
from tempra._solving.rescue import attach

_POLL_SECONDS = 0.02
_WAIT_AFTER_STOP_SECONDS = 0.3
_CONCLUSIVE = ("bound", "target")


class _CannotTravelError(Exception):
    """A job could not be packed here, or unpacked in a worker."""


def run_restarts(
    job: Job,
    count: int,
    stock: Sequence[Listener],
    observers: Sequence[Listener],
    stop: threading.Event,
) -> Result:
    """The best of `count` runs. All have the `stock` observers; the first has `observers` too."""
    try:
        parcel = cloudpickle.dumps((job, stock))
    except Exception as error:
        _warn_of_one_run(count, error)
        return _best_of([carry_out(job, [*stock, *observers], stop)], interrupted=stop.is_set())
    executor = worker_pool(count - 1)
    with tempfile.TemporaryDirectory(prefix="tempra-") as folder:
        flag = Path(folder) / "stop"
        try:
            futures = [executor.submit(_work, parcel, n, flag) for n in range(2, count + 1)]
            _mirror(stop.is_set, flag.touch, until=lambda: all(f.done() for f in futures))
            outcomes: list[Result | BaseException]
            try:
                first = carry_out(job, [*stock, *observers], stop)
            except (InputError, PluginError) as error:
                flag.touch()
                outcomes = [error, *_gather(futures, stop, is_over=True)]
            else:
                is_settled = first.stop_reason in _CONCLUSIVE or first.status == "infeasible"
                outcomes = [first] if is_settled else [first, *_gather(futures, stop)]
        finally:
            executor.shutdown()
    return _conclude(job, count, outcomes, interrupted=stop.is_set())


def _warn_of_one_run(count: int, cause: BaseException) -> None:
    warnings.warn(
        f"jobs = {count} cannot be honoured, so there is one run: the problem cannot be sent to "
        f"another process ({cause}). Open files, locks and connections inside the function that "
        "uses them.",
        stacklevel=1,
    )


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


def _work(parcel: bytes, number: int, flag: Path) -> Result:
    try:
        job, observers = cloudpickle.loads(parcel)
    except Exception as error:
        raise _CannotTravelError(str(error)) from error
    stop = threading.Event()
    _mirror(flag.exists, stop.set)
    return dataclasses.replace(carry_out(_restart(job, number), observers, stop), _source=None)


def _gather(
    futures: Sequence[Any], stop: threading.Event, *, is_over: bool = False
) -> list[Result | BaseException]:
    """In the order of submission, so that ties do not depend on timing."""
    try:
        while concurrent.futures.wait(futures, _POLL_SECONDS).not_done:
            if is_over or stop.is_set():
                concurrent.futures.wait(futures, _WAIT_AFTER_STOP_SECONDS)
                break
    except KeyboardInterrupt:
        stop.set()
    return [future.exception() or future.result() for future in futures if future.done()]


def _conclude(
    job: Job, count: int, outcomes: list[Result | BaseException], *, interrupted: bool
) -> Result:
    """The best result; if a run failed, the first error is raised with that result on it."""
    found = (each if isinstance(each, Result) else vars(each).get("result") for each in outcomes)
    source = (job.configuration.problem, job.instance)
    results = [dataclasses.replace(result, _source=source) for result in found if result]
    errors = [each for each in outcomes if isinstance(each, BaseException)]
    if failures := [error for error in errors if not isinstance(error, _CannotTravelError)]:
        error = failures[0]
        if isinstance(error, concurrent.futures.BrokenExecutor):
            error = PluginError(f"A worker process died: {error}")
        attach(error, _best_of(results, interrupted=interrupted) if results else None)
        raise error
    if errors:
        _warn_of_one_run(count, errors[0])
    return _best_of(results, interrupted=interrupted)


def _best_of(results: list[Result], *, interrupted: bool) -> Result:
    def rank(r: Result) -> tuple[Any, ...]:
        cost: tuple[float, ...] = ((-1 if r.maximize else 1) * (r.objective or 0),)
        if r.objectives:
            cost = as_costs(r.objectives, [-1 if each else 1 for each in r.maximized])
        is_proven = r.status in ("optimal", "infeasible")
        faults = len(r.metrics.get("violations", ())) if r.status == "unknown" else 0
        tie_break = r.statistics.get("tie_break")
        costs = cost, tie_break if isinstance(tie_break, int | float) else 0
        return not r.feasible, not is_proven, r.objective is None, costs, not r.solution, faults

    best = min(results, key=rank)
    restarts = [
        {"seed": r.seed, "objective": r.objective, "iterations": r.iterations}
        | ({"objectives": r.objectives} if r.objective_names else {})
        for r in results
    ]
    if best.front and best._source:
        problem, instance = best._source
        fronts = [r.front or [] for r in (best, *results)]
        front, is_thinned = merged(with_names(problem, best.objective_names), instance, fronts)
        best = with_front(best, front, is_thinned=is_thinned)
    return dataclasses.replace(
        best,
        stop_reason="interrupted" if interrupted else best.stop_reason,
        statistics=best.statistics | {"restarts": restarts},
    )
