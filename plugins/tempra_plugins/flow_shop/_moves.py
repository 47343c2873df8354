"""`best-insert`, and the stock moves priced by joining the head and the tail that they leave."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop._insertion import (
    best_earlier,
    reinsert,
)
from tempra_plugins.flow_shop._model import (
    Data,
    append,
    begin_with,
    update,
)


@tempra.kernel
def _change_with_tail(data: Data, position: int) -> int:
    makespan = 0
    for machine in range(len(data.front)):
        makespan = max(makespan, data.front[machine] + data.tails[position, machine])
    return makespan - data.tails[0, 0]


@tempra.kernel
def swap_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    i, j = move
    begin_with(data.front, data.heads, i)
    for position in range(i, j + 1):
        origin = j if position == i else i if position == j else position
        append(data.front, data.times, order[origin])
    return _change_with_tail(data, j + 1)


@tempra.kernel
def insert_delta(data: Data, order: Any, move: tuple[int, int]) -> float:
    source, target = move
    first, last, step = min(source, target), max(source, target), 1 if source < target else -1
    begin_with(data.front, data.heads, first)
    for position in range(first, last + 1):
        append(data.front, data.times, order[source if position == target else position + step])
    return _change_with_tail(data, last + 1)


@tempra.kernel
def _propose(data: Data, order: Any, rng: Any) -> tuple[int, int, int] | None:
    if len(order) < 2:
        return None
    source = toolkit.random_index(rng, len(order))
    favourite = toolkit.random_index(rng, len(order))
    times, _, tails, head = data
    job = order[source]
    begin_with(data.front, tails, source + 1)
    least, place = best_earlier(data, order, job, source, favourite)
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


BEST_INSERT = tempra.Neighbourhood(
    "best-insert",
    _propose,
    reinsert,
    delta=_delta,
    update=update,
    help="Move a random job to the best of its other places. Move: (i, j, change).",
)
