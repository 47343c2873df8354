"""From a finished search to a result: the final check, and the status that it supports."""

from collections.abc import Mapping
from typing import Any

from tempra._base.costs import same_cost
from tempra._base.errors import NoSolution, PluginError
from tempra._base.plain import jsonable
from tempra._compiler.marks import is_kernel
from tempra._engine.drift import LONG_SUM
from tempra._engine.run import Run
from tempra._results.result import Result, library_versions
from tempra._solving.checking import check_solution, terms_of
from tempra._solving.noise import fresh_mean


def conclude(run: Run, proof: NoSolution | None) -> Result:
    """The checked result of a run that has ended, perhaps with a proof that it has no solution."""
    seconds = run.seconds
    solution = jsonable(run.solution())
    objective, bound, metrics = None, run.bound, dict(run.metrics)
    status, message = "unknown", "no feasible solution was found"
    if run.stop_reason == "interrupted":
        message = "stopped before a first solution"
    if solution is not None:
        if proof:
            raise PluginError(f"it calls the instance infeasible ({proof}) but has a solution.")
        objective, checked = _confirm(run, solution)
        metrics = {**checked, **metrics, **checked}
        (status, bound), message = _standing(run, objective, solution), ""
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
    return result_of(run, seconds, status, message, solution, objective, bound, metrics)


def result_of(
    run: Run,
    seconds: float,
    status: str,
    message: str,
    solution: Any,
    objective: float | None,
    bound: float | None,
    metrics: Mapping[str, Any],
) -> Result:
    """What was concluded, with all that the run itself has to tell."""
    return Result(
        problem=run.problem.name,
        instance=run.instance._name,
        settings=jsonable(run.instance._settings),
        algorithm=run.algorithm.name,
        parameters=jsonable({**run.params, **run._used_instead}),
        seed=run.seed,
        status=status,
        objective=objective,
        bound=jsonable(bound),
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
        versions=dict(library_versions()),
        _source=(run.problem, run.instance),
    )


def _confirm(run: Run, solution: Any) -> tuple[float, Mapping[str, Any]]:
    problem = run.problem

    def is_expected(value: float) -> bool:
        found = run.objective
        return found is not None and run._costs.may_be_one(value, found, run._best.error)

    verdict = check_solution(problem, run.instance, solution, is_expected)
    is_off = problem.noisy or verdict.objective is None or not is_expected(verdict.objective)
    mean = fresh_mean(run, solution) if is_off and problem._averages_noise else None
    if mean and mean.objective is not None:
        return mean.objective, mean.metrics
    hint = " A kernel must not change the state it prices." if is_kernel(problem.objective) else ""
    if not verdict.feasible or verdict.objective is None or run.objective is None:
        faults = "; ".join(verdict.violations[:3])
        raise PluginError(f"the checker rejects the best solution: {faults}.{hint}")
    if not (problem.noisy or is_expected(verdict.objective)):
        raise PluginError(
            f"the search says the objective is {run.objective:.17g}, but the checker says "
            f"{verdict.objective:.17g}. A delta, the objective or the checker is wrong, or a "
            f"sum overflowed.{hint}"
        )
    return verdict.objective, verdict.metrics


def _standing(run: Run, objective: float, solution: Any) -> tuple[str, float | None]:
    """The status of a feasible solution, and the bound to report with it."""
    bound = run.bound
    if bound is None:
        return "feasible", None
    is_beaten = run.sign * objective < run.sign * bound
    # Where a method proves the very value that it found, only the checker's rounding is between.
    is_own_value = run.objective == bound and not run._best.error
    terms = LONG_SUM if is_beaten or is_own_value else terms_of(run.instance, solution)
    if same_cost(objective, bound, terms=terms):
        return "optimal", objective
    if not is_beaten:
        return "feasible", bound
    if run._costs.may_be_one(objective, bound):
        return "feasible", None
    raise PluginError(f"its bound {bound} is beaten by a solution of value {objective}.")
