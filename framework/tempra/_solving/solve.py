"""`solve`: turns a request into a job."""

import dataclasses
import os
import threading
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast

from tempra._base.errors import InputError, InterruptedWarning, describe
from tempra._base.files import PathLike, require_writable
from tempra._contracts.components import Algorithm, Observer
from tempra._contracts.parameters import Parameter, valid_seed
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._engine.budget import Budget
from tempra._engine.data import prepare
from tempra._engine.interrupt import AGAIN_WITHIN_SECONDS, CtrlC, catching_ctrl_c
from tempra._engine.machine import params_of
from tempra._reading.instances import InstanceSource, load_instance
from tempra._registry.configuration import Configuration, configure, for_front
from tempra._registry.registry import Plugins, registry_for
from tempra._results.parameter_files import read_parameters, read_tuned_settings
from tempra._results.result import Result
from tempra._solving.checking import search_seconds, tidy_solution
from tempra._solving.claims import SolutionSource, claim_of, label_of
from tempra._solving.job import Job, Listener, carry_out
from tempra._solving.rescue import attach
from tempra._solving.resuming import as_begun

_JOBS = Parameter("jobs", 1, low=1, high=1024)


def solve(
    problem: str | Problem,
    instance: InstanceSource = None,
    algorithm: str | Algorithm = "auto",
    *,
    params: Mapping[str, Any] | PathLike | None = None,
    settings: Mapping[str, Any] | None = None,
    time: float | None = None,
    iterations: int | None = None,
    patience: int | None = None,
    target: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    start: SolutionSource | None = None,
    checkpoint: PathLike | None = None,
    observers: Iterable[str | Listener] = (),
    stop: threading.Event | None = None,
    compile: bool = True,
    plugins: Plugins = (),
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    front: bool | int = False,
) -> Result:
    """Solve an instance (by default the problem's example) and check the solution.

    `params` is for the algorithm (`--set`, or a parameter file) and `settings` for the instance
    (`--with`). The run ends at the first of `time` seconds, `iterations`, `patience` iterations
    without improvement, and `target`; with none, the algorithm's own budget holds. Ctrl-C, or
    setting `stop`, gives the best so far. `jobs` runs that many restarts at once. A `checkpoint`
    that exists is resumed. Raises `InputError` or `PluginError`, with any best solution so far as
    its `result`. Ctrl-C twice within 5 seconds raises `KeyboardInterrupt`, with the same.

    An instance is a path, a data frame, or a dict of tables and settings. `columns` maps a column's
    name to your header for it (`--column`), and `encoding` names that of text files.

    Several objectives rank in their order. With `front=True`, or the most points to keep, the
    result has their Pareto front.
    """
    registry = registry_for(plugins)
    problem = for_front(registry.problem(problem), front)
    if target is not None and problem._front_size is not None:
        raise InputError("A target is for one solution, so it cannot be given for a front.")
    if isinstance(params, str | os.PathLike):
        settings = read_tuned_settings(params) | dict(settings or {})
        algorithm, params = read_parameters(params, algorithm)
    algorithm, params = as_begun(checkpoint, problem, algorithm, params)
    configuration = configure(problem, algorithm, params, registry)
    loaded = load_instance(problem, instance, settings, columns=columns, encoding=encoding)
    budget = Budget(time, iterations, patience, target)
    if checkpoint is not None:
        require_writable(checkpoint)
    if budget == Budget():
        budget = _own_budget(configuration, loaded)
    if budget.time:
        budget = dataclasses.replace(budget, time=search_seconds(problem, loaded, budget.time))
    job = Job(
        configuration,
        loaded,
        budget,
        valid_seed(seed),
        None if start is None else _warm_start(problem, loaded, start),
        None if checkpoint is None else Path(checkpoint),
        compile,
    )
    stock = [registry.find("observer", name) for name in ("trace", "checkpoint")]
    named = (registry.find("observer", o, problem) if isinstance(o, str) else o for o in observers)
    others = [observer for observer in named if observer not in stock]
    for observer in others:
        if not (isinstance(observer, Observer) or callable(observer)):
            raise InputError(f"The observer {observer!r} is no name, Observer or function.")
    stop = stop or threading.Event()
    with catching_ctrl_c(stop) as ctrl_c:
        if _JOBS.parse(jobs) == 1:
            result = carry_out(job, [*stock, *others], stop)
        else:
            from tempra._solving.restarts import run_restarts

            result = run_restarts(job, _JOBS.parse(jobs), stock, others, stop)
    if result.stop_reason == "interrupted" and not stop.is_set():
        ctrl_c.pressed = True
        if ctrl_c.has_other_handler:
            ctrl_c.note()
    if ctrl_c.pressed:
        _tell_of(ctrl_c, result)
    return result


def _tell_of(ctrl_c: CtrlC, result: Result) -> None:
    """A run that swallowed every Ctrl-C would leave no way out of a loop of runs."""
    try:
        if ctrl_c.repeated:
            raise KeyboardInterrupt
        warnings.warn(
            f"Ctrl-C ended the run after {result.seconds:.2f} s; its result is the best so far. "
            f"Press it again within {AGAIN_WITHIN_SECONDS:g} s to stop the program.",
            InterruptedWarning,
            stacklevel=3,
        )
    except (KeyboardInterrupt, InterruptedWarning) as error:
        attach(error, result)
        raise


def _own_budget(configuration: Configuration, instance: Instance) -> Budget:
    algorithm = configuration.algorithm
    if algorithm.iterations:
        return Budget(iterations=int(algorithm.iterations(instance, configuration.values)))
    for cooling in configuration.components.get("cooling", ()):
        if cooling.length and (moves := cooling.length(params_of(cooling, configuration.values))):
            return Budget(iterations=cast("int", moves))
    return Budget(time=algorithm.seconds)


def _warm_start(problem: Problem, instance: Instance, source: SolutionSource) -> Mapping[str, Any]:
    solution = claim_of(problem, source)["solution"]
    try:
        if not isinstance(solution, Mapping):
            raise InputError("it holds no solution.")
        solution = tidy_solution(problem, solution)
        if problem.representation:
            problem.representation.read(instance, prepare(problem, instance), solution)
    except InputError as error:
        raise InputError(f"{label_of(source)}: cannot start from it: {error}") from error
    except Exception as error:
        raise InputError(f"{label_of(source)}: cannot start from it: {describe(error)}") from error
    return solution
