"""The problem with both agents' costs as objectives. The bound on B's still holds."""

import dataclasses
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.two_agent_max_cost import _check
from tempra_plugins.two_agent_max_cost._exact import FRONT_ALGORITHM
from tempra_plugins.two_agent_max_cost._schema import TwoAgentMaxCost

_COSTS = ("cost_a", "cost_b")


def _check_both(instance: TwoAgentMaxCost, solution: Any) -> tempra.Verdict:
    verdict = _check.check(instance, solution)
    costs = [verdict.metrics[name] for name in _COSTS if name in verdict.metrics]
    return dataclasses.replace(verdict, objectives=costs)


def with_front(problem: tempra.Problem) -> tempra.Problem:
    """The problem with the form that `--front` solves. Algorithm C is exact, so it has no other."""
    front = dataclasses.replace(
        problem,
        representation=None,
        objective=None,
        objectives=_COSTS,
        components=[FRONT_ALGORITHM],
        check=_check_both,
        solution=toolkit.SequenceSolution,
    )
    return dataclasses.replace(problem, front=front)
