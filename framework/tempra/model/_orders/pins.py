"""Pins of items to lists and positions, and plans that keep them."""

import bisect
from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra.model._orders.frame import Frame
from tempra.model._orders.pool import FREE, OUT
from tempra.model._replanning import NOTHING, Blame, Pin
from tempra.model._source import Labels

Plan = list[list[int]]


def take_pins(frame: Frame, name: str) -> None:
    """Fill the frame's `pin_list` and `pin_position`."""
    frame.pin_list, frame.pin_position = (np.full(len(frame.items), FREE) for _ in range(2))
    before = {
        item: (k, p) for k, items in enumerate(frame.previous or ()) for p, item in enumerate(items)
    }
    holders: dict[tuple[int, int], tuple[int, Blame]] = {}
    for item, pin, blame in _pinned_items(frame, name):
        if frame.is_end[item]:
            raise blame("is an end, which is on no list.")
        place = _place(frame, pin, blame, before.get(item))
        for pins, wanted in zip((frame.pin_list, frame.pin_position), place, strict=True):
            if wanted != FREE and pins[item] not in (FREE, wanted):
                raise blame("contradicts an earlier pin of it.")
            pins[item] = pins[item] if wanted == FREE else wanted
        if place[1] != FREE and (holder := holders.setdefault(place, (item, blame))[0]) != item:
            raise blame(
                f"contradicts that of '{frame.items[holder]}': both want position {place[1] + 1}."
            )
    try:
        settled(frame, [])
    except InputError as error:
        raise holders[max(holders, key=lambda place: place[1])][1](str(error)) from None


def _pinned_items(frame: Frame, name: str) -> Iterator[tuple[int, Pin, Blame]]:
    """A list's id alone stands for all that was on it."""
    for pin, blame in frame.source.replanning.pins_of(name):
        if (item := frame.items.row(pin.item)) is not None:
            blame.claim()
            yield item, pin, blame
        elif frame.lists.table and (k := frame.lists.row(pin.item)) is not None:
            blame.claim()
            if frame.previous is None or pin.value or pin.position:
                raise blame("names a list, which can only be kept as in a `previous` plan.")
            yield from ((kept, pin, blame) for kept in frame.previous[k])


def _place(frame: Frame, pin: Pin, blame: Blame, before: tuple[int, int] | None) -> tuple[int, int]:
    if pin.column is not None or (pin.value is not None and frame.is_sequence):
        raise blame("has a value or a column that this shape has no use for.")
    if pin.position is not None and frame.rank is not None:
        raise blame("has a position, but the lists are sorted by a column.")
    if pin.value is None and pin.position is None:
        if before is not None:
            return before if frame.rank is None else (before[0], FREE)
        if not frame.optional or frame.previous is None:
            raise blame("has no value. Give one, or a `previous` plan that has it.")
        return OUT, FREE
    position = FREE if pin.position is None else pin.position - 1
    if pin.value is None:
        if len(frame.lists) > 1:
            raise blame("has a position but no list; name that in `value`.")
        return 0, position
    if pin.value == NOTHING and frame.optional and pin.position is None:
        return OUT, FREE
    names = frame.lists if frame.lists.table else Labels(range(1, len(frame.lists) + 1))
    if (number := names.row(pin.value)) is None:
        raise blame(f"has the unknown list '{pin.value}'. {names.advice(pin.value)}")
    return number, position


def settled(frame: Frame, plan: Plan) -> Plan:
    """The plan with each pinned item in its place, and the lists sorted if they must be."""
    pin_list, pin_position = frame.pin_list.tolist(), frame.pin_position.tolist()
    plan = [*plan, *([] for _ in range(len(frame.lists) - len(plan)))]
    pinned = np.flatnonzero(frame.pin_list >= 0).tolist()
    kept = [
        [item for item in items if pin_list[item] in (FREE, k) and pin_position[item] == FREE]
        for k, items in enumerate(plan)
    ]
    placed = {item for items in kept for item in items}
    for item in pinned:
        if item not in placed and pin_position[item] == FREE:
            kept[pin_list[item]].append(item)
    fixed = sorted(
        (pin_list[item], pin_position[item], item) for item in pinned if pin_position[item] != FREE
    )
    if fixed:
        _place_fixed(frame, kept, fixed)
    if frame.rank is not None:
        for items in kept:
            items.sort(key=frame.rank.__getitem__)
    return kept


def _place_fixed(frame: Frame, plan: Plan, fixed: list[tuple[int, int, int]]) -> None:
    """The places before a pinned one get items that are out, or that other lists can spare."""
    needed = [0] * len(plan)
    for k, position, _ in fixed:
        needed[k] = position + 1
    for k, _, _ in fixed:
        needed[k] -= 1
    placed = {item for items in plan for item in items}
    spare = [
        item
        for item in frame.visits.tolist()
        if frame.pin_list[item] == FREE and item not in placed
    ]
    for k, items in enumerate(plan):
        while len(items) < needed[k]:
            item = spare.pop() if spare else _taken_from_another(frame, plan, needed)
            if item is None:
                raise InputError("has a position that there are too few free items to reach.")
            items.append(item)
    for k, position, item in fixed:
        plan[k].insert(position, item)


def _taken_from_another(frame: Frame, plan: Plan, needed: list[int]) -> int | None:
    for items, least in zip(plan, needed, strict=True):
        for position in reversed(range(len(items) if len(items) > least else 0)):
            if frame.pin_list[items[position]] == FREE:
                return items.pop(position)
    return None


def dealt(frame: Frame, plan: Plan, rng: Any) -> Plan:
    """The plan with each item that is out on a random list, after the pinned places."""
    placed = {item for items in plan for item in items}
    out = [
        item
        for item in rng.permutation(frame.visits).tolist()
        if item not in placed and frame.pin_list[item] == FREE
    ]
    used = int(len(out) ** 0.5) + 1 if frame.anonymous else len(frame.lists)
    chosen = rng.integers(-frame.optional, min(used, len(frame.lists)), len(out)) if out else []
    for item, k in zip(out, chosen, strict=True):
        if k >= 0 and frame.rank is not None:
            bisect.insort(plan[k], item, key=frame.rank.__getitem__)
        elif k >= 0:
            plan[k].append(item)
    return plan


def require_kept(frame: Frame, plan: Plan) -> None:
    """Raise `InputError` if the plan breaks a pin."""
    places = {item: (k, p) for k, items in enumerate(plan) for p, item in enumerate(items)}
    for item in np.flatnonzero(frame.pin_list != FREE).tolist():
        k, position = places.get(item, (OUT, FREE))
        if frame.pin_list[item] != k or frame.pin_position[item] not in (FREE, position):
            raise InputError(f"'{frame.items[item]}' is not where it is pinned.")
