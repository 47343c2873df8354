"""The value of a solution whose objective is noisy. The search's own is the luckiest of many."""

import statistics
import warnings
from typing import Any

from tempra._contracts.verdict import Verdict
from tempra._engine.run import Run
from tempra._solving.checking import check_solution

_FEWEST_DRAWS, _MOST_DRAWS = 5, 100
_ITERATIONS_PER_DRAW = 20


def fresh_mean(run: Run, solution: Any) -> Verdict | None:
    """The mean of new evaluations, or None if they are all alike or all infeasible."""
    count = min(max(run.iterations // _ITERATIONS_PER_DRAW, _FEWEST_DRAWS), _MOST_DRAWS)
    drawn = [check_solution(run.problem, run.instance, solution).objective for _ in range(count)]
    values = [value for value in drawn if value is not None]
    if not values or (len(set(drawn)) == 1 and not run.problem.noisy):
        return None
    if not run.problem.noisy:
        warnings.warn(
            "The objective is noisy: it gave different values for one state. The result is a mean "
            "of fresh evaluations. Pass noisy=True, so that the search allows for the noise too.",
            stacklevel=1,
        )
    metrics: dict[str, float] = {"evaluations": len(values)}
    if len(values) > 1:
        metrics["standard_error"] = statistics.stdev(values) / len(values) ** 0.5
    if len(values) < count:
        metrics["infeasible_evaluations"] = count - len(values)
    return Verdict(statistics.fmean(values), metrics)
