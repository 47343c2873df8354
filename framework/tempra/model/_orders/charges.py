"""The terms of a sequence or of lists in full, for the checker. The search has code of its own."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

from tempra._compiler.wiring import Routine
from tempra.model._links import links_of
from tempra.model._orders.frame import Frame
from tempra.model._orders.pins import Plan
from tempra.model._shape import Charge, sealed
from tempra.model._source import first_values
from tempra.model._terms import Term


def charges(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    """Every amount of a term for this plan."""
    if term.worst and frame.anonymous:
        yield Charge(0, -1, partial(str, "an unused list"))
    yield from _OF_KIND[term.kind](frame, term, call, plan)


def _lists(frame: Frame, plan: Plan) -> Iterator[tuple[int, int, list[int]]]:
    """Each list that exists, with the number that terms get for it."""
    for k, items in enumerate(plan):
        if items or not frame.anonymous:
            yield k, 0 if frame.anonymous else k, items


def _steps(frame: Frame, k: int, items: list[int]) -> Iterator[tuple[int, int]]:
    """From the first end, which may be -1, to the last end if there is one."""
    last = int(frame.last[k]) if items else -1
    if frame.closed and len(items) > 1:
        last = items[0]
    return itertools.pairwise([int(frame.first[k]), *items, *([last] if last >= 0 else [])])


def _on_list(frame: Frame, k: int, *items: int) -> str:
    names = " to ".join(str(frame.items[item]) for item in items if item >= 0)
    return names if frame.is_sequence else f"{names} on list {frame.list_name(k)}"


def _whole_list(frame: Frame, k: int, items: list[int]) -> str:
    names = ", ".join(str(frame.items[item]) for item in items[:12])
    return f"list {frame.list_name(k)} ({names or 'empty'}{', ...' if len(items) > 12 else ''})"


def _each_step(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    for k, given, items in _lists(frame, plan):
        if term.worst:
            yield Charge(0, k, partial(_whole_list, frame, k, items))
        for a, b in _steps(frame, k, items):
            if a >= 0:
                yield Charge(call(a, b, given), k, partial(_on_list, frame, k, a, b))


def _along(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    starts = first_values(frame.source, term, frame.lists).tolist()
    for k, given, items in _lists(frame, plan):
        if term.worst:
            yield Charge(0, k, partial(_whole_list, frame, k, items))
        running = starts[k]
        for a, b in _steps(frame, k, items):
            running, amount = call(running, a, b, given)
            yield Charge(amount, k, partial(_on_list, frame, k, b))


def _each_item(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    for k, given, items in _lists(frame, plan):
        if term.worst:
            yield Charge(0, k, partial(_whole_list, frame, k, items))
        for position, item in enumerate(items):
            yield Charge(call(item, given, position), k, partial(_on_list, frame, k, item))


def _each_left_out(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    placed = {item for items in plan for item in items}
    for item in frame.visits.tolist():
        if item not in placed:
            yield Charge(call(item), item, partial(str, frame.items[item]))


def _each_total(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    name = term.options["column"]
    sizes = frame.source.numbers(name, frame.items, term.label) if name else None
    for k, given, items in _lists(frame, plan):
        total = len(items) if sizes is None else math.fsum(sizes[items])
        yield Charge(call(given, total), k, partial(_whole_list, frame, k, items))


def _each_list(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    for k, given, items in _lists(frame, plan):
        yield Charge(call(given, sealed(items)), k, partial(_whole_list, frame, k, items))


def _each_pair(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    places = {item: (k, p) for k, items in enumerate(plan) for p, item in enumerate(items)}
    for a, b, link in zip(
        *(part.tolist() for part in links_of(term, frame.source, frame.items)), strict=True
    ):
        if a in places and b in places:
            (list_a, position_a), (list_b, position_b) = places[a], places[b]
            amount = call(link, a, b, list_a, list_b, position_a, position_b)
            yield Charge(amount, link, partial("{} and {}".format, frame.items[a], frame.items[b]))


def _change(frame: Frame, term: Term, call: Routine, plan: Plan) -> Iterator[Charge]:
    def places(lists: Plan) -> dict[int, tuple[int, int]]:
        """Each item's list, and the item that it follows."""
        found: dict[int, tuple[int, int]] = {}
        for k, given, items in _lists(frame, lists):
            found |= {b: (given, a) for a, b in _steps(frame, k, items) if not frame.is_end[b]}
        return found

    old, new = places(frame.previous or []), places(plan)
    for item, (given, before) in old.items():
        now, follows = new.get(item, (None, -1))
        follows_new = follows >= 0 and follows not in old and not frame.is_end[follows]
        if now != given or not (follows == before or follows_new):
            yield Charge(frame.source.replanning.change_cost, item, partial(str, frame.items[item]))


_OF_KIND = {
    "each_step": _each_step,
    "along": _along,
    "each_item": _each_item,
    "each_left_out": _each_left_out,
    "each_total": _each_total,
    "each_list": _each_list,
    "each_pair": _each_pair,
    "change": _change,
}
