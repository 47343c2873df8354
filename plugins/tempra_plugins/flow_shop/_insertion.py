"""Taillard's acceleration: all places for one job are priced in O(jobs x machines).

It gives the neighbourhood `best-insert`, NEH, and a repair for destroy-and-repair methods.
"""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop._model import Data, begin_with, mend_heads, update

_NO_PLACE = 2**62


@tempra.kernel
def _best_earlier(data: Data, order: Any, job: int, end: int, favourite: int) -> tuple[int, int]:
    """The least makespan with the job before `end`, and its place. `front` holds the tail there.

    Of equal places, the one nearest to `favourite` wins.
    """
    times, heads, _, tail = data
    least, place = _NO_PLACE, end
    for position in range(end - 1, -1, -1):
        passed = order[position]
        clock = with_job = makespan = 0
        for machine in range(len(tail) - 1, -1, -1):
            clock = max(clock, tail[machine]) + times[passed, machine]
            tail[machine] = clock
            with_job = max(with_job, clock) + times[job, machine]
            makespan = max(makespan, with_job + heads[position, machine])
        if makespan < least or (
            makespan == least and abs(position - favourite) < abs(place - favourite)
        ):
            least, place = makespan, position
    return least, place


@tempra.kernel
def _propose(data: Data, order: Any, rng: Any) -> tuple[int, int, int] | None:
    if len(order) < 2:
        return None
    source = toolkit.random_index(rng, len(order))
    favourite = toolkit.random_index(rng, len(order))
    times, _, tails, head = data
    job = order[source]
    begin_with(data.front, tails, source + 1)
    least, place = _best_earlier(data, order, job, source, favourite)
    begin_with(head, data.heads, source)
    for position in range(source + 1, len(order)):
        passed = order[position]
        clock = with_job = makespan = 0
        for machine in range(len(head)):
            clock = max(clock, head[machine]) + times[passed, machine]
            head[machine] = clock
            with_job = max(with_job, clock) + times[job, machine]
            makespan = max(makespan, with_job + tails[position + 1, machine])
        if makespan < least or (
            makespan == least and abs(position - favourite) < abs(place - favourite)
        ):
            least, place = makespan, position
    return source, place, least - tails[0, 0]


@tempra.kernel
def _delta(data: Data, order: Any, move: tuple[int, int, int]) -> float:
    return move[2]


@tempra.kernel
def _apply(data: Data, order: Any, move: tuple[int, int, int]) -> None:
    source, target, _ = move
    job, step = order[source], 1 if source < target else -1
    for position in range(source, target, step):
        order[position] = order[position + step]
    order[target] = job


@tempra.kernel
def _insert_next(data: Data, order: Any, placed: int, favourite: int) -> None:
    """Put `order[placed]` where it suits the jobs before it best; their heads must be right."""
    mend_heads(data, order, placed, placed + 1)
    at_end = data.heads[placed + 1, len(data.front) - 1]
    begin_with(data.front, data.heads, 0)
    least, place = _best_earlier(data, order, order[placed], placed, favourite)
    if least <= at_end:
        _apply(data, order, (placed, place, 0))
        mend_heads(data, order, place, placed + 1)


@tempra.kernel
def _repair(data: Data, order: Any, count: int, rng: Any) -> int:
    priced = 0
    mend_heads(data, order, 0, len(order) - count)
    for placed in range(len(order) - count, len(order)):
        _insert_next(data, order, placed, toolkit.random_index(rng, placed + 1))
        priced += placed + 1
    return priced


def neh(run: tempra.Run) -> Any:
    """Longest job first, each at its best place. If time runs out, the rest stay at the end."""
    order = np.argsort(-run.data.times.sum(axis=1), kind="stable")
    insert_next = toolkit.compiled(_insert_next, run.data, order, 0, 0)
    for placed in range(len(order)):
        if run.halted:
            break
        insert_next(run.data, order, placed, 0)
    return order


def offer_order(run: tempra.Run, order: Any) -> None:
    """Evaluate with a numpy call per machine, which is quick without compiling."""
    ends = np.zeros(len(order), np.int64)
    for times in run.data.times[order].T:
        load = np.cumsum(times)
        ends = load + np.maximum.accumulate(ends - load + times)
    run.offer_state(int(ends.max(initial=0)), order)


BEST_INSERT = tempra.Neighbourhood(
    "best-insert",
    _propose,
    _apply,
    delta=_delta,
    update=update,
    help="Move a random job to the best of its other places. Move: (i, j, change).",
)
TAILLARD_REPAIR = tempra.Operator(
    "taillard-insertion",
    "repair",
    _repair,
    help="Put each job back at its best place, pricing all places at once.",
)
NEH = tempra.Algorithm(
    "neh",
    lambda run: offer_order(run, neh(run)),
    help="Insert the jobs, longest first, each at its best place.",
    seconds=None,
)
