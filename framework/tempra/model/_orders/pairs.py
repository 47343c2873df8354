"""Pair terms on lists, as kernels like those in `pricing`. Each link has a slot of its own."""

from typing import Any

from tempra._compiler.wiring import Routine
from tempra.model._ledger import post, quote
from tempra.model._orders.pool import OUT, draft, label


def pair_kernels(term: Routine, *, by_position: bool) -> tuple[Routine, Routine, Routine]:
    """What scans a list, what scans an item, and the offer for a whole move."""

    def link(data: Any, book: Any, part: Any, item: int, entry: int) -> float:
        other = part.other[entry]
        if book.list_of[item] == OUT or book.list_of[other] == OUT:
            return 0.0
        a, b = (item, other) if entry < part.begin[2 * item + 1] else (other, item)
        return term(
            data,
            part.row[entry],
            a,
            b,
            book.list_of[a],
            book.list_of[b],
            book.position[a],
            book.position[b],
        )

    def scan_item(data: Any, book: Any, part: Any, item: int) -> float:
        change = 0.0
        for entry in range(part.begin[2 * item], part.begin[2 * item + 2]):
            change += post(
                book.ledger, part.first + part.number[entry], link(data, book, part, item, entry)
            )
        return change

    def scan(data: Any, book: Any, part: Any, k: int) -> float:
        change = 0.0
        for at in range(book.begin[k], book.begin[k] + book.size[k]):
            change += scan_item(data, book, part, book.pool[at])
        return change

    def offer(data: Any, book: Any, part: Any, sides: int) -> float:
        """The items are labelled as the move would have them, for as long as this takes."""
        draft(book)
        moved, count, change = part.moved, 0, 0.0
        if book.leaves >= 0:
            moved[0], count = book.leaves, 1
            book.list_of[book.leaves] = OUT
        for side in range(sides):
            k, first = book.side_list[side], book.side_draft[side]
            for position in range(book.side_draft[side + 1] - first):
                item = book.draft[first + position]
                if book.list_of[item] != k or (by_position and book.position[item] != position):
                    moved[count] = item
                    count += 1
                book.list_of[item], book.position[item] = k, position
        for item in moved[:count]:
            for entry in range(part.begin[2 * item], part.begin[2 * item + 2]):
                if not part.is_priced[part.other[entry]]:
                    change += quote(
                        book.ledger,
                        part.first + part.number[entry],
                        link(data, book, part, item, entry),
                    )
            part.is_priced[item] = 1
        for item in moved[:count]:
            part.is_priced[item], book.list_of[item] = 0, OUT
        for side in range(sides):
            label(book, book.side_list[side], book.side_list[side])
        return change

    return scan, scan_item, offer
