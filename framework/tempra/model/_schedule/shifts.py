"""Moves on the list of tasks. Each leaves a decoded schedule in `book.new`."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra.model._draws import below, mostly_small
from tempra.model._schedule.columns import NONE
from tempra.model._schedule.decoding import copy_draft, decode, justify, sort_by
from tempra.model._schedule.net import FORWARD, TOP
from tempra.model._schedule.waiting import adjust_holds, wait

EARLIER, EITHER, LATER = -1, 0, 1
_MODE_SHARE, _TRADE_SHARE, _SWAP_SHARE, _RUN_SHARE = 0.35, 0.4, 0.15, 0.3
_TIDY_SHARE, _CHAIN_SHARE, _WHOLE_CHAIN_SHARE = 0.8, 0.5, 0.6
_FARTHEST, _LONGEST_RUN, _FARTHEST_IN_LIST = 24, 8, 60
_STRETCH, _FARTHEST_IN_STRETCH = 20, 15


def _place_of(order: Any, task: int) -> int:
    place = 0
    while order[place] != task:
        place += 1
    return place


@kernel(inline=False)
def _carry(book: Any, here: int, goal: int, run: int, is_tidy: bool) -> None:
    """Move the task at `here` past the one at `goal`, with the tasks between that depend on it.

    The next `run` tasks on its machine go along. If `is_tidy`, other machines keep their order.
    """
    net, draft, order = book.net, book.new, book.new.order
    step, side = (1, 1) if goal > here else (-1, 0)
    book.stamp += 1
    book.first = min(book.first, here, goal)
    stamp, own, write, count = book.stamp, draft.machine[order[here]], here, 0
    for place in range(here, goal + step, step):
        task = order[place]
        machine = draft.machine[task]
        leads = place == here or (machine == own and count > 0 and run > 0)
        if leads or book.mark[task] == stamp or book.machine_mark[machine + 1] == stamp:
            run -= leads and place != here
            book.carried[count] = task
            count += 1
            for arc in range(net.begin[2 * task + side], net.begin[2 * task + side + 1]):
                book.mark[net.other[arc]] = stamp
            if is_tidy and machine != NONE and not leads:
                book.machine_mark[machine + 1] = stamp
        else:
            order[write] = task
            write += step
    for entry in range(count):
        order[write + step * entry] = book.carried[entry]


@kernel(inline=False)
def _along_machine(draft: Any, here: int, machine: int, step: int, count: int) -> int:
    """The place of the `count`th next task on a machine, or of its last; `here` if it has none."""
    goal, place = here, here + step
    while count and 0 <= place < len(draft.order):
        if draft.machine[draft.order[place]] == machine:
            goal, count = place, count - 1
        place += step
    return goal


def _change_mode(book: Any, here: int, step: int, rng: Any) -> None:
    """Take another mode, and perhaps send a neighbour on the new machine to the old one."""
    net, draft = book.net, book.new
    task = draft.order[here]
    first, last = net.choices_begin[task], net.choices_begin[task + 1] - 1
    mode = net.choices[first + below(rng, last - first)]
    mode = net.choices[last] if mode == draft.mode[task] else mode
    old = draft.machine[task]
    if rng.random() < _TRADE_SHARE:
        there = _along_machine(draft, here, net.machine[mode], step, mostly_small(rng, 3))
        other = draft.order[there]
        for choice in range(net.choices_begin[other], net.choices_begin[other + 1]):
            if net.machine[net.choices[choice]] == old:
                draft.mode[other], draft.machine[other] = net.choices[choice], old
                book.first = min(book.first, there)
    draft.mode[task], draft.machine[task] = mode, net.machine[mode]
    book.first = min(book.first, here)


def _no_mode(book: Any, here: int, step: int, rng: Any) -> None:
    pass


def _no_wait(book: Any, task: int, rng: Any) -> bool:
    return False


def _no_holds(book: Any, task: int, here: int, goal: int, rng: Any) -> None:
    pass


@kernel(inline=False)
def _rearrange(book: Any, task: int, step: int, farthest: int, rng: Any) -> bool:
    """Change a task's mode, its place in the list or its hold, and say whether that was done."""
    net, draft, count = book.net, book.new, len(book.new.order)
    book.first = count
    here = _place_of(draft.order, task)
    step = step if step else LATER if rng.random() < 0.5 else EARLIER
    is_timed = net.pinned[task] != NONE
    has_choice = net.choices_begin[task + 1] - net.choices_begin[task] > 1
    moves = not (is_timed or pick(book.waits, wait, _no_wait)(book, task, rng))
    if has_choice and (is_timed or (moves and rng.random() < _MODE_SHARE)):
        pick(book.has_choices, _change_mode, _no_mode)(book, here, step, rng)
        moves = rng.random() < 0.5
    machine, run, goal = draft.machine[task], 0, here
    if moves and machine != NONE and not (net.has_resources and rng.random() < 0.5):
        if book.batches and rng.random() < _RUN_SHARE:
            run = mostly_small(rng, _LONGEST_RUN)
        passed = mostly_small(rng, mostly_small(rng, count if book.batches else _FARTHEST) + 1)
        goal = _along_machine(draft, here, machine, step, run + passed)
    elif moves:
        reach = mostly_small(rng, count) if rng.random() < 0.1 else min(count, farthest)
        goal = min(max(here + step * (1 + below(rng, reach)), 0), count - 1)
    if goal != here:
        other, is_tidy = draft.order[goal], rng.random() < _TIDY_SHARE
        pick(book.waits, adjust_holds, _no_holds)(book, task, here, goal, rng)
        _carry(book, here, goal, run, is_tidy)
        if not run and rng.random() < _SWAP_SHARE:
            _carry(book, _place_of(draft.order, other), here, run, is_tidy)
    return book.first < count


def alter(book: Any, task: int, step: int, rng: Any) -> bool:
    """Decode the current plan with one task changed."""
    copy_draft(book.new, book.now)
    is_changed = _rearrange(book, task, step, int(_FARTHEST_IN_LIST), rng)
    return is_changed and decode(book.net, book.new, book.first, int(FORWARD))


def _slide_chain(book: Any, task: int, rng: Any) -> bool:
    """Let all that leads up to a task try an earlier time, or all that follows it a later one."""
    net, draft, count = book.net, book.new, len(book.new.order)
    side, root = below(rng, 2), task
    if rng.random() < _WHOLE_CHAIN_SHARE:
        while net.begin[2 * root + 1 - side] < net.begin[2 * root + 2 - side]:
            root = net.other[net.begin[2 * root + 1 - side]]
    copy_draft(draft, book.now)
    least, most = 1 + draft.end[task] - draft.start[task], 2 + draft.start[draft.order[count - 1]]
    change = (2 * side - 1) * int(least * (most / least) ** rng.random())
    book.stamp += 1
    book.mark[root] = book.stamp
    for place in range(count):
        other = draft.order[place if side else count - 1 - place]
        if book.mark[other] == book.stamp:
            draft.start[other] += change
            for arc in range(net.begin[2 * other + side], net.begin[2 * other + side + 1]):
                book.mark[net.other[arc]] = book.stamp
    sort_by(draft.order, draft.start)
    return decode(net, draft, int(TOP), int(FORWARD))


def propose_shift(data: Any, book: Any, state: Any, rng: Any) -> bool:
    """Alter any task that is not pinned, or slide its chain."""
    if not len(book.free):
        return False
    task = book.free[below(rng, len(book.free))]
    if len(book.net.other) and rng.random() < _CHAIN_SHARE:
        return _slide_chain(book, task, rng)
    return alter(book, task, int(EITHER), rng)


def _costly_task(book: Any, rng: Any) -> int:
    """The last task of something that a term charges for, or NONE."""
    if book.sores == NONE:
        book.sores = 0
        for slot in book.timed_slots:
            if book.ledger.amount[book.first_slot + slot] != 0.0:
                book.sore[book.sores] = slot
                book.sores += 1
    if not book.sores:
        return NONE
    slot = book.sore[below(rng, book.sores)]
    begin, count = book.blamed_begin[slot], book.blamed_begin[slot + 1] - book.blamed_begin[slot]
    task, turn = book.blamed[begin], below(rng, count)
    for entry in range(count):
        other = book.blamed[begin + (turn + entry) % count]
        task = other if book.now.end[other] >= book.now.end[task] else task
    return task


@kernel(inline=False)
def _propose_critical(book: Any, rng: Any) -> bool:
    net, now, none = book.net, book.now, len(book.now.order)
    task, count = _costly_task(book, rng), 0
    while task != NONE and net.pinned[task] == NONE:
        ready, cause = net.release[task], NONE
        for arc in range(net.begin[2 * task], net.begin[2 * task + 1]):
            other = net.other[arc]
            if now.end[other] + net.lag[arc] >= ready:
                ready, cause = now.end[other] + net.lag[arc], other
        is_held_up = now.start[task] > ready
        if is_held_up or net.choices_begin[task + 1] - net.choices_begin[task] > 1:
            book.carried[count] = task
            count += 1
        task = now.before[task] if is_held_up and now.before[task] != none else cause
    step = int(EARLIER)
    if count:
        task = book.carried[below(rng, count)]
        before = now.before[task]
        if before != none and net.pinned[before] == NONE and rng.random() < 0.5:
            task, step = before, LATER
    else:
        task, step = book.free[below(rng, len(book.free))], EITHER
    return alter(book, task, step, rng)


def propose_critical(data: Any, book: Any, state: Any, rng: Any) -> bool:
    """Follow the delays back from a task that costs something, and undo one of them."""
    return len(book.free) > 0 and _propose_critical(book, rng)


def _justified(data: Any, book: Any, state: Any, rng: Any) -> bool:
    """Several shifts within a short stretch of time leave the packing of the rest as it is."""
    order = book.new.order
    if not len(book.free):
        return False
    copy_draft(book.new, book.now)
    sort_by(order, book.new.end)
    width = min(_STRETCH, len(order))
    middle = _place_of(order, book.free[below(rng, len(book.free))])
    low = min(max(middle - width // 2, 0), len(order) - width)
    for _ in range(mostly_small(rng, width + width // 2)):
        task = order[low + below(rng, width)]
        if book.is_free[task]:
            _rearrange(book, task, int(EITHER), int(_FARTHEST_IN_STRETCH), rng)
    return justify(book.net, book.new)


def propose_justified(data: Any, book: Any, state: Any, rng: Any) -> bool:
    """Where there are resources, some shifts and then a backward and a forward pass."""
    return pick(book.net.has_resources, _justified, propose_shift)(data, book, state, rng)
