"""Each kind of term as two kernels. `term` is a kernel from `priced`.

- `scan(data, book, part, k)` goes through a list in the pool: it keeps the term's sums beside the
  items, posts the list's amount, and gives the change in cost.
- `offer(data, book, part, side)` gives the change for one list of the move, from its stretches, and
  posts nothing. A costly term's takes the `room` left too, and gives the list's new cost.
"""

import math
from typing import Any

from tempra._compiler.wiring import Routine
from tempra.model._ledger import post, quote, worth
from tempra.model._orders.pool import NEW, OUT, draft

INFINITY = math.inf
Pair = tuple[Routine, Routine]


def named(book: Any, k: int) -> int:
    """The number that terms get for a list."""
    return 0 if book.anonymous else k


def step_kernels(term: Routine, *, by_list: bool) -> Pair:
    """Sums of the steps forwards and backwards price a stretch at once, either way round."""

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        pool, begin, end = book.pool, book.begin[k], book.begin[k] + book.size[k]
        amount, name = 0.0, named(book, k)
        if begin < end:
            backward = part.forward[begin] = part.backward[begin] = 0.0
            for at in range(begin + 1, end):
                step = term(data, pool[at - 1], pool[at], name)
                amount += step
                backward += (
                    step
                    if book.is_symmetric and not by_list
                    else term(data, pool[at], pool[at - 1], name)
                )
                part.forward[at], part.backward[at] = amount, backward
            if book.first[k] >= 0:
                amount += term(data, book.first[k], pool[begin], name)
            last = pool[begin] if book.closed else book.last[k]
            if last >= 0 and last != pool[end - 1]:
                amount += term(data, pool[end - 1], last, name)
        return post(book.ledger, part.first + k, amount)

    def offer(data: Any, book: Any, part: Any, side: int) -> float:
        pool, k = book.pool, book.side_list[side]
        begin, end = book.side_stretch[side], book.side_stretch[side + 1]
        amount, before, name = 0.0, book.first[k], named(book, k)
        for n in range(begin, end):
            head, tail = book.head[n], book.tail[n]
            if before >= 0:
                amount += term(data, before, pool[head], name)
            if by_list and book.source[n] != k:
                way = 1 if head <= tail else -1
                for at in range(head, tail, way):
                    amount += term(data, pool[at], pool[at + way], name)
            elif head <= tail:
                amount += part.forward[tail] - part.forward[head]
            else:
                amount += part.backward[head] - part.backward[tail]
            before = pool[tail]
        if begin < end:
            last = pool[book.head[begin]] if book.closed else book.last[k]
            if last >= 0 and last != before:
                amount += term(data, before, last, name)
        return quote(book.ledger, part.first + k, amount)

    return scan, offer


def item_kernels(term: Routine, *, by_position: bool) -> Pair:
    """A stretch that keeps its list, and its positions if they count, is priced at once."""

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        amount, begin = 0.0, book.begin[k]
        for position in range(book.size[k]):
            part.before[begin + position] = amount
            amount += term(data, book.pool[begin + position], named(book, k), position)
            part.through[begin + position] = amount
        return post(book.ledger, part.first + k, amount)

    def offer(data: Any, book: Any, part: Any, side: int) -> float:
        k, amount, position = book.side_list[side], 0.0, 0
        for n in range(book.side_stretch[side], book.side_stretch[side + 1]):
            head, tail = book.head[n], book.tail[n]
            size, way = abs(tail - head) + 1, 1 if head <= tail else -1
            stays = way == 1 and head - book.begin[k] == position
            if book.source[n] == k and (stays or not by_position):
                amount += part.through[max(head, tail)] - part.before[min(head, tail)]
            else:
                for offset in range(size):
                    amount += term(
                        data, book.pool[head + way * offset], named(book, k), position + offset
                    )
            position += size
        return quote(book.ledger, part.first + k, amount)

    return scan, offer


def total_kernels(term: Routine, *, counts: bool) -> Pair:
    """A stretch's share of the total is a difference of two sums."""
    given = int if counts else float

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        total, amount = 0.0, 0.0
        for at in range(book.begin[k], book.begin[k] + book.size[k]):
            total += part.size[book.pool[at]]
            part.through[at] = total
        if book.size[k] > 0 or not book.anonymous:
            amount = term(data, named(book, k), given(total))
        return post(book.ledger, part.first + k, amount)

    def offer(data: Any, book: Any, part: Any, side: int) -> float:
        k, total, amount = book.side_list[side], 0.0, 0.0
        begin, end = book.side_stretch[side], book.side_stretch[side + 1]
        for n in range(begin, end):
            low, high = min(book.head[n], book.tail[n]), max(book.head[n], book.tail[n])
            total += part.through[high] - part.through[low] + part.size[book.pool[low]]
        if begin < end or not book.anonymous:
            amount = term(data, named(book, k), given(total))
        return quote(book.ledger, part.first + k, amount)

    return scan, offer


def along_kernels(term: Routine, *, by_list: bool) -> Pair:
    """Once the running value meets the stored one, the rest of a stretch costs what it did."""

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        pool, begin, name = book.pool, book.begin[k], named(book, k)
        running, amount, before = float(part.start[k]), 0.0, book.first[k]
        for at in range(begin, begin + book.size[k]):
            running, more = term(data, running, before, pool[at], name)
            amount += more
            part.running[at], part.through[at], before = running, amount, pool[at]
        if book.size[k] > 0:
            last = pool[begin] if book.closed else book.last[k]
            if last >= 0 and last != before:
                amount += term(data, running, before, last, name)[1]
        return post(book.ledger, part.first + k, amount)

    def offer(data: Any, book: Any, part: Any, side: int, room: float) -> float:
        pool, k = book.pool, book.side_list[side]
        begin, end = book.side_stretch[side], book.side_stretch[side + 1]
        running, amount, before, name = float(part.start[k]), 0.0, book.first[k], named(book, k)
        weight = book.ledger.memory.weight[part.first + k]
        most = INFINITY if book.ledger.smooths or weight == 0.0 else room / weight
        for n in range(begin, end):
            at, tail = book.head[n], book.tail[n]
            way = 1 if at <= tail else -1
            may_rejoin = way == 1 and (book.source[n] == k or not by_list)
            while True:
                running, more = term(data, running, before, pool[at], name)
                amount += more
                if may_rejoin and running == part.running[at]:
                    amount += part.through[tail] - part.through[at]
                    running, at = (part.running[tail] if at != tail else running), tail
                before = pool[at]
                if amount > most:
                    return INFINITY
                if at == tail:
                    break
                at += way
        if begin < end:
            last = pool[book.head[begin]] if book.closed else book.last[k]
            if last >= 0 and last != before:
                amount += term(data, running, before, last, name)[1]
        return worth(book.ledger, part.first + k, amount)

    return scan, offer


def list_kernels(term: Routine) -> Pair:
    """The term sees each list that changes, whole."""

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        items = book.pool[book.begin[k] : book.begin[k] + book.size[k]]
        amount = term(data, named(book, k), items) if len(items) or not book.anonymous else 0.0
        return post(book.ledger, part.first + k, amount * max(1, part.by_item * len(items)))

    def offer(data: Any, book: Any, part: Any, side: int, room: float) -> float:
        draft(book)
        k, items = (
            book.side_list[side],
            book.draft[book.side_draft[side] : book.side_draft[side + 1]],
        )
        amount = term(data, named(book, k), items) if len(items) or not book.anonymous else 0.0
        return worth(book.ledger, part.first + k, amount * max(1, part.by_item * len(items)))

    return scan, offer


def left_out_kernels(term: Routine) -> Pair:
    """As `scan` and `offer`, but for an item that goes on or off the lists, and a whole move."""

    def scan(data: Any, book: Any, part: Any, item: int) -> float:
        amount = term(data, item) if book.list_of[item] == OUT else 0.0
        return post(book.ledger, part.first + item, amount)

    def offer(data: Any, book: Any, part: Any, sides: int) -> float:
        change = quote(book.ledger, part.first + book.enters, 0.0) if book.enters >= 0 else 0.0
        if book.leaves >= 0:
            change += quote(book.ledger, part.first + book.leaves, term(data, book.leaves))
        return change

    return scan, offer


def changed(book: Any, a: int, b: int, list_: int) -> float:
    """An item has changed if it is on another list, or follows another of the old items."""
    if book.previous_list[b] == NEW:
        return 0.0
    follows_new = a >= 0 and book.previous_list[a] == NEW and not book.is_end[a]
    stays = book.previous_list[b] == list_ and (follows_new or book.previous_before[b] == a)
    return 0.0 if stays else book.change_cost


def change_of_list(book: Any, k: int, items: Any) -> float:
    """What these items on list k cost for leaving the previous plan."""
    amount, before = 0.0, book.first[k]
    if book.closed and len(items) > 1:
        before = items[-1]
    for item in items:
        amount += changed(book, before, item, named(book, k))
        before = item
    return amount


def change_of_dropping(book: Any, item: int) -> float:
    """The same for an item on no list."""
    return book.change_cost if book.previous_list[item] != NEW else 0.0


def change_kernels() -> tuple[Routine, Routine, Routine, Routine]:
    """The cost of leaving the previous plan: `list_kernels` and then `left_out_kernels`."""

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        items = book.pool[book.begin[k] : book.begin[k] + book.size[k]]
        return post(book.ledger, part.first + k, change_of_list(book, k, items))

    def offer(data: Any, book: Any, part: Any, side: int) -> float:
        draft(book)
        k, items = (
            book.side_list[side],
            book.draft[book.side_draft[side] : book.side_draft[side + 1]],
        )
        return quote(book.ledger, part.first + k, change_of_list(book, k, items))

    scan_dropped, offer_dropped = left_out_kernels(change_of_dropping)

    def scan_item(data: Any, book: Any, part: Any, item: int) -> float:
        return scan_dropped(book, book, part.dropped, item)

    def offer_move(data: Any, book: Any, part: Any, sides: int) -> float:
        return offer_dropped(book, book, part.dropped, sides)

    return scan, offer, scan_item, offer_move
