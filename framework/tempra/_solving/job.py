"""Carries out one run, from preparing the data to the checked result."""

import contextlib
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from tempra._base.collector import collecting_seldom
from tempra._base.errors import InputError, NoSolution, PluginError, describe
from tempra._base.plain import jsonable
from tempra._compiler.native import host
from tempra._contracts.components import Observer
from tempra._contracts.moments import Event
from tempra._contracts.schema import Instance
from tempra._engine import checkpoint
from tempra._engine.budget import Budget
from tempra._engine.data import prepare
from tempra._engine.engine import Engine
from tempra._engine.interrupt import searching
from tempra._engine.run import Run
from tempra._registry.configuration import Configuration
from tempra._results.result import Result
from tempra._solving.checking import check_solution
from tempra._solving.conclusion import conclude

Listener = Observer | Callable[[Event], None]


@dataclass(frozen=True)
class Job:
    """Everything that decides a run. It can be sent to another process."""

    configuration: Configuration
    instance: Instance
    budget: Budget
    seed: int
    start: Mapping[str, Any] | None
    checkpoint: Path | None
    compile: bool


def carry_out(job: Job, observers: Sequence[Listener], stop: threading.Event) -> Result:
    """The checked result. Whatever a plugin raises becomes a `PluginError` that names it."""
    run = Run(
        job.configuration,
        job.instance,
        job.budget,
        job.seed,
        start=job.start,
        checkpoint=job.checkpoint,
        compile=job.compile,
        stop_requested=stop.is_set,
    )
    token = host.set(run)
    try:
        proof = _search(run, observers, stop)
        with collecting_seldom():
            return conclude(run, proof)
    except InputError:
        raise
    except Exception as error:
        cause = str(error) if isinstance(error, PluginError) else describe(error)
        names = f"Problem '{run.problem.name}', algorithm '{run.algorithm.name}'"
        raise PluginError(f"{names}: {cause}") from error
    finally:
        host.reset(token)


def _search(run: Run, observers: Sequence[Listener], stop: threading.Event) -> NoSolution | None:
    try:
        if run.checkpoint and run.checkpoint.exists():
            checkpoint.restore(run, run.checkpoint)
        run._listeners += [o.create(run) if isinstance(o, Observer) else o for o in observers]
        run._tell("start")
        with searching():
            _begin(run)
            if run.algorithm.search:
                run.algorithm.search(run)
            else:
                Engine(run).anneal()
    except NoSolution as proof:
        run.stop("finished")
        run._tell("finish")
        return proof
    except BaseException as error:
        # numba may wrap the KeyboardInterrupt that cut it short in an error of its own.
        if not (isinstance(error, KeyboardInterrupt) or stop.is_set()):
            raise
        # The memory may be half-way through a step, so the last checkpoint stands.
        run.stop_reason, run.checkpoint = "interrupted", None
        _offer_unpriced_start(run)
    finally:
        for action in run._at_end:
            action()
    reason = run.stop_reason or run._reason_to_stop()
    run.stop(reason or "finished")
    run._tell("finish")
    return None


def _offer_unpriced_start(run: Run) -> None:
    """Stopped while it compiles, a run has priced nothing. The checker can price its start."""
    representation = run.problem.representation
    if run.objective is not None or run.data is None or representation is None:
        return
    run.compile = False
    with contextlib.suppress(KeyboardInterrupt), searching():
        state = run.first_state() if run._first_state is None else run._first_state
        _offer_if_feasible(run, jsonable(representation.write(run.instance, run.data, state)))


def _offer_if_feasible(run: Run, solution: Any) -> None:
    verdict = check_solution(run.problem, run.instance, solution)
    if verdict.feasible and verdict.objective is not None:
        run.offer(verdict.objective, solution)


def _begin(run: Run) -> None:
    problem = run.problem
    run.data = prepare(problem, run.instance)
    if _holds_functions(run.data):
        run.compile = False
    if problem.bound and (bound := problem.bound(run.instance, run.data)) is not None:
        run.prove(cast("float", bound))
    if run.start is not None and not problem.noisy:
        _offer_if_feasible(run, run.start)


def _holds_functions(data: Any) -> bool:
    """An instance built in Python may bring functions, which only the interpreter can call."""
    return any(map(_holds_functions, data)) if isinstance(data, tuple) else callable(data)
