"""Each kind of term as a kernel that posts what differs between `book.now` and `book.new`.

`term` is a kernel from `priced`. With `is_fresh`, everything counts as different.
"""

from collections.abc import Callable
from typing import Any

from tempra._compiler.wiring import Routine
from tempra.model._ledger import post
from tempra.model._schedule.columns import NEVER, NONE


def _makespan(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
    latest = 0
    for task in part.lasts:
        latest = max(latest, book.new.end[task])
    return post(book.ledger, part.first, part.weight * latest)


def _lateness(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
    change = 0.0
    for entry in range(len(part.limit)):
        late = max(0, book.new.end[part.lasts[entry]] - part.limit[entry])
        change += post(book.ledger, part.first + entry, part.weight * late)
    return change


def _changes(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
    new, count = book.new, 0
    for task in range(len(new.order)):
        has_moved = new.start[task] != part.start[task] or new.mode[task] != part.mode[task]
        count += has_moved and part.start[task] != NONE
    return post(book.ledger, part.first, part.weight * count)


def _each_task(term: Routine) -> Routine:
    def price(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
        new, now, change = book.new, book.now, 0.0
        for task in range(len(new.order)):
            start, mode = new.start[task], new.mode[task]
            if is_fresh or start != now.start[task] or mode != now.mode[task]:
                amount = term(data, task, part.shown[mode], start, new.end[task])
                change += post(book.ledger, part.first + task, part.weight * amount)
        return change

    return price


def _each_group(term: Routine) -> Routine:
    def price(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
        new, now, change = book.new, book.now, 0.0
        for entry in range(len(part.group)):
            start, end, differs = NEVER, 0, is_fresh
            for at in range(part.firsts_begin[entry], part.firsts_begin[entry + 1]):
                task = part.firsts[at]
                start = min(start, new.start[task])
                differs |= new.start[task] != now.start[task]
            for at in range(part.lasts_begin[entry], part.lasts_begin[entry + 1]):
                task = part.lasts[at]
                end = max(end, new.end[task])
                differs |= new.end[task] != now.end[task]
            if differs:
                amount = term(data, part.group[entry], start, end)
                change += post(book.ledger, part.first + entry, part.weight * amount)
        return change

    return price


def _each_step(term: Routine) -> Routine:
    def price(data: Any, book: Any, part: Any, is_fresh: bool) -> float:
        new, now, change = book.new, book.now, 0.0
        for task in range(len(new.order)):
            before, machine = new.before[task], new.machine[task]
            if is_fresh or before != now.before[task] or machine != now.machine[task]:
                amount = term(data, before, task, machine) if before != len(new.order) else 0.0
                change += post(book.ledger, part.first + task, part.weight * amount)
        return change

    return price


OF_KIND: dict[str, Callable[[Routine], Routine]] = {
    "makespan": lambda term: _makespan,
    "deadline": lambda term: _lateness,
    "pins": lambda term: _lateness,
    "change": lambda term: _changes,
    "each_task": _each_task,
    "each_group": _each_group,
    "each_step": _each_step,
}
