"""Taking out strings of near items and putting each back where it costs least.

After Christiaens and Vanden Berghe (2020), but a place is priced by the model's own terms, and only
places beside near items and at the ends of lists are tried where all would be too many.
"""

import math
from typing import Any

from tempra._compiler.marks import kernel
from tempra._compiler.primitives import pick
from tempra._compiler.wiring import Routine
from tempra.model._draws import below
from tempra.model._orders.edits import sorted_place, splice
from tempra.model._orders.pool import (
    FREE,
    MOST_INSERTED,
    OUT,
    begin_move,
    empty_list,
    label,
    open_list,
)

INFINITY = math.inf
MOST_PLACES = 256
_LONGEST_STRING = 10
_BLINK = 0.01
_NEAREST = 20
_ENDS_TRIED = 6


def _writable(book: Any, k: int) -> int:
    """Where a list begins, once it has a run of its own with room to grow."""
    if not book.is_changed[k]:
        old = open_list(book, k, book.size[k] + MOST_INSERTED)
        for position in range(book.size[k]):
            book.pool[book.begin[k] + position] = book.pool[old + position]
    return book.begin[k]


def _cut(book: Any, k: int, position: int, length: int, rng: Any) -> None:
    """Take out a string round a position; at times a longer one, but for a part in its middle."""
    frozen, size = book.frozen[k], book.size[k]
    spared = 0
    if 1 < length < size - frozen and rng.random() < 0.5:
        spared = 1 + below(rng, size - frozen - length)
    span = length + spared
    low, high = max(frozen, position - span + 1), min(position, size - span)
    first = low + below(rng, high - low + 1)
    skip = first + 1 + below(rng, length - 1)
    begin, kept = _writable(book, k), first
    for at in range(first, size):
        item = book.pool[begin + at]
        if at < first + span and not skip <= at < skip + spared:
            book.list_of[item], book.waiting[book.waits] = OUT, item
            book.waits += 1
        else:
            book.pool[begin + kept], book.position[item] = item, kept
            kept += 1
    book.size[k] = kept


def _cut_mates(book: Any, rng: Any) -> None:
    """Take out the mates of those that wait."""
    for n in range(book.waits):
        item = book.waiting[n]
        for mate in book.mates[book.mates_begin[item] : book.mates_begin[item + 1]]:
            k = book.list_of[mate]
            if k >= 0 and book.position[mate] >= book.frozen[k] and book.waits < MOST_INSERTED:
                _cut(book, k, book.position[mate], 1, rng)


def _next_with_mates(book: Any, turn: int) -> None:
    """Offer an item every place on its mates' lists, and let a mate that waits go next."""
    item = book.waiting[turn]
    for mate in book.mates[book.mates_begin[item] : book.mates_begin[item + 1]]:
        k = book.list_of[mate]
        first = max(0, book.position[mate] - _NEAREST)
        for position in range(first, min(book.size[k], first + 2 * _NEAREST) + 1 if k >= 0 else 0):
            _add_place(book, item, k, position)
        for later in range(turn + 2, book.waits):
            if book.waiting[later] == mate:
                book.waiting[later], book.waiting[turn + 1] = book.waiting[turn + 1], mate


def _no_mates_to_cut(book: Any, rng: Any) -> None:
    pass


def _next_alone(book: Any, turn: int) -> None:
    pass


def _add_place(book: Any, item: int, k: int, position: int) -> None:
    if book.has_rules:
        if book.pin_list[item] >= 0:
            k = book.pin_list[item]
        position = (
            sorted_place(book, k, item)
            if book.sorted
            else min(max(position, book.frozen[k]), book.size[k])
        )
    n = book.places
    if n < MOST_PLACES and not (
        n > 0 and book.place_list[n - 1] == k and book.place_position[n - 1] == position
    ):
        book.place_list[n], book.place_position[n], book.places = k, position, n + 1


@kernel(inline=False)
def _find_places(book: Any, item: int, rng: Any) -> None:
    lists, nearest = len(book.size), min(_NEAREST, book.near.shape[1])
    book.visit += 1
    if book.anonymous:
        _add_place(book, item, empty_list(book), 0)
    found = 0
    for n in range(book.near.shape[1]):
        other = book.near[item, n]
        k, position = book.list_of[other], book.position[other]
        if k >= 0 and found < nearest:
            found += 1
            book.visited[other] = book.visit
            at = book.begin[k] + position
            if position == 0 or book.visited[book.pool[at - 1]] != book.visit:
                _add_place(book, item, k, position)
            if position + 1 == book.size[k] or book.visited[book.pool[at + 1]] != book.visit:
                _add_place(book, item, k, position + 1)
    # Some lists in turn: all their places if no near item says where to go, or else their ends.
    used = empty_list(book) + 1 if book.anonymous else lists
    if book.anonymous:
        used = min(lists, max(used, book.list_of[book.free[below(rng, len(book.free))]] + 1))
    first = below(rng, used)
    for n in range(min(used, _ENDS_TRIED if found == nearest and book.has_near else MOST_PLACES)):
        k = (first + n) % used
        size = book.size[k]
        if book.sorted or book.is_unordered:
            _add_place(book, item, k, size)
        elif book.has_near and found == nearest:
            _add_place(book, item, k, 0)
            _add_place(book, item, k, size)
        else:
            start = below(rng, size + 1)
            for step in range(min(size + 1, MOST_PLACES - book.places)):
                _add_place(book, item, k, (start + step) % (size + 1))


def _shuffle_and_sort(book: Any, rng: Any) -> None:
    """At random, the bulkiest first, the farthest first or the nearest first."""
    waiting, draw = book.waiting, rng.random() * 11
    keys = book.bulk if draw < 8 else book.remoteness
    sign = 0.0 if draw < 4 else -1.0 if draw < 10 else 1.0
    for n in range(book.waits):
        other = n + below(rng, book.waits - n)
        item, waiting[other] = waiting[other], waiting[n]
        at = n
        while at > 0 and sign * keys[waiting[at - 1]] > sign * keys[item]:
            waiting[at] = waiting[at - 1]
            at -= 1
        waiting[at] = item


def kernels(
    scan: Routine, scan_item: Routine, offer: Routine, detour: Routine
) -> tuple[Routine, Routine]:
    """`ruin(data, book, count, rng)` and `recreate(data, book, rng)` give the change in cost."""

    @kernel(inline=False)
    def ruin(data: Any, book: Any, count: int, rng: Any) -> float:
        seed = book.free[below(rng, len(book.free))]
        count, book.waits, change = min(count, MOST_INSERTED // 2), 0, 0.0
        longest = (
            1 + below(rng, _LONGEST_STRING)
            if book.is_unordered or not book.has_near
            else _LONGEST_STRING
        )
        for n in range(book.near.shape[1] + 1 if book.has_near else 2 * count):
            item = (
                seed
                if n == 0
                else book.near[seed, n - 1]
                if book.has_near
                else book.free[below(rng, len(book.free))]
            )
            k = book.list_of[item]
            if k >= 0 and book.position[item] >= book.frozen[k]:
                if (
                    not book.is_changed[k]
                    or book.size[k] > 4 * _LONGEST_STRING
                    or len(book.size) < 3
                ):
                    length = 1 + below(rng, min(longest, book.size[k] - book.frozen[k]))
                    _cut(book, k, book.position[item], length, rng)
            elif (
                k == OUT and book.optional and book.pin_list[item] == FREE and not book.is_end[item]
            ):
                is_new = book.waits < count
                for other in book.waiting[: book.waits]:
                    is_new = is_new and other != item
                book.waiting[book.waits] = item
                book.waits += is_new
            if book.waits >= count:
                break
        pick(book.has_mates, _cut_mates, _no_mates_to_cut)(book, rng)
        for n in range(book.changes):
            change += scan(data, book, book.changed[n])
        for n in range(book.waits):
            change += scan_item(data, book, book.waiting[n])
        return change

    @kernel(inline=False)
    def recreate(data: Any, book: Any, rng: Any) -> float:
        _shuffle_and_sort(book, rng)
        # A far cluster of optional items pays only together, so at times the first goes in anyway.
        change, forced = 0.0, 1 + below(rng, 3) if book.optional and rng.random() < 0.2 else 0
        for n in range(book.waits):
            item = book.waiting[n]
            book.places = 0
            pick(book.has_mates, _next_with_mates, _next_alone)(book, n)
            _find_places(book, item, rng)
            may_stay_out = book.optional and book.pin_list[item] == FREE and n >= forced
            least, best = 0.0 if may_stay_out else INFINITY, -1
            for place in range(book.places):
                k, position = book.place_list[place], book.place_position[place]
                if best >= 0 and detour(data, book, item, k, position) >= least:
                    continue
                begin_move(book)
                splice(book, k, position, position, item)
                cost = offer(data, book, least)
                if cost < least and (best < 0 or rng.random() >= _BLINK):
                    least, best = cost, place
            book.priced += book.places
            if best >= 0:
                k, position = book.place_list[best], book.place_position[best]
                begin = _writable(book, k)
                for at in range(begin + book.size[k], begin + position, -1):
                    book.pool[at] = book.pool[at - 1]
                book.pool[begin + position] = item
                book.size[k] += 1
                label(book, k, k)
                change += scan(data, book, k) + scan_item(data, book, item)
        return change

    return ruin, recreate
