"""The problem with both agents' totals as objectives. The bound on B's still holds."""

import dataclasses
from typing import Any

import tempra
from tempra_plugins.two_agent import _check, _model, _moves
from tempra_plugins.two_agent._model import Data
from tempra_plugins.two_agent._schema import TwoAgent

_TOTALS = ("total_a", "total_b")


@tempra.kernel
def _objectives(data: Data, order: Any) -> tuple[int, int] | float:
    total_a, total_b = _model.totals(data, order)
    return (total_a, total_b) if total_b <= data.bound else tempra.INFEASIBLE


@tempra.kernel
def _swap_delta(data: Data, order: Any, move: tuple[int, int]) -> tuple[int, int] | float:
    changes = _moves.swap_changes(data, move[0], move[1])
    return changes if changes[1] <= data.slack[0] else tempra.INFEASIBLE


def _check_both(instance: TwoAgent, solution: Any) -> tempra.Verdict:
    verdict = _check.check(instance, solution)
    totals = [verdict.metrics[name] for name in _TOTALS if name in verdict.metrics]
    return dataclasses.replace(verdict, objectives=totals)


def with_front(problem: tempra.Problem) -> tempra.Problem:
    """The problem with the form that `--front` solves."""
    swaps = ("swap", "adjacent-swap")
    front = dataclasses.replace(
        problem,
        objective=_objectives,
        objectives=_TOTALS,
        neighbourhoods=swaps,
        deltas=dict.fromkeys(swaps, _swap_delta),
        updates=dict.fromkeys(swaps, _moves.swap_update),
        components=(),
        auto=None,
        check=_check_both,
    )
    return dataclasses.replace(problem, front=front)
