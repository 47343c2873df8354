"""Taillard's acceleration: all places for one job are priced in O(jobs x machines).

The neighbourhood `best-insert`, NEH and the repair are built on it.
"""

from typing import Any

import tempra
from tempra_plugins.flow_shop._model import Data, begin_with, mend_heads

_NO_PLACE = 2**62


@tempra.kernel
def best_earlier(data: Data, order: Any, job: int, end: int, favourite: int) -> tuple[int, int]:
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
def reinsert(data: Data, order: Any, move: tuple[int, int, int]) -> None:
    source, target, _ = move
    job, step = order[source], 1 if source < target else -1
    for position in range(source, target, step):
        order[position] = order[position + step]
    order[target] = job


@tempra.kernel
def insert_next(data: Data, order: Any, placed: int, favourite: int) -> None:
    """Put `order[placed]` where it suits the jobs before it best; their heads must be right."""
    mend_heads(data, order, placed, placed + 1)
    at_end = data.heads[placed + 1, len(data.front) - 1]
    begin_with(data.front, data.heads, 0)
    least, place = best_earlier(data, order, order[placed], placed, favourite)
    if least <= at_end:
        reinsert(data, order, (placed, place, 0))
        mend_heads(data, order, place, placed + 1)
