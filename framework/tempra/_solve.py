"""`solve`, `verify` and `generate`."""

import dataclasses
import math
import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tempra._checking import check_solution, search_seconds, tidy_solution
from tempra._components import Algorithm
from tempra._configuration import Configuration, configure
from tempra._engine.budget import Budget
from tempra._engine.interrupt import catching_ctrl_c
from tempra._engine.machine import params_of
from tempra._errors import InputError, PluginError, describe, suggest
from tempra._files import PathLike, read_stored, require_writable
from tempra._job import Job, Listener, carry_out
from tempra._parameter_files import read_parameters
from tempra._parameters import Parameter
from tempra._problem import Problem, Verdict
from tempra._reading.instances import InstanceSource, load_instance
from tempra._registry import PluginSource, Registry, registry_for
from tempra._result import FORMAT_VERSION, Result
from tempra._schema import Instance, prepare

Plugins = Iterable[PluginSource] | Registry
SolutionSource = Result | Mapping[str, Any] | PathLike

_JOBS = Parameter("jobs", 1, low=1, high=1024)
_COUNT = Parameter("count", 1, low=1, high=100_000)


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
) -> Result:
    """Solve an instance (by default the problem's example) and check the solution.

    `params` is for the algorithm (`--set`, or a parameter file) and `settings` for the instance
    (`--with`). The run ends at the first of `time` seconds, `iterations`, `patience` iterations
    without improvement, and `target`; with none, the algorithm's own budget holds. Ctrl-C, or
    setting `stop`, gives the best so far. `jobs` runs that many restarts at once. A `checkpoint`
    that exists is resumed. Raises `InputError` or `PluginError`.
    """
    registry = registry_for(plugins)
    problem = registry.problem(problem)
    if isinstance(params, str | os.PathLike):
        algorithm, params = read_parameters(params, algorithm)
    configuration = configure(problem, algorithm, params, registry)
    loaded = load_instance(problem, instance, settings)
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
        _valid_seed(seed),
        None if start is None else _warm_start(problem, loaded, start),
        None if checkpoint is None else Path(checkpoint),
        compile,
    )
    stock = [registry.find("observer", name) for name in ("trace", "checkpoint")]
    named = (registry.find("observer", o, problem) if isinstance(o, str) else o for o in observers)
    others = [observer for observer in named if observer not in stock]
    stop = stop or threading.Event()
    with catching_ctrl_c(stop):
        if _JOBS.parse(jobs) == 1:
            return carry_out(job, [*stock, *others], stop)
        from tempra._restarts import run_restarts

        return run_restarts(job, _JOBS.parse(jobs), stock, others, stop)


def _valid_seed(seed: Any) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed = {seed!r} must be a whole number, 0 or more.")
    return int(seed)


def _own_budget(configuration: Configuration, instance: Instance) -> Budget:
    algorithm = configuration.algorithm
    if algorithm.iterations:
        return Budget(iterations=algorithm.iterations(instance, configuration.values))
    for cooling in configuration.components.get("cooling", ()):
        if cooling.length and (moves := cooling.length(params_of(cooling, configuration.values))):
            return Budget(iterations=moves)
    return Budget(time=algorithm.seconds)


def _claim(problem: Problem, source: SolutionSource) -> Mapping[str, Any]:
    """A result as a JSON object; a bare solution is wrapped in one."""
    claim: Mapping[str, Any]
    if isinstance(source, Result | Mapping):
        claim = source.to_dict() if isinstance(source, Result) else source
    elif not isinstance(source, str | os.PathLike):
        raise InputError("Give a result, a file, or a solution such as {'sequence': [...]}.")
    else:
        claim = read_stored(source, "result", FORMAT_VERSION)
    if claim.get("problem", problem.name) != problem.name:
        raise InputError(f"{_label(source)}: it is for {claim['problem']}, not {problem.name}.")
    return claim if "solution" in claim else {"solution": claim}


def _label(source: SolutionSource) -> str:
    return "The solution" if isinstance(source, Result | Mapping) else str(source)


def _warm_start(problem: Problem, instance: Instance, source: SolutionSource) -> Mapping[str, Any]:
    solution = _claim(problem, source)["solution"]
    try:
        if not isinstance(solution, Mapping):
            raise InputError("it holds no solution.")
        solution = tidy_solution(problem, solution)
        if problem.representation:
            problem.representation.read(instance, prepare(problem, instance), solution)
    except InputError as error:
        raise InputError(f"{_label(source)}: cannot start from it: {error}") from error
    except Exception as error:
        raise InputError(f"{_label(source)}: cannot start from it: {describe(error)}") from error
    return solution


def verify(
    problem: str | Problem,
    instance: InstanceSource,
    result: SolutionSource,
    *,
    settings: Mapping[str, Any] | None = None,
    plugins: Plugins = (),
) -> Verdict:
    """Check a result or a bare solution, and the objective that it claims.

    The settings that a result was made with apply, unless `settings` replaces them.
    """
    problem = registry_for(plugins).problem(problem)
    claim = _claim(problem, result)
    recorded = claim.get("settings")
    if isinstance(recorded, Mapping) and not isinstance(instance, Instance):
        settings = {**recorded, **(settings or {})}
    loaded = load_instance(problem, instance, settings)
    try:
        verdict = check_solution(problem, loaded, claim["solution"])
    except Exception as error:
        raise PluginError(f"The checker of '{problem.name}' raised {describe(error)}") from error
    claimed = claim.get("objective")
    if claimed is None or not verdict.feasible or _same(claimed, verdict.objective):
        return verdict
    violation = f"the result claims the objective {claimed}, but it is {verdict.objective}"
    return dataclasses.replace(verdict, violations=[violation])


def _same(claimed: Any, actual: Any) -> bool:
    if isinstance(claimed, float) or isinstance(actual, float):
        return isinstance(claimed, int | float) and math.isclose(claimed, actual, abs_tol=1e-12)
    return bool(claimed == actual)


def generate(
    problem: str | Problem,
    settings: Mapping[str, Any] | None = None,
    *,
    count: int = 1,
    seed: int = 0,
    plugins: Plugins = (),
) -> list[Instance]:
    """Random instances. `settings` holds the generator's parameters and the instances' settings.

    The k-th instance of a seed does not depend on `count`.
    """
    problem = registry_for(plugins).problem(problem)
    if problem.generate is None:
        raise InputError(f"Problem '{problem.name}' has no generator.")
    rest = dict(settings or {})
    values = {p.name: p.parse(rest.pop(p.name, p.default)) for p in problem.generator_parameters}
    for name in rest.keys() - problem.schema.model_fields.keys():
        advice = suggest(name, values) if values else "Declare it in `generator_parameters`."
        raise InputError(f"The generator of {problem.name} has no parameter '{name}'. {advice}")
    instances = []
    for number in range(1, _COUNT.parse(count) + 1):
        try:
            raw = problem.generate(np.random.default_rng([_valid_seed(seed), number]), **values)
        except InputError:
            raise
        except Exception as error:
            raise PluginError(
                f"The generator of '{problem.name}' raised {describe(error)}"
            ) from error
        instance = load_instance(problem, raw, rest)
        instance._name, instance._settings = f"{problem.name}-{seed}-{number:03}", {}
        instances.append(instance)
    return instances
