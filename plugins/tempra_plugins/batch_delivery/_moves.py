"""Moves on a plan. Each keeps the machine's capacity, and any given batches."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.batch_delivery._model import HOLD, OPEN, WEIGH, Data, Plan

Pair = tuple[int, int]
Triple = tuple[int, int, int]


@tempra.kernel
def _near(rng: Any, origin: int, count: int) -> int:
    """A position below `count`, at a log-uniform distance: every scale gets its share."""
    distance = int((count + 1.0) ** rng.random())
    return (origin + (distance if rng.random() < 0.5 else count - distance)) % count


@tempra.kernel
def _batch_at(plan: Plan, position: int) -> Pair:
    begin = end = position
    while begin > 0 and plan.marks[begin - 1] == OPEN:
        begin -= 1
    while plan.marks[end] == OPEN:
        end += 1
    return begin, end + 1


@tempra.kernel(inline=False)
def _draw_pair(data: Data, plan: Plan, rng: Any) -> Pair:
    """The positions of two orders that are close in the sequence, in time or in weight."""
    count = len(plan.sequence)
    first, kind = toolkit.random_index(rng, count), rng.random()
    if kind < 0.4:
        return first, _near(rng, first, count)
    order = plan.sequence[first]
    if kind < 0.85:
        other = data.by_time[_near(rng, data.time_rank[order], count)]
    else:
        other = _near(rng, order, count)
    second = 0
    while plan.sequence[second] != other:
        second += 1
    return first, second


@tempra.kernel
def _exchange(values: Any, i: int, j: int) -> None:
    values[i], values[j] = values[j], values[i]


@tempra.kernel(inline=False)
def _trade(plan: Plan, begin: int, middle: int, end: int) -> None:
    """The stretches [begin, middle) and [middle, end) trade places, marks and all."""
    for left, right in ((begin, middle), (middle, end), (begin, end)):
        for offset in range((right - left) // 2):
            _exchange(plan.sequence, left + offset, right - 1 - offset)
            _exchange(plan.marks, left + offset, right - 1 - offset)


@tempra.kernel
def _propose_swap(data: Data, plan: Plan, rng: Any) -> Pair | None:
    if data.batches_are_given or len(plan.sequence) < 2:
        return None
    first, second = _draw_pair(data, plan, rng)
    begin, end = _batch_at(plan, first)
    if begin <= second < end:
        return None
    return first, second


@tempra.kernel
def _swap(data: Data, plan: Plan, move: Pair) -> None:
    _exchange(plan.sequence, move[0], move[1])


@tempra.kernel
def _propose_transfer(data: Data, plan: Plan, rng: Any) -> Triple | None:
    if data.batches_are_given or len(plan.sequence) < 2:
        return None
    source, other = _draw_pair(data, plan, rng)
    begin, end = _batch_at(plan, other)
    if rng.random() < 0.15:
        return source, begin if rng.random() < 0.5 else end, WEIGH
    if end - begin >= data.machine_capacity or begin <= source < end:
        return None
    return source, begin, OPEN


@tempra.kernel
def _transfer(data: Data, plan: Plan, move: Triple) -> None:
    source, target, mark = move
    if source > 0 and plan.marks[source - 1] == OPEN:
        plan.marks[source - 1] = plan.marks[source]
    plan.marks[source] = mark
    if target > source:
        _trade(plan, source, source + 1, target)
    else:
        _trade(plan, target, source, source + 1)


@tempra.kernel
def _propose_shift(data: Data, plan: Plan, rng: Any) -> Triple | None:
    count = len(plan.sequence)
    if count < 2:
        return None
    begin, end = _batch_at(plan, toolkit.random_index(rng, count))
    outside = count - (end - begin)
    if outside == 0:
        return None
    other = _near(rng, begin, outside + 1)
    if other == begin:
        return None
    if other < begin:
        return _batch_at(plan, other)[0], begin, end
    return begin, end, _batch_at(plan, other - begin + end - 1)[1]


@tempra.kernel
def _shift(data: Data, plan: Plan, move: Triple) -> None:
    _trade(plan, move[0], move[1], move[2])


@tempra.kernel
def _propose_recut(data: Data, plan: Plan, rng: Any) -> Triple | None:
    count = len(plan.sequence)
    if data.batches_are_given or count < 2 or data.machine_capacity < 2:
        return None
    begin, end = _batch_at(plan, toolkit.random_index(rng, count))
    if end < count and rng.random() < 0.75:
        end = _batch_at(plan, end)[1]
    least, most = max(begin + 1, end - data.machine_capacity), begin + data.machine_capacity
    if most >= end and rng.random() < 0.3:
        return begin, end, end
    return begin, least + toolkit.random_index(rng, min(most, end) - least + 1), end


@tempra.kernel
def _recut(data: Data, plan: Plan, move: Triple) -> None:
    begin, cut, end = move
    sequence, rank = plan.sequence, data.time_rank
    for position in range(begin + 1, end):
        plan.marks[position - 1] = OPEN
        while position > begin and rank[sequence[position - 1]] > rank[sequence[position]]:
            _exchange(sequence, position - 1, position)
            position -= 1
    if cut < end:
        plan.marks[cut - 1] = WEIGH


@tempra.kernel
def _propose_rule(data: Data, plan: Plan, rng: Any) -> Pair | None:
    count = len(plan.sequence)
    if count < 2:
        return None
    last = _batch_at(plan, toolkit.random_index(rng, count))[1] - 1
    kind = rng.random()
    rule = WEIGH if kind < 0.35 else HOLD if kind < 0.6 else HOLD + count
    if kind > 0.85:
        rule = HOLD + int((last // data.vehicle_capacity + 2.0) ** rng.random())
    if last == count - 1 or rule == plan.marks[last]:
        return None
    return last, rule


@tempra.kernel
def _set_rule(data: Data, plan: Plan, move: Pair) -> None:
    plan.marks[move[0]] = move[1]


MOVES = tuple(
    tempra.Neighbourhood(name, propose, apply, help=text, representations=("batch-plan",))
    for name, propose, apply, text in (
        ("swap-orders", _propose_swap, _swap, "Two orders trade production batches."),
        ("move-order", _propose_transfer, _transfer, "An order joins another batch, or a new one."),
        ("move-batch", _propose_shift, _shift, "A production batch goes earlier or later."),
        ("recut", _propose_recut, _recut, "Sort one or two batches by time and cut them anew."),
        ("dispatch", _propose_rule, _set_rule, "Change whether the vehicle waits for a batch."),
    )
)
