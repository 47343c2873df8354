"""Carries out one run, from preparing the data to the checked result."""

import contextlib
import inspect
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from tempra._base.collector import collecting_seldom
from tempra._base.errors import InputError, NoSolution, PluginError, describe
from tempra._base.once import each_warning_once
from tempra._base.plain import jsonable
from tempra._compiler.marks import is_kernel
from tempra._compiler.native import host
from tempra._contracts.components import Observer
from tempra._contracts.moments import Event
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._engine import checkpoint
from tempra._engine.budget import Budget
from tempra._engine.data import prepare
from tempra._engine.interrupt import searching
from tempra._engine.offers import Point
from tempra._engine.run import Run
from tempra._registry.configuration import Configuration
from tempra._results.result import Result
from tempra._solving.checking import check_solution
from tempra._solving.conclusion import conclude
from tempra._solving.counting import counted, names_after, with_names
from tempra._solving.fronts import confirmed
from tempra._solving.rehearsal import rehearsal
from tempra._solving.rescue import attach, rescue
from tempra._solving.stages import search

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
    """The checked result. Whatever a plugin raises becomes a `PluginError` that names it.

    Any error has the best solution so far as its `result`.
    """
    problem = counted(job.configuration.problem, job.instance)
    try:
        return _attempt(job, problem, observers, stop)
    except PluginError as error:
        names = names_after(error, problem, job.instance)
        if not names:
            raise
    return _attempt(job, counted(with_names(problem, names), job.instance), observers, stop)


def _attempt(
    job: Job, problem: Problem, observers: Sequence[Listener], stop: threading.Event
) -> Result:
    run = Run(
        replace(job.configuration, problem=problem),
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
        with each_warning_once():
            proof = _search(run, observers, stop)
            with collecting_seldom():
                return conclude(run, proof)
    except BaseException as error:
        if isinstance(error, InputError) or not isinstance(error, Exception):
            attach(error, rescue(run, error))
            raise
        cause = str(error) if isinstance(error, PluginError) else describe(error)
        names = f"Problem '{run.problem.name}', algorithm '{run.algorithm.name}'"
        worded = PluginError(f"{names}: {cause}")
        attach(worded, rescue(run, worded))
        raise worded from error
    finally:
        host.reset(token)


def _search(run: Run, observers: Sequence[Listener], stop: threading.Event) -> NoSolution | None:
    was_cut_short = False
    try:
        if run.checkpoint and run.checkpoint.exists():
            checkpoint.restore(run, run.checkpoint)
        run._listeners += [o.create(run) if isinstance(o, Observer) else o for o in observers]
        run._tell("start")
        with searching():
            _begin(run)
            search(run)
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
        was_cut_short = True
    finally:
        for action in run._at_end:
            action()
    if was_cut_short:
        _offer_unpriced_start(run)
    reason = run.stop_reason or run._reason_to_stop()
    run.stop(reason or "finished")
    run._tell("finish")
    return None


def _offer_unpriced_start(run: Run) -> None:
    """Stopped while it compiles, a run has priced nothing. The checker can price its start.

    If that takes more than a moment uncompiled, what it needs is compiled after all, and only a
    second Ctrl-C ends the wait.
    """
    if run.objective is not None or run.data is None or run.problem.representation is None:
        return
    run.compile = False
    with contextlib.suppress(KeyboardInterrupt), searching():
        _offer_start(run)
        return
    if run._is_compiling:
        run.compile = True
        run.data = prepare(run.problem, run.instance)  # the attempt may have left it half-changed
        _offer_start(run)


def _offer_start(run: Run) -> None:
    assert run.problem.representation is not None
    state = run.first_state() if run._first_state is None else run._first_state
    solution = run.problem.representation.write(run.instance, run.data, state)
    _offer_if_feasible(run, jsonable(solution))


def _offer_if_feasible(run: Run, solution: Any) -> None:
    verdict = check_solution(run.problem, run.instance, solution)
    if verdict.feasible and verdict.objective is not None:
        run.offer(verdict.objectives or verdict.objective, solution)


def _begin(run: Run) -> None:
    problem = run.problem
    began = run.seconds
    run.data = prepare(problem, run.instance)
    run._listeners.append(rehearsal(run, run.seconds - began))
    if _holds_functions(run.data) or (run.compile and _has_kernel_methods(run)):
        run.compile = False
    if run.checkpoint:
        _require_own_checkpoint(run, run.checkpoint)
    if problem.bound and (bound := problem.bound(run.instance, run.data)) is not None:
        run.prove(cast("float", bound))
    if run.start is not None and not problem.noisy:
        _offer_if_feasible(run, run.start)


def _require_own_checkpoint(run: Run, path: Path) -> None:
    """What an objective reads beside its arguments shows only in the values that it gives."""
    problem, saved = run.problem, run.objective
    has_own_checker = problem.check and not problem._penalties  # a model's comes from its terms
    try:
        checkpoint.require_likeness(run, path)
        if run._best.objectives and not has_own_checker:
            try:
                confirmed(run, Point(run._best.objectives, run.solution()))
            except PluginError as error:
                raise checkpoint.refusal(path, "other objectives: its best has changed") from error
        elif saved is not None and not (has_own_checker or problem.noisy):
            verdict = check_solution(problem, run.instance, run.solution())
            if verdict.objectives:
                raise checkpoint.refusal(path, "a search for one objective, not several")
            now = verdict.objective
            if now is None or not run._costs.may_be_one(now, saved, run._best.error):
                change = (
                    f"from {saved:.15g} to {'infeasible' if now is None else format(now, '.15g')}"
                )
                raise checkpoint.refusal(path, f"another objective: its best has gone {change}")
    except InputError:
        run._best.record(None, 0)
        run._offers.points.clear()
        raise


def _has_kernel_methods(run: Run) -> bool:
    problem = run.problem
    hooks = (problem.objective, problem.guide, problem.refresh, *problem.deltas.values())
    for hook in (*hooks, *problem.updates.values()):
        if inspect.ismethod(method := getattr(hook, "__wrapped__", hook)) and is_kernel(method):
            warnings.warn(
                f"`{method.__qualname__}` is a method, and compiled code cannot take `self`, so "
                "the run is not compiled. Make it a function that takes its numbers from `data`.",
                stacklevel=1,
            )
            return True
    return False


def _holds_functions(data: Any) -> bool:
    """An instance built in Python may bring functions, which only the interpreter can call."""
    return any(map(_holds_functions, data)) if isinstance(data, tuple) else callable(data)
