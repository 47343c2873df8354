"""Tasks on machines as a graph with heads and tails, which the tabu walk changes in place.

The count of tasks stands for no task. Each machine's tasks lie side by side in `line`, between two
of those. A task's `finish` is its earliest end, and its `tail` the longest way from its start on.
"""

from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra._compiler.primitives import pick
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.decoding import setup
from tempra.model._schedule.net import TOP, whole, zeros

_MOST_TABU_BITS = 18


def graph_of(net: Any) -> Any:
    """Empty, until it is loaded."""
    tasks, machines = len(net.release), len(net.last)
    counts, machine = np.diff(net.begin), net.machine[net.choices]
    begin = np.cumsum([1, *(np.bincount(machine[machine != NONE], minlength=machines) + 1)])
    only = np.where(counts > 0, np.append(net.other, tasks)[net.begin[:-1]], tasks)
    each_task = (
        "finish",
        "tail",
        "duration",
        "mode",
        "machine",
        "before",
        "after",
        "slot",
        "place",
    )
    members = {
        **{name: zeros(tasks + 1) for name in (*each_task, "mark")},
        **{name: zeros(tasks) for name in ("order", "carried")},
        "predecessor": whole(only[0::2]),
        "successor": whole(only[1::2]),
        "sinks": whole(np.flatnonzero(counts[1::2] == 0)),
        "line": zeros(begin[-1] + 1),
        "line_begin": whole(begin),
        "line_free": zeros(machines),  # the first slot that is not of a task that has begun
        "line_end": zeros(machines),
        # Until which step an order of two tasks, and a mode, may not come back.
        "order_tabu": zeros(2 ** min((tasks * (tasks + 1)).bit_length(), _MOST_TABU_BITS)),
        "mode_tabu": zeros(len(net.duration)),
        "step": 0,
        "stamp": 0,
    }
    is_plain = counts.max(initial=0) <= 1 and not (net.lag.any() or net.release.any())
    return pack("Graph", members, fixed={"is_plain": is_plain})


def _ready_in_chain(net: Any, graph: Any, task: int) -> int:
    return graph.finish[graph.predecessor[task]]


def _ready_in_net(net: Any, graph: Any, task: int) -> int:
    time = net.release[task]
    for arc in range(net.begin[2 * task], net.begin[2 * task + 1]):
        time = max(time, graph.finish[net.other[arc]] + net.lag[arc])
    return time


def ready(net: Any, graph: Any, task: int) -> int:
    """The earliest start that a task's release and predecessors allow."""
    return pick(graph.is_plain, _ready_in_chain, _ready_in_net)(net, graph, task)


def _rest_in_chain(net: Any, graph: Any, task: int) -> int:
    return graph.tail[graph.successor[task]]


def _rest_in_net(net: Any, graph: Any, task: int) -> int:
    time = 0
    for arc in range(net.begin[2 * task + 1], net.begin[2 * task + 2]):
        time = max(time, graph.tail[net.other[arc]] + net.lag[arc])
    return time


def rest(net: Any, graph: Any, task: int) -> int:
    """The longest way on from a task's end, through its successors."""
    return pick(graph.is_plain, _rest_in_chain, _rest_in_net)(net, graph, task)


@kernel(inline=False)
def _measure(net: Any, graph: Any, low: int, high: int) -> None:
    """The finishes from place `low` on, and the tails up to place `high`."""
    for place in range(low, len(graph.order)):
        task = graph.order[place]
        before, machine = graph.before[task], graph.machine[task]
        free = graph.finish[before] + (setup(net, machine, before, task) if machine >= 0 else 0)
        graph.finish[task] = max(free, ready(net, graph, task)) + graph.duration[task]
    for place in range(high, -1, -1):
        task = graph.order[place]
        after, machine = graph.after[task], graph.machine[task]
        way = graph.tail[after] + (setup(net, machine, task, after) if machine >= 0 else 0)
        graph.tail[task] = max(way, rest(net, graph, task)) + graph.duration[task]


def load(net: Any, graph: Any, draft: Any) -> None:
    """Take a plan's orders and modes."""
    none = len(graph.order)
    for slot in range(len(graph.line)):
        graph.line[slot] = none
    for machine in range(len(graph.line_end)):
        graph.line_free[machine] = graph.line_end[machine] = graph.line_begin[machine]
    for place in range(none):
        task = graph.order[place] = draft.order[place]
        machine = graph.machine[task] = draft.machine[task]
        graph.mode[task], graph.duration[task] = draft.mode[task], net.duration[draft.mode[task]]
        graph.place[task], graph.before[task], graph.after[task] = place, draft.before[task], none
        graph.after[draft.before[task]] = task
        if machine != NONE:
            graph.slot[task] = slot = graph.line_end[machine]
            graph.line[slot], graph.line_end[machine] = task, slot + 1
            if net.pinned[task] != NONE:
                graph.line_free[machine] = slot + 1
    _measure(net, graph, int(TOP), none - 1)


def may_follow(net: Any, graph: Any, task: int, other: int) -> bool:
    """Whether surely no path leads from a successor of `task` to `other`."""
    for arc in range(net.begin[2 * task + 1], net.begin[2 * task + 2]):
        if _may_lead(graph, net.other[arc], other):
            return False
    return True


def may_precede(net: Any, graph: Any, task: int, other: int) -> bool:
    """Whether surely no path leads from `other` to a predecessor of `task`."""
    for arc in range(net.begin[2 * task], net.begin[2 * task + 1]):
        if _may_lead(graph, other, net.other[arc]):
            return False
    return True


def _may_lead(graph: Any, first: int, then: int) -> bool:
    return first == then or (
        graph.tail[first] - graph.duration[first] >= graph.tail[then]
        and graph.finish[first] <= graph.finish[then] - graph.duration[then]
        and graph.place[first] < graph.place[then]
    )


def _reorder(net: Any, graph: Any, here: int, goal: int) -> None:
    """Mend the topological order: the task at `here` goes past `goal`, with what depends on it."""
    step, side = (1, 1) if goal > here else (-1, 0)
    graph.stamp += 1
    stamp, write, count = graph.stamp, here, 0
    graph.mark[graph.order[here]] = stamp
    for place in range(here, goal + step, step):
        task = graph.order[place]
        if graph.mark[task] == stamp:
            graph.carried[count] = task
            count += 1
            graph.mark[graph.after[task] if side else graph.before[task]] = stamp
            for arc in range(net.begin[2 * task + side], net.begin[2 * task + side + 1]):
                graph.mark[net.other[arc]] = stamp
        else:
            graph.order[write], graph.place[task] = task, write
            write += step
    for entry in range(count):
        task = graph.carried[entry]
        graph.order[write], graph.place[task] = task, write
        write += step


@kernel(inline=False)
def _slide(graph: Any, hole: int, goal: int) -> None:
    """Move a hole in a line to `goal`."""
    step = 1 if goal > hole else -1
    for slot in range(hole, goal, step):
        graph.line[slot] = task = graph.line[slot + step]
        graph.slot[task] = slot


def relocate(net: Any, graph: Any, task: int, mode: int, slot: int) -> None:
    """Put a task in a mode, at a slot of that mode's machine."""
    none, old, new = len(graph.order), graph.machine[task], net.machine[mode]
    graph.after[graph.before[task]] = graph.after[task]
    graph.before[graph.after[task]] = graph.before[task]
    hole = graph.slot[task]
    if new != old:
        _slide(graph, hole, graph.line_end[old])
        graph.line_end[old] -= 1
        hole = graph.line_end[new]
        graph.line_end[new] += 1
    _slide(graph, hole, slot)
    graph.line[slot], graph.slot[task] = task, slot
    graph.mode[task], graph.machine[task], graph.duration[task] = mode, new, net.duration[mode]
    before, after = graph.line[slot - 1], graph.line[slot + 1]
    graph.before[task], graph.after[task] = before, after
    graph.after[before] = graph.before[after] = task
    here = goal = graph.place[task]
    if before != none and graph.place[before] > here:
        goal = graph.place[before]
    elif after != none and graph.place[after] < here:
        goal = graph.place[after]
    _reorder(net, graph, here, goal)
    _measure(net, graph, min(here, goal), max(here, goal))
