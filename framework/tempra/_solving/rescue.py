"""The best solution of a run that an error has ended."""

import contextlib
import dataclasses
from typing import Any

from tempra._base.errors import describe
from tempra._base.plain import jsonable
from tempra._contracts.verdict import Verdict
from tempra._engine.run import Run
from tempra._results.result import Result
from tempra._solving.checking import check_solution
from tempra._solving.conclusion import result_of, with_front
from tempra._solving.fronts import as_listed, checked_front


def attach(error: BaseException, result: Result | None) -> None:
    """Hand a result over as `error.result`."""
    if result is not None:
        if getattr(error, "result", None) is None:
            error.add_note("The best solution so far is in this error's `result`.")
        vars(error)["result"] = result


def rescue(run: Run, error: BaseException) -> Result | None:
    """As much as can still be said of the best solution. The run's bound is no longer believed."""
    is_ctrl_c = isinstance(error, KeyboardInterrupt)
    run.stop_reason = "interrupted" if is_ctrl_c else "error"
    solution, is_written = _solution(run)
    if solution is None:
        return None
    verdict: Verdict | None = None
    if is_written and not is_ctrl_c:
        with contextlib.suppress(Exception, SystemExit):
            verdict = check_solution(run.problem, run.instance, solution)
    cause = str(error) or describe(error)
    metrics: dict[str, Any] = dict(verdict.metrics) if verdict else {}
    if verdict is None:
        status, objective = "unknown", run.objective
        message = f"not checked, so the objective is the search's own. {cause}"
    elif verdict.feasible:
        status, objective, message = "feasible", verdict.objective, cause
    else:
        status, objective, message = "unknown", None, cause
        metrics["violations"] = verdict.violations
    result = result_of(run, run.seconds, status, message, solution, objective, None, metrics)
    if run.problem.objectives and objective is not None:
        several = verdict.objectives if verdict else run._best.objectives
        result = dataclasses.replace(result, objectives=list(several))
    if run.problem._front_size is not None and result.feasible:
        with contextlib.suppress(Exception, SystemExit):
            front, is_thinned = checked_front(run)
            result = with_front(result, as_listed(front), is_thinned=is_thinned)
    return result


def _solution(run: Run) -> tuple[Any, bool]:
    """The solution and True; or, where it cannot be written, the bare state and False."""
    try:
        return jsonable(run.solution() or run._least_broken()), True
    except (Exception, SystemExit):
        state = run._best.state
        return None if state is None else {
            "state": jsonable(getattr(state, "__dict__", state))
        }, False
