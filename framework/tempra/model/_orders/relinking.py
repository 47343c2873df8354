"""The move of timetables: an item gets a new partner, and the two lists trade what must give way.

That is their tails or heads, or what each holds of one stretch of time.
"""

from typing import Any

from tempra.model._draws import below
from tempra.model._orders.edits import exchange, keeps_rules, propose_edit
from tempra.model._orders.partners import AFTER, BEFORE, partner
from tempra.model._orders.pool import begin_move, empty_list

_RELINKING = 0.9  # its share of the edits
_CUTS = 0.02  # the share of moves that begin a list
_TO_THE_END = 0.4


def _ranked_below(book: Any, k: int, rank: int) -> int:
    count = 0
    while count < book.size[k] and book.rank[book.pool[book.begin[k] + count]] < rank:
        count += 1
    return count


def propose_sorted(book: Any, rng: Any) -> bool:
    """Leave a move in the book, if one is found."""
    if book.is_timetable and rng.random() < _RELINKING:
        return _propose_relink(book, rng)
    return propose_edit(book, rng)


def _propose_relink(book: Any, rng: Any) -> bool:
    begin_move(book)
    if len(book.free) == 0:
        return False
    draw = rng.random() * len(book.free)
    a, draw = book.free[int(draw)], 2 * (draw - int(draw))
    side, draw = int(draw), draw - int(draw)
    b = partner(book.partners, side, a, rng.random())
    if b < 0 or book.list_of[a] < 0 or book.list_of[b] < 0:
        return False
    k, other, reach = book.list_of[a], book.list_of[b], book.partners.reach
    size, other_size = book.size[k], book.size[other]
    if k == other:
        if draw > _CUTS * 4:
            return False
        other, first, last = empty_list(book), 0, 0
        begin, end = (book.position[a] + 1, size) if side == AFTER else (0, book.position[a])
        if book.size[other]:
            return False
    elif side == AFTER:
        begin, end, first, last = book.position[a] + 1, size, book.position[b], other_size
        if draw > _TO_THE_END:
            last = first + 1 + below(rng, other_size - first)
            final = book.pool[book.begin[other] + last - 1]
            end = max(begin, _ranked_below(book, k, reach[AFTER, final]))
    else:
        begin, end, first, last = 0, book.position[a], 0, book.position[b] + 1
        if draw > _TO_THE_END:
            first = below(rng, last)
            opening = book.pool[book.begin[other] + first]
            begin = min(end, _ranked_below(book, k, reach[BEFORE, opening] + 1))
    return exchange(book, k, begin, end, False, other, first, last, False) and keeps_rules(book)
