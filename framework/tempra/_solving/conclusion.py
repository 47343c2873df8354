"""From a finished search to a result: the final check, and the status that it supports."""

from collections.abc import Mapping
from typing import Any

from tempra._base.errors import NoSolution, PluginError
from tempra._base.plain import jsonable
from tempra._engine.run import Run
from tempra._results.result import Result, library_versions
from tempra._solving.checking import check_solution


def conclude(run: Run, proof: NoSolution | None) -> Result:
    """The checked result of a run that has ended, perhaps with a proof that it has no solution."""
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
    elif not proof and (solution := jsonable(run._least_broken())) is not None:
        verdict = check_solution(run.problem, run.instance, solution)
        metrics = {**metrics, **verdict.metrics}
        if verdict.feasible:
            objective, status, message = verdict.objective, "feasible", ""
        else:
            metrics["violations"] = verdict.violations
            message += "; this one is the least broken"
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
