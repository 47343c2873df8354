"""A tabu walk that shortens the makespan on machines.

Each step takes one critical path. It prices moves within the path's blocks from heads and tails
(Nowicki and Smutnicki; Balas and Vazacopoulos), and the best place for each of its tasks on each
other machine (Mastrolilli and Gambardella). The best move that undoes no recent one is made.
"""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra._compiler.primitives import pick
from tempra.model._draws import below
from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.decoding import copy_draft, decode, setup
from tempra.model._schedule.graph import (
    graph_of,
    load,
    may_follow,
    may_precede,
    ready,
    relocate,
    rest,
)
from tempra.model._schedule.net import FORWARD, TOP

_FARTHEST = 100
# With setups, the order within and just around a block matters too.
_FARTHEST_WITH_SETUPS, _MARGIN = 12, 2
_SHORT_WALK = 20
TENURE = 4


def walker_of(net: Any, bound: int) -> Any:
    """A walk ends after `most` steps, after `stall` with no gain, or at the `bound`."""
    settings = {"most": _SHORT_WALK, "stall": _SHORT_WALK, "tenure": TENURE, "bound": bound}
    outcome = {"taken": 0, "gained_at": 0, "best": 0}
    # The move chosen so far: its estimate, and how many were as good. Until one is, a tabu one.
    choice = dict.fromkeys(("task", "mode", "slot", "estimate", "ties", "barred"), 0)
    return pack("Walker", settings | outcome | choice | {"graph": graph_of(net)})


def _pair(graph: Any, first: int, then: int) -> int:
    return (first * (len(graph.order) | 1) + then) & (len(graph.order_tabu) - 1)


@kernel(inline=False)
def _offer(
    walker: Any, task: int, mode: int, slot: int, estimate: int, is_tabu: bool, rng: Any
) -> None:
    if is_tabu and estimate >= walker.best:
        if walker.ties:
            return
        rivals = walker.barred = walker.barred + 1
    else:
        rivals = walker.ties = walker.ties + 1 if estimate == walker.estimate else 1
        walker.estimate = estimate
    if rivals == 1 or rng.random() * rivals < 1.0:
        walker.task, walker.mode, walker.slot = task, mode, slot


def _try_on_machine(net: Any, walker: Any, here: int, goal: int, rng: Any) -> None:
    graph = walker.graph
    line, task = graph.line, graph.line[here]
    machine, step = graph.machine[task], 1 if goal > here else -1
    low, high = min(here, goal), max(here, goal)
    last, longest = line[low - 1], 0
    clock = graph.finish[last]
    for slot in range(low, high + 1):
        other = task if slot == goal else line[slot + step]
        clock = max(clock + setup(net, machine, last, other), ready(net, graph, other))
        clock, last = clock + graph.duration[other], other
        longest = max(longest, clock + rest(net, graph, other))
        if longest > walker.estimate:
            return
    after = line[high + 1]
    longest = max(longest, clock + setup(net, machine, last, after) + graph.tail[after])
    if longest > walker.estimate:
        return
    if step > 0 and not may_follow(net, graph, task, line[goal]):
        return
    if step < 0 and not may_precede(net, graph, task, line[goal]):
        return
    until = 0
    for slot in range(here + step, goal + step, step):
        first, then = (line[slot], task) if step > 0 else (task, line[slot])
        until = max(until, graph.order_tabu[_pair(graph, first, then)])
    _offer(walker, task, graph.mode[task], goal, longest, until > graph.step, rng)


def _try_block(net: Any, walker: Any, low: int, high: int, rng: Any) -> None:
    """Move an end of a block into it, or one of its tasks to an end."""
    graph = walker.graph
    first, last = graph.line[low], graph.line[high]
    machine = graph.machine[first]
    # Nothing is gained at an end of the block that is an end of the whole schedule.
    at_front = graph.finish[first] > graph.duration[first]
    at_back = graph.tail[last] > graph.duration[last]
    margin, reach = (_MARGIN, _FARTHEST_WITH_SETUPS) if net.has_setups else (0, _FARTHEST)
    left = max(low - margin, graph.line_free[machine])
    right = min(high + margin, graph.line_end[machine] - 1)
    for here in range(max(low, left), high + 1):
        goal, final, stride = max(left, here - reach), min(right, here + reach), 1
        if left < here < right and not net.has_setups:
            goal, final, stride = left, right, right - left
        while goal <= final:
            is_useful = (at_front and min(here, goal) == left) or (
                at_back and max(here, goal) == right
            )
            is_new = goal > here or goal < here - 1 or goal == low - 1
            if is_new and (is_useful or net.has_setups) and abs(goal - here) <= reach:
                _try_on_machine(net, walker, here, goal, rng)
            goal += stride


def _try_other_machines(net: Any, walker: Any, task: int, rng: Any) -> None:
    graph, none = walker.graph, len(walker.graph.order)
    line, head, tail = graph.line, ready(net, graph, task), rest(net, graph, task)
    for choice in range(net.choices_begin[task], net.choices_begin[task + 1]):
        mode = net.choices[choice]
        machine, duration = net.machine[mode], net.duration[mode]
        if machine == graph.machine[task] or head + duration + tail > walker.estimate:
            continue
        # Of the places that the task would wait at anyway, the last is the best.
        slot, high = graph.line_free[machine], graph.line_end[machine]
        while slot < high:
            middle = (slot + high) >> 1
            is_done = graph.finish[line[middle]] <= head
            slot, high = middle + 1 if is_done else slot, high if is_done else middle
        while slot <= graph.line_end[machine]:
            before, after = line[slot - 1], line[slot]
            end = max(head, graph.finish[before] + setup(net, machine, before, task)) + duration
            longest = end + max(tail, setup(net, machine, task, after) + graph.tail[after])
            if (
                longest <= walker.estimate
                and (before == none or may_follow(net, graph, task, before))
                and (after == none or may_precede(net, graph, task, after))
            ):
                _offer(walker, task, mode, slot, longest, graph.mode_tabu[mode] > graph.step, rng)
            if graph.tail[after] <= tail or end + tail > walker.estimate:
                break
            slot += 1


def _no_other_machines(net: Any, walker: Any, task: int, rng: Any) -> None:
    pass


def _last_task(graph: Any, rng: Any) -> int:
    task, ties = graph.sinks[0], 0
    for other in graph.sinks:
        if graph.finish[other] >= graph.finish[task]:
            ties = ties + 1 if graph.finish[other] == graph.finish[task] else 1
            task = other if ties == 1 or rng.random() * ties < 1.0 else task
    return task


@kernel(inline=False)
def _choose(book: Any, task: int, rng: Any) -> None:
    """Go back along a critical path from its last task, and offer the moves of each block."""
    net, walker, graph = book.net, book.walker, book.walker.graph
    none, high = len(graph.order), graph.slot[task]
    walker.estimate, walker.ties, walker.barred = NEVER, 0, 0
    while task != none:
        pick(book.has_choices, _try_other_machines, _no_other_machines)(net, walker, task, rng)
        start, cause = graph.finish[task] - graph.duration[task], none
        for arc in range(net.begin[2 * task], net.begin[2 * task + 1]):
            if graph.finish[net.other[arc]] + net.lag[arc] == start:
                cause = net.other[arc] if cause == none or rng.random() < 0.5 else cause
        before, machine = graph.before[task], graph.machine[task]
        if (
            before != none
            and graph.finish[before] + setup(net, machine, before, task) == start
            and (cause == none or rng.random() < 0.5)
        ):
            task = before
            continue
        if machine != NONE and (graph.slot[task] < high or net.has_setups):
            _try_block(net, walker, graph.slot[task], high, rng)
        task, high = cause, graph.slot[cause]


def _forbid_undoing(net: Any, walker: Any, rng: Any) -> None:
    graph, task = walker.graph, walker.task
    until = graph.step + 1 + walker.tenure + below(rng, walker.tenure + 1)
    if walker.mode != graph.mode[task]:
        graph.mode_tabu[graph.mode[task]] = until
        return
    here = graph.slot[task]
    step = 1 if walker.slot > here else -1
    for slot in range(here + step, walker.slot + step, step):
        first, then = (task, graph.line[slot]) if step > 0 else (graph.line[slot], task)
        graph.order_tabu[_pair(graph, first, then)] = until


@kernel(inline=False)
def walk(book: Any, rng: Any) -> bool:
    """Leave the best schedule of a walk in `book.new`: another, if there was a step."""
    net, walker, graph, draft = book.net, book.walker, book.walker.graph, book.new
    copy_draft(draft, book.now)
    load(net, graph, draft)
    graph.step += 2 * walker.tenure + 2  # all that an earlier walk forbade is over
    walker.taken, walker.gained_at, walker.best, kept = 0, 0, NEVER, NEVER
    while True:
        last = _last_task(graph, rng)
        makespan = graph.finish[last]
        if makespan < walker.best:
            walker.best, walker.gained_at = makespan, walker.taken
        if walker.taken and makespan <= kept:
            kept = makespan
            for place in range(len(graph.order)):
                draft.order[place], draft.mode[place] = graph.order[place], graph.mode[place]
        if makespan <= walker.bound or walker.taken >= min(
            walker.most, walker.gained_at + walker.stall
        ):
            break
        _choose(book, last, rng)
        if not (walker.ties or walker.barred):
            break
        _forbid_undoing(net, walker, rng)
        relocate(net, graph, walker.task, walker.mode, walker.slot)
        graph.step += 1
        walker.taken += 1
    return decode(net, draft, int(TOP), int(FORWARD))
