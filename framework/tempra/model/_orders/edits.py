"""Small moves that join an item to one near it: a reversal, or an exchange of two stretches."""

from typing import Any

from tempra._compiler.primitives import pick
from tempra.model._draws import below, mostly_small
from tempra.model._orders.pool import FREE, OUT, begin_move, draft, empty_list, end_list, stretch

_NEAREST = 12


def reversal(book: Any, k: int, begin: int, end: int) -> None:
    """Make the move that reverses these positions of a list: a 2-opt."""
    stretch(book, k, 0, begin, False)
    stretch(book, k, begin, end, True)
    stretch(book, k, end, book.size[k], False)
    end_list(book, k)


def exchange(
    book: Any,
    k: int,
    begin: int,
    end: int,
    turned: bool,
    other: int,
    first: int,
    last: int,
    other_turned: bool,
) -> bool:
    """Make the move in which two stretches trade places, if they are apart. One may be empty."""
    if k == other and first < begin:
        begin, end, turned, first, last, other_turned = (
            first,
            last,
            other_turned,
            begin,
            end,
            turned,
        )
    if k == other and (
        first < end
        or (first == end and not turned and not other_turned and (begin == end or first == last))
    ):
        return False
    stretch(book, k, 0, begin, False)
    stretch(book, other, first, last, other_turned)
    stretch(book, k, end, first if k == other else book.size[k], False)
    if k != other:
        end_list(book, k)
        stretch(book, other, 0, first, False)
    stretch(book, k, begin, end, turned)
    stretch(book, other, last, book.size[other], False)
    end_list(book, other)
    return True


def splice(book: Any, k: int, begin: int, end: int, item: int) -> None:
    """Make the move in which an item that is out, or none for -1, replaces at most one position."""
    book.pool[0] = book.enters = item
    if begin < end:
        book.leaves = book.pool[book.begin[k] + begin]
    stretch(book, k, 0, begin, False)
    stretch(book, int(OUT), 0, int(item >= 0), False)
    stretch(book, k, end, book.size[k], False)
    end_list(book, k)


def sorted_place(book: Any, k: int, item: int) -> int:
    """Where an item belongs in a list that is sorted."""
    low, high = 0, book.size[k]
    while low < high:
        middle = (low + high) // 2
        if book.rank[book.pool[book.begin[k] + middle]] < book.rank[item]:
            low = middle + 1
        else:
            high = middle
    return low


def keeps_rules(book: Any) -> bool:
    """Whether the move keeps the pins and the fixed order."""
    draft(book)
    for side in range(book.sides):
        k, first = book.side_list[side], book.side_draft[side]
        for at in range(first, book.side_draft[side + 1]):
            item = book.draft[at]
            if book.pin_list[item] != FREE and book.pin_list[item] != k:
                return False
            if book.pin_position[item] != FREE and book.pin_position[item] != at - first:
                return False
            if book.sorted and at > first and book.rank[book.draft[at - 1]] > book.rank[item]:
                return False
    return book.leaves < 0 or book.pin_list[book.leaves] == FREE


def _has_no_rules(book: Any) -> bool:
    return True


def _anywhere(book: Any, k: int, position: int, rng: Any) -> tuple[int, int]:
    """A list and a gap in it: not far in the same list, in any list, or at a list's end."""
    draw = rng.random()
    if k >= 0 and (draw < 0.3 or len(book.size) == 1):
        step = mostly_small(rng, book.size[k])
        return k, max(
            0, min(book.size[k], position + 1 + step if rng.random() < 0.5 else position - step)
        )
    other = below(rng, len(book.size))
    if book.anonymous:
        other = book.list_of[book.free[below(rng, len(book.free))]]
        other = empty_list(book) if other < 0 or draw > 0.97 else other
    size = book.size[other]
    if book.has_near and draw < 0.8:
        return other, 0 if rng.random() < 0.5 else size
    return other, size * position // book.size[k] if k >= 0 and draw < 0.5 else below(rng, size + 1)


def propose_reversal(book: Any, rng: Any) -> bool:
    """Leave in the book the 2-opt that puts an item of a sequence beside a near one."""
    begin_move(book)
    if len(book.free) < 2:
        return False
    draw = rng.random() * len(book.free)
    a, draw = book.free[int(draw)], 2 * (draw - int(draw))
    follows = int(draw)
    if book.has_near:
        b = book.near[a, int((draw - follows) * min(_NEAREST, book.near.shape[1]))]
    else:
        b = book.free[below(rng, len(book.free))]
    first, second = book.position[a] + follows, book.position[b] + follows
    if abs(first - second) < 2:
        return False
    reversal(book, 0, min(first, second), max(first, second))
    return pick(book.has_rules, keeps_rules, _has_no_rules)(book)


def propose_edit(book: Any, rng: Any) -> bool:
    """Leave a move in the book, if one is found."""
    begin_move(book)
    if len(book.free) == 0:
        return False
    # One draw's digits serve for several small choices, as drawing is much of a move's time.
    draw = rng.random() * len(book.free)
    a = book.free[int(draw)]
    bits = int((draw - int(draw)) * 2**24)
    k, position = book.list_of[a], book.position[a]
    follows, kind, draw = (bits & 1) == 1, (bits >> 1) & 15, rng.random()
    other = gap = -1
    if book.has_near and draw < 0.85:
        b = book.near[a, int((draw / 0.85) ** 2 * min(_NEAREST, book.near.shape[1]))]
        other, gap = book.list_of[b], book.position[b] + follows
    if other < 0:
        other, gap = _anywhere(book, k, position, rng)
    if book.sorted:
        gap = sorted_place(book, other, a)
    size = book.size[other]
    # The stretch that a heads or ends goes in at the gap, a first if it `follows`. It may displace
    # a stretch that lies on the gap's other side.
    mine, theirs, turned = 1, 0, False
    if kind >= 4:
        mine, turned = (
            1 + ((bits >> 5) & 3) * ((bits >> 7) & 3) // 3,
            (bits >> 9) & 1 == 1 and not book.sorted,
        )
    if kind & 1:
        theirs = 1 if kind < 4 else 1 + ((bits >> 10) & 3) * ((bits >> 12) & 3) // 3
    if k < 0 or (book.optional and kind == 2 and bits >> 14 & 1):
        last = min(size, gap + (kind & 1))
        other, gap, last, a = (other, gap, last, a) if k < 0 else (k, position, position + 1, -1)
        splice(book, other, gap, last, a)
    elif kind >= book.first_cut and k == other and not book.sorted:
        begin, end = min(gap, position + follows), max(gap, position + follows)
        if end - begin < 2:
            return False
        reversal(book, k, begin, end)
    else:
        if kind >= book.first_cut:  # the lists trade their heads or tails
            mine = theirs = len(book.draft)
        elif kind == 4:
            mine = mostly_small(rng, book.size[k])
        if follows != turned:
            begin, end = position, min(book.size[k], position + mine)
        else:
            begin, end = max(0, position + 1 - mine), position + 1
        first, last = (gap, min(size, gap + theirs)) if follows else (max(0, gap - theirs), gap)
        if not exchange(book, k, begin, end, turned, other, first, last, turned and theirs > 1):
            return False
    return pick(book.has_rules, keeps_rules, _has_no_rules)(book)
