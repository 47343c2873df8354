"""Carries out one run, from preparing the data to the checked result."""

import contextlib
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tempra._checking import check_solution
from tempra._collector import collecting_seldom
from tempra._compiler.native import host
from tempra._components import Observer
from tempra._configuration import Configuration
from tempra._engine import checkpoint
from tempra._engine.budget import Budget
from tempra._engine.engine import Engine
from tempra._engine.interrupt import searching
from tempra._engine.run import Event, Run
from tempra._errors import InputError, NoSolution, PluginError, describe
from tempra._files import jsonable
from tempra._result import Result, library_versions
from tempra._schema import Instance, prepare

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
            return _conclude(run, proof)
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
        run.prove(bound)
    if run.start is not None and not problem.noisy:
        _offer_if_feasible(run, run.start)


def _holds_functions(data: Any) -> bool:
    """An instance built in Python may bring functions, which only the interpreter can call."""
    return any(map(_holds_functions, data)) if isinstance(data, tuple) else callable(data)


def _conclude(run: Run, proof: NoSolution | None) -> Result:
    seconds = run.seconds
    solution = jsonable(run.solution())
    objective, metrics = None, dict(run.metrics)
    status, message = "unknown", "no feasible solution was found"
    if run.stop_reason == "interrupted":
        message = "stopped before a first solution"
    if solution is not None:
        if proof:
            raise PluginError(f"it calls the instance infeasible ({proof}) but has a solution.")
        objective, checked = _confirm(run, solution)
        metrics = {**checked, **metrics}
        status, message = "optimal" if _meets_bound(run, objective) else "feasible", ""
    elif proof:
        status, message, metrics = "infeasible", str(proof), metrics | proof.metrics
    return Result(
        problem=run.problem.name,
        instance=run.instance._name,
        settings=jsonable(run.instance._settings),
        algorithm=run.algorithm.name,
        parameters=jsonable(run.params),
        seed=run.seed,
        status=status,
        objective=objective,
        bound=objective if status == "optimal" else jsonable(run.bound),
        maximize=run.problem.maximize,
        metrics=jsonable(metrics),
        iterations=int(run.iterations),
        seconds=seconds,
        stop_reason=run.stop_reason or "finished",
        message=message,
        compiled=run.compiled,
        solution=solution,
        statistics=jsonable(run.statistics),
        trace=jsonable(run.trace),
        versions=library_versions(),
        _source=(run.problem, run.instance),
    )


def _confirm(run: Run, solution: Any) -> tuple[float, Mapping[str, Any]]:
    verdict = check_solution(run.problem, run.instance, solution)
    if not verdict.feasible or verdict.objective is None or run.objective is None:
        faults = "; ".join(verdict.violations[:3])
        raise PluginError(f"the checker rejects the best solution: {faults}.")
    if not (run.problem.noisy or run.agree(verdict.objective, run.objective)):
        raise PluginError(
            f"the search says the objective is {run.objective:.15g}, but the checker says "
            f"{verdict.objective:.15g}. A delta, the objective or the checker is wrong, or a "
            "sum overflowed."
        )
    return verdict.objective, verdict.metrics


def _meets_bound(run: Run, objective: float) -> bool:
    if run.bound is None:
        return False
    gap = run.sign * (objective - run.bound)
    # Whole numbers carry no rounding error, so they get no allowance.
    is_exact = float(objective).is_integer() and float(run.bound).is_integer()
    if gap == 0 or (not is_exact and run.agree(objective, run.bound)):
        return True
    if gap < 0:
        raise PluginError(f"its bound {run.bound} is beaten by a solution of value {objective}.")
    return False
