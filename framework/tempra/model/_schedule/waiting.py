"""Moves that hold a task back, for terms that prefer a later start."""

from typing import Any

from tempra.model._draws import mostly_small
from tempra.model._schedule.columns import NEVER, NONE
from tempra.model._schedule.decoding import setup

_WAIT_SHARE = 0.5


def _shift_row(book: Any, task: int, change: int) -> None:
    """Move a task together with those that it follows without a break."""
    net, draft, now = book.net, book.new, book.now
    while task != NONE:
        draft.hold[task] = min(max(now.start[task] + change, 0), book.latest_hold)
        cause, before = NONE, now.before[task]
        for arc in range(net.begin[2 * task], net.begin[2 * task + 1]):
            if now.end[net.other[arc]] + net.lag[arc] == now.start[task]:
                cause = net.other[arc]
        if before != len(now.order):
            free = now.end[before] + setup(net, now.machine[task], before, task)
            cause = before if free == now.start[task] else cause
        task = cause


def _next_start(book: Any, task: int) -> int:
    """The latest that a task could start without delaying another, or its wish."""
    net, now = book.net, book.now
    end = NEVER
    for arc in range(net.begin[2 * task + 1], net.begin[2 * task + 2]):
        end = min(end, now.start[net.other[arc]] - net.lag[arc])
    for other in range(len(now.order)):
        if now.before[other] == task:
            end = min(end, now.start[other] - setup(net, now.machine[task], task, other))
    return book.wish[task] if end == NEVER else end - now.end[task] + now.start[task]


def wait(book: Any, task: int, rng: Any) -> bool:
    """Perhaps change holds, and say whether that is the whole move."""
    if rng.random() >= _WAIT_SHARE:
        return False
    draft, now, draw = book.new, book.now, rng.random()
    book.first = 0
    if draw < 0.3:
        draft.hold[task] = book.wish[task]
    elif draw < 0.4:
        draft.hold[task] = min(max(_next_start(book, task), 0), book.latest_hold)
    elif draw < 0.5:
        draft.hold[task] = 0
    elif draw < 0.52:
        for other in range(len(now.order)):
            draft.hold[other] = 0 if now.start[other] >= now.start[task] else now.hold[other]
    else:
        change = mostly_small(rng, book.longest_wait) * (1 if rng.random() < 0.5 else -1)
        if draw < 0.7:
            draft.hold[task] = min(max(now.start[task] + change, 0), book.latest_hold)
        else:
            _shift_row(book, task, book.wish[task] - now.start[task] if draw < 0.8 else change)
    return rng.random() < 0.8


def adjust_holds(book: Any, task: int, here: int, goal: int, rng: Any) -> None:
    """A task is about to pass others. Mostly, they trade their times as well as their places."""
    draft, now, draw = book.new, book.now, rng.random()
    if draw < 0.3:
        return
    for place in range(min(here, goal), max(here, goal) + 1):
        other = now.order[place]
        if draw < 0.45:
            draft.hold[other] = 0
        elif now.machine[other] == now.machine[task] and goal > here:
            draft.hold[other] = max(0, now.hold[other] - now.end[task] + now.start[task])
    if draw >= 0.45:
        other = now.order[goal]
        last = now.end[other] - now.end[task] + now.start[task]
        draft.hold[task] = min(now.start[other] if goal < here else max(last, 0), book.latest_hold)
