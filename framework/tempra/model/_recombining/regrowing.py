"""New columns for a timetable, by local search on their reduced cost. The terms are a black box.

A list is cut, and grows again from the cut: mostly along other lists that have a share, and at
times to a partner. After each new item it may end, or rejoin its old remainder.
"""

import math
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra._compiler.wiring import Routine
from tempra.model._draws import below
from tempra.model._orders.partners import AFTER, partner
from tempra.model._orders.pool import FREE
from tempra.model._recombining.columns import add, items_of

INFINITY = math.inf
_GUIDES = 8
_STRAYING = 0.2
_LEAPS = 0.15  # the share of strays that go to any later list, which a split duty needs
_STEPS = 3  # of a walk
_SLACK = 3  # how many items a list may gain or lose at once


def new_nursery(count: int) -> Any:
    """`seed` grows into `shoot`, which is tried as `trial`; the `best` trial is the next seed."""
    lists = {
        name: np.zeros(2 * count + _SLACK, np.int64) for name in ("seed", "shoot", "trial", "best")
    }
    numbers = dict.fromkeys(("size", "best_size", "owner", "pins", "tried", "usual"), 0)
    return pack(
        "Nursery",
        lists
        | numbers
        | {"guides": np.zeros((count, _GUIDES), np.int64), "least": 0.0, "margin": 0.0},
    )


def _draw_guides(lp: Any, nursery: Any, item: int, draw: float) -> None:
    """Some of the item's columns, each about as often as its share says."""
    total = 0.0
    for at in range(lp.first[item], lp.first[item + 1]):
        total += lp.share[lp.holders[at]]
    at, reached = lp.first[item], 0.0
    for n in range(_GUIDES):
        while at < lp.first[item + 1] and reached <= (n + draw) / _GUIDES * total:
            reached += lp.share[lp.holders[at]]
            at += 1
        nursery.guides[item, n] = np.int64(lp.holders[at - 1]) if at > lp.first[item] else -1


def _next_in(store: Any, guide: int, item: int, way: int) -> int:
    if guide >= 0:
        items = items_of(store, guide)
        for n in range(len(items)):
            if items[n] == item and 0 <= n + way < len(items):
                return items[n + way]
    return -1


def _first_beyond(book: Any, store: Any, guide: int, rank: int, way: int) -> int:
    if guide >= 0:
        items = items_of(store, guide)
        for n in range(len(items)):
            item = items[n if way > 0 else len(items) - 1 - n]
            if way * book.rank[item] >= way * rank:
                return item
    return -1


def regrower(appraise: Routine) -> Routine:
    """A kernel that walks from a column of each of the items, and adds the good lists it meets."""

    @kernel(inline=False)
    def consider(
        data: Any, book: Any, store: Any, lp: Any, nursery: Any, grown: int, rest: int, way: int
    ) -> None:
        """Try the shoot, and then the seed from `rest` on. Both run backwards if `way` is -1."""
        size, trial = grown + nursery.size - rest, nursery.trial
        worth = lp.dual[store.items + nursery.owner] if store.has_lists else 0.0
        pins = 0
        for n in range(size):
            item = nursery.shoot[n] if n < grown else nursery.seed[rest + n - grown]
            trial[n if way > 0 else size - 1 - n] = item
            worth += lp.dual[item]
            pins += book.pin_list[item] != FREE
        nursery.tried += 1
        if pins == nursery.pins:
            limit = worth + max(nursery.least, nursery.margin)
            cost = appraise(data, book, nursery.owner, trial[:size], limit)
            if cost - worth < nursery.margin:
                add(store, trial[:size], nursery.owner, cost, 0)
            if cost - worth < nursery.least:
                nursery.least, nursery.best_size = cost - worth, size
                for n in range(size):
                    nursery.best[n] = trial[n]

    def regrow(
        data: Any, book: Any, partners: Any, store: Any, lp: Any, nursery: Any, rows: Any, rng: Any
    ) -> None:
        side, seed, shoot = below(rng, 2), nursery.seed, nursery.shoot
        way, size = 1 if side == AFTER else -1, nursery.best_size
        nursery.size = size
        for n in range(size):
            seed[n] = nursery.best[n if way > 0 else size - 1 - n]
        rest = 1 + below(rng, size)
        dropped = below(rng, min(rest, _SLACK)) if rng.random() < 0.3 else 0
        grown, guide = rest - dropped, -1
        for n in range(grown):
            shoot[n] = seed[dropped + n]
        last, is_new = shoot[grown - 1], dropped > 0
        while True:
            if grown >= size - _SLACK and (is_new or grown < size):
                consider(data, book, store, lp, nursery, grown, size, way)
            item = _next_in(store, guide, last, way) if rng.random() > _STRAYING else -1
            if item < 0 and rng.random() < _LEAPS:
                guide = nursery.guides[rows[below(rng, len(rows))], below(rng, _GUIDES)]
                item = _first_beyond(book, store, guide, partners.reach[side, last], way)
            if item < 0:
                item = partner(partners, side, last, rng.random())
                guide = nursery.guides[item, below(rng, _GUIDES)] if item >= 0 else -1
            if (
                item < 0
                or book.pin_list[item] != FREE
                or grown >= max(size, nursery.usual) + _SLACK
            ):
                return
            is_new = is_new or rest == size or item != seed[rest]
            shoot[grown], grown, last = item, grown + 1, item
            while rest < size and way * book.rank[seed[rest]] < way * partners.reach[side, last]:
                rest += 1
            if rest < size and is_new:
                consider(data, book, store, lp, nursery, grown, rest, way)

    @kernel
    def walk(
        data: Any,
        book: Any,
        store: Any,
        lp: Any,
        partners: Any,
        nursery: Any,
        items: Any,
        owners: Any,
        rng: Any,
    ) -> None:
        for item in items:
            _draw_guides(lp, nursery, item, rng.random())
        for item in items:
            column = nursery.guides[item, below(rng, _GUIDES)]
            if column < 0:
                continue
            seed = items_of(store, column)
            nursery.best_size, nursery.owner, nursery.pins = len(seed), store.owner[column], 0
            for n in range(len(seed)):
                nursery.best[n] = seed[n]
                nursery.pins += book.pin_list[seed[n]] != FREE
            if nursery.owner < 0 or (nursery.pins == 0 and rng.random() < _STRAYING):
                if len(owners) == 0 or nursery.pins:
                    continue
                nursery.owner = owners[below(rng, len(owners))]
            for _ in range(_STEPS):
                nursery.least = 3 * nursery.margin
                regrow(data, book, partners, store, lp, nursery, items, rng)

    return walk
