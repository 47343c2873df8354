"""Holds what a result says of its solution against the checker and the problem's own bound."""

import functools
import math
from collections.abc import Mapping
from typing import Any

from tempra._base.costs import clearly_less, plain_number, same_cost
from tempra._base.errors import NoSolution
from tempra._base.fronts import as_costs, undominated
from tempra._base.objectives import names_of
from tempra._base.plain import jsonable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._contracts.verdict import Verdict
from tempra._engine.data import prepare
from tempra._solving.arithmetic import Expectation
from tempra._solving.checking import check_solution, terms_of
from tempra._solving.counting import with_names

_STATUSES = ("optimal", "feasible", "infeasible", "unknown")


class Scrutiny:
    """Sorts claims into `false` and `unchecked`; the rest are true.

    With `has_other_rules` the result was solved under other settings, so that its status and bound
    are not claims about this instance.
    """

    def __init__(
        self,
        problem: Problem,
        instance: Instance,
        claim: Mapping[str, Any],
        verdict: Verdict,
        *,
        has_other_rules: bool,
    ) -> None:
        self._problem, self._instance, self._claim = problem, instance, claim
        self._verdict, self._has_other_rules = verdict, has_other_rules
        self._sign = -1 if problem.maximize else 1
        several = verdict.objectives
        self._signs = with_names(problem, names_of(several))._signs if several else ()
        self._terms = terms_of(instance, claim["solution"])
        self.false: list[str] = []
        self.unchecked: list[str] = []
        self.notes: list[str] = []
        if verdict.feasible:
            assert verdict.objective is not None
            self._values()
            self._status(verdict.objective)
            if claim.get("front") is not None:
                self._front(claim["front"])
        elif claim.get("status") == "infeasible":
            if self._sign * self._proven == math.inf:
                self.notes.append("the problem's own bound confirms that no solution exists")
            else:
                self.unchecked.append("that no solution exists")

    def _values(self) -> None:
        claim, verdict = self._claim, self._verdict
        metrics = claim.get("metrics") or {}
        if not isinstance(metrics, Mapping):
            self.false.append("the result's metrics are not named values")
            metrics = {}
        pairs = {
            f"the metric {name}": (value, verdict.metrics[name])
            for name, value in metrics.items()
            if name in verdict.metrics
        }
        if claim.get("objectives") not in (None, []):
            pairs = {"the objectives": (claim["objectives"], verdict.objectives)} | pairs
        if claim.get("objective") is not None:
            pairs = {"the objective": (claim["objective"], verdict.objective)} | pairs
        wrong = {what: pair for what, pair in pairs.items() if not self._same(*jsonable(pair))}
        if wrong and self._checker_varies():
            self.unchecked += [f"{what}, as the checker's estimate varies" for what in wrong]
        else:
            self.false += [
                f"the result claims {what} {str(claimed)[:100]}, but it is {str(actual)[:100]}"
                for what, (claimed, actual) in wrong.items()
            ]
        self.unchecked += [
            f"the metric {name}, which the checker does not give"
            for name in metrics
            if name not in verdict.metrics
        ]

    def _front(self, front: Any) -> None:
        """Each point must be feasible, have the objectives that it claims, and be undominated."""
        is_listed = isinstance(front, list) and all(isinstance(p, Mapping) for p in front)
        if not (self._signs and is_listed):
            wrong = "is no list of points" if self._signs else "is for a problem of one objective"
            self.false.append(f"the result's front {wrong}")
            return
        costs: dict[int, tuple[float, ...]] = {}
        for number, point in enumerate(front, 1):
            claimed, solution = jsonable(point.get("objectives")), point.get("solution")
            verdict = check_solution(self._problem, self._instance, solution, expectations(point))
            if not verdict.feasible:
                self.false.append(f"in point {number} of the front, {verdict.violations[0]}")
            elif not self._same(claimed, list(verdict.objectives)):
                self.false.append(
                    f"point {number} of the front claims {str(claimed)[:100]}, but it has "
                    f"{list(verdict.objectives)}"
                )
            else:
                costs[number] = as_costs(verdict.objectives, self._signs)
        kept = set(undominated(list(costs.values())))
        self.false += [
            f"point {number} of the front is dominated by another, or repeats it"
            for index, number in enumerate(costs)
            if index not in kept
        ]

    def _checker_varies(self) -> bool:
        problem, solution = self._problem, self._claim["solution"]
        return problem.noisy and check_solution(problem, self._instance, solution) != self._verdict

    def _same(self, claimed: Any, actual: Any) -> bool:
        if isinstance(claimed, dict) and isinstance(actual, dict):
            keys = claimed.keys()
            return keys <= actual.keys() and all(self._same(claimed[k], actual[k]) for k in keys)
        if isinstance(claimed, list) and isinstance(actual, list):
            return len(claimed) == len(actual) and all(map(self._same, claimed, actual))
        if _is_number(claimed) and _is_number(actual):
            return same_cost(claimed, actual, terms=self._terms)
        return bool(claimed == actual)

    def _status(self, objective: float) -> None:
        claim = self._claim
        status, bound = claim.get("status", "feasible"), claim.get("bound")
        if status not in _STATUSES:
            self.false.append(f"the status {str(status)[:40]!r} is none of {', '.join(_STATUSES)}")
        if claim.get("maximize", self._problem.maximize) != self._problem.maximize:
            direction = "maximised" if self._problem.maximize else "minimised"
            self.false.append(f"the result has the wrong direction: the objective is {direction}")
        if (claim.get("maximized") or None) not in (None, [sign < 0 for sign in self._signs]):
            self.false.append("the result has the wrong direction for one of its objectives")
        if status == "optimal" and len(self._signs) > 1:
            self.unchecked.append("that the objectives after the first are optimal")
        if bound is not None and not _is_number(bound):
            self.false.append(f"the bound {str(bound)[:40]!r} is no number")
        elif status == "infeasible":
            self.false.append("the result calls the instance infeasible, but its solution is not")
        elif self._has_other_rules:
            if status == "optimal" or bound is not None:
                self.unchecked.append("the status and the bound, which are for other settings")
        elif bound is not None and self._is_better(objective, bound):
            self.false.append(f"the result claims the bound {bound}, which its own solution beats")
        elif status == "optimal":
            self._optimality(objective, bound)
        elif bound is not None and self._is_better(self._proven, bound):
            self.unchecked.append(f"the bound {bound}{self._as_far_as_proven()}")

    def _optimality(self, objective: float, bound: float | None) -> None:
        if not self._is_better(self._proven, objective):
            return
        if "bound" in self._claim and (bound is None or self._is_better(bound, objective)):
            has = "no bound" if bound is None else f"only the bound {bound}"
            self.false.append(f"the result claims that {objective} is optimal, but has {has}")
        else:
            self.unchecked.append(f"that the solution is optimal{self._as_far_as_proven()}")

    def _is_better(self, first: float, second: float) -> bool:
        return clearly_less(self._sign * first, self._sign * second, terms=self._terms)

    def _as_far_as_proven(self) -> str:
        known = f"; the problem's own bound is {self._proven}"
        return known if abs(self._proven) < math.inf else ""

    @functools.cached_property
    def _proven(self) -> float:
        """The problem's bound: the best infinity if it has none, the worst if infeasible."""
        problem, instance = self._problem, self._instance
        try:
            bound = problem.bound(instance, prepare(problem, instance)) if problem.bound else None
        except NoSolution:
            return (-1 if self._verdict.feasible else 1) * self._sign * math.inf
        return (
            plain_number(bound) if bound is not None and bound == bound else -self._sign * math.inf
        )


def expectations(claim: Mapping[str, Any]) -> list[Expectation]:
    """For each objective that a result or a point claims, whether a value is that one."""
    claimed = claim.get("objectives") or [claim.get("objective")]
    are_numbers = isinstance(claimed, list) and all(map(_is_number, claimed))
    return [functools.partial(same_cost, value) for value in claimed] if are_numbers else []


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308
