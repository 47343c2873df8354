"""The paper's annealers (section 2.2): one composition of hooks, from three starting sequences."""

from collections.abc import Callable
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.two_agent._model import Data, refresh
from tempra_plugins.two_agent._moves import swap_delta, swap_update
from tempra_plugins.two_agent._starts import b_first

_HOOKS = {"neighbourhood": "swap", "acceptance": "metropolis", "cooling": "hyperbolic"}
_MOVES_PER_JOB = 100


def _b_first(run: tempra.Run) -> Any:
    return b_first(run.instance, run.data, run.rng)


@tempra.kernel
def _interchange_with_later(data: Data, order: Any, i: int) -> None:
    if i == 0:
        refresh(data, order)
    for j in range(i + 1, len(order)):
        if swap_delta(data, order, (i, j)) < 0:
            order[i], order[j] = order[j], order[i]
            swap_update(data, order, (i, j))


def _pairwise_interchange(run: tempra.Run) -> Any:
    """One pass over all pairs, keeping each swap that is feasible and better."""
    order = _b_first(run)
    interchange = toolkit.compiled(_interchange_with_later, run.data, order, 0)
    for i in range(len(order)):
        if run.halted:
            break
        interchange(run.data, order, i)
    return order


def _neh(run: tempra.Run) -> Any:
    """Each job in turn goes where A's total is least and B's stays within the bound.

    B's jobs come first and cost A nothing wherever they go, so they stay in SPT order.
    """
    data, jobs = run.data, _b_first(run)
    order = jobs[: len(jobs) - data.is_a.sum()]
    slack = data.bound - np.cumsum(data.times[order]).sum()
    while len(order) < len(jobs) and not run.halted:
        job = jobs[len(order)]
        starts = np.append(0, np.cumsum(data.times[order]))
        later_a = np.append(np.cumsum(data.is_a[order][::-1])[::-1], 0)
        delay_b = (np.arange(len(order), -1, -1) - later_a) * data.times[job]
        cost_a = np.where(delay_b <= slack, starts + later_a * data.times[job], np.inf)
        position = int(np.argmin(cost_a))
        slack -= delay_b[position]
        order = np.insert(order, position, job)
    return np.concatenate([order, jobs[len(order) :]])


_STARTS = (_b_first, _pairwise_interchange, _neh)


def _best_of_three(run: tempra.Run) -> None:
    for index, start in enumerate(_STARTS):
        state = run.first_state() if run.start else start(run)
        toolkit.Engine(run, state, name=f"sa{index + 1}").anneal(index / 3, (index + 1) / 3)
        if not run.running():
            break


def _annealer(number: int, start: Callable[[tempra.Run], Any], words: str) -> tempra.Algorithm:
    return tempra.Algorithm(
        f"sa{number}",
        help=f"The paper's annealer, from {words}.",
        uses=_HOOKS,
        start=start,
        iterations=lambda instance, params: _MOVES_PER_JOB * len(instance.jobs),
    )


ANNEALERS = (
    _annealer(1, _b_first, "B's jobs then A's, shortest first"),
    _annealer(2, _pairwise_interchange, "that sequence after pairwise interchange"),
    _annealer(3, _neh, "that sequence rebuilt by NEH insertion"),
    tempra.Algorithm(
        "sa4",
        _best_of_three,
        help="The best of sa1, sa2 and sa3, each with a third of the budget.",
        uses=_HOOKS,
        iterations=lambda instance, params: 3 * _MOVES_PER_JOB * len(instance.jobs),
    ),
)
