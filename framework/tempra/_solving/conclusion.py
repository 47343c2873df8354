"""From a finished search to a result: the final check, and the status that it supports."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from tempra._base.costs import same_cost
from tempra._base.errors import NoSolution, PluginError
from tempra._base.plain import jsonable
from tempra._compiler.marks import is_kernel
from tempra._engine.drift import LONG_SUM
from tempra._engine.offers import Point
from tempra._engine.run import Run
from tempra._results.result import Result, library_versions
from tempra._solving.checking import check_solution, terms_of
from tempra._solving.fronts import as_listed, checked_front, confirmed
from tempra._solving.noise import fresh_mean

_THINNED = "these are a selection of the points found; front=N or --front-size N keeps up to N"


def conclude(run: Run, proof: NoSolution | None) -> Result:
    """The checked result of a run that has ended, perhaps with a proof that it has no solution."""
    seconds = run.seconds
    solution = jsonable(run.solution())
    objective, bound, metrics = None, run.bound, dict(run.metrics)
    status, message = "unknown", "no feasible solution was found"
    if run.stop_reason == "interrupted":
        message = "stopped before a first solution"
    if solution is not None and proof:
        raise PluginError(f"it calls the instance infeasible ({proof}) but has a solution.")
    if solution is not None and run.problem.objectives:
        return _of_several(run, seconds, Point(run._best.objectives, solution))
    if solution is not None:
        objective, checked = _confirm(run, solution)
        metrics = {**checked, **metrics, **checked}
        (status, bound), message = _standing(run, objective, solution), ""
    elif not proof and (solution := jsonable(run._least_broken())) is not None:
        verdict = check_solution(run.problem, run.instance, solution)
        metrics = {**metrics, **verdict.metrics}
        if verdict.feasible and run.problem.objectives:
            run.offer(verdict.objectives, solution)
            return _of_several(run, seconds, Point(tuple(verdict.objectives), solution))
        if verdict.feasible:
            objective, status, message = verdict.objective, "feasible", ""
        else:
            metrics["violations"] = verdict.violations
            message += "; this one is the least broken"
    elif proof:
        status, message, metrics = "infeasible", str(proof), metrics | proof.metrics
    return result_of(run, seconds, status, message, solution, objective, bound, metrics)


def _of_several(run: Run, seconds: float, best: Point) -> Result:
    """A bound is for the first objective, so that meeting it proves no more than that."""
    wants_front = run.problem._front_size is not None
    front, is_thinned = checked_front(run) if wants_front else ([], False)
    best = front[0] if front else best
    verdict = confirmed(run, best)
    first = verdict.objectives[0]
    status, bound = _standing(run, first, best.solution)
    status = status if len(verdict.objectives) == 1 else "feasible"
    metrics = {**verdict.metrics, **run.metrics, **verdict.metrics}
    result = result_of(run, seconds, status, "", best.solution, first, bound, metrics)
    result = dataclasses.replace(result, objectives=list(verdict.objectives))
    return with_front(result, as_listed(front), is_thinned=is_thinned) if wants_front else result


def with_front(result: Result, front: list[dict[str, Any]], *, is_thinned: bool) -> Result:
    """A thinned front is not complete, whatever the algorithm found."""
    if not is_thinned:
        return dataclasses.replace(result, front=front)
    metrics = result.metrics | dict.fromkeys(result.metrics.keys() & {"front_complete"}, False)
    return dataclasses.replace(
        result, front=front, metrics=metrics, message=result.message or _THINNED
    )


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
        maximize=bool(run.problem.maximize),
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
        objective_names=list(run.problem.objectives),
        maximized=[sign < 0 for sign in run.problem._signs] if run.problem.objectives else [],
        front=None if run.problem._front_size is None else [],
        _source=(run.problem, run.instance),
    )


def _confirm(run: Run, solution: Any) -> tuple[float, Mapping[str, Any]]:
    problem = run.problem

    def is_expected(value: float) -> bool:
        found = run.objective
        return found is not None and run._costs.may_be_one(value, found, run._best.error)

    verdict = check_solution(problem, run.instance, solution, [is_expected])
    if verdict.objectives:
        raise PluginError(
            f"the search had one objective, but the checker has {verdict.objectives}."
        )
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
