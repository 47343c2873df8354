"""Moves between two duties, priced from those two alone.

Every move is (one, other, low, high): the duties that start with `one` and `other` exchange their
pieces numbered from `low` up to `high`. `other` is NONE for a new duty.
"""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _ledger, _model
from tempra_plugins.bus_driver._model import Data, Links, links_of
from tempra_plugins.bus_driver._timetable import KINDS, NEVER, NONE, ZERO, assess, connects

Move = tuple[int, int, int, int]

_TRIES = 6
_NEW_DUTY = 0.02
_BEFORE_A_DUTY = 0.15


@tempra.kernel
def _new_connection(data: Data, links: Links, rng: Any, focus: int) -> tuple[int, int]:
    """Two pieces of different duties that could follow each other; NONE first for a new duty."""
    pieces = data.table.pieces
    count = len(pieces)
    for _ in range(_TRIES if count else 0):
        before, draw = toolkit.random_index(rng, count) if focus == NONE else focus, rng.random()
        if draw < _NEW_DUTY:
            return NONE, before
        # Squared draws prefer short waits.
        if draw < _BEFORE_A_DUTY:
            after = links.duty[before]
            before = after - 1 - int(rng.random() ** 2 * min(after, 1 + count // 2))
        else:
            low, high = pieces["after"][before], links.next[before]
            if high == NONE:
                high, draw = pieces["reach"][before], rng.random() ** 2
            else:
                draw = rng.random()
            after = low + int(draw * (high - low)) if low < high else NONE
        if (
            min(before, after) >= 0
            and links.duty[before] != links.duty[after]
            and connects(data.table, before, after)
        ):
            return before, after
    return NONE, NONE


@tempra.kernel(inline=False)
def exchange(data: Data, state: Any, rng: Any, reach: int, focus: int) -> Move:
    """A move of one piece (`reach` 0), of a few (1) or of tails (2); `one` is NONE if it fails.

    It is made at the piece `focus`, or anywhere if that is NONE.
    """
    links, count = links_of(state), len(data.table.pieces)
    before, after = _new_connection(data, links, rng, focus)
    if after == NONE:
        return NONE, NONE, 0, 0
    one = links.duty[after]
    if before == NONE:
        if reach == 1 or (one == after and (reach == 2 or links.next[after] == NONE)):
            one = NONE
        return one, NONE, after, after + 1 if reach == 0 else count
    other, displaced = links.duty[before], links.next[before]
    if reach == 0:
        if one == after and displaced != NONE and displaced < after:
            return other, one, before, before + 1
        if displaced != NONE and not connects(data.table, after, displaced):
            one = NONE
        return one, other, after, after + 1
    low = after if displaced == NONE else min(after, displaced)
    if reach == 2:
        return one, other, low, count
    if displaced == NONE:
        return NONE, NONE, 0, 0
    # Swap up to the next place at which the two duties can change back.
    early, late = min(after, displaced), max(after, displaced)
    while True:
        following = links.next[early]
        if following != NONE and following < late:
            early = following
        elif following != NONE and not connects(data.table, late, following):
            early, late = late, following
        else:
            return one, other, low, late + 1


@tempra.kernel
def _take(links: Links, move: Move, left: int, right: int) -> tuple[int, int, int, int]:
    """The earlier of two duties' next pieces, the duty (0 or 1) that gets it, and what is next."""
    if right == NONE or (left != NONE and left < right):
        piece, side, left = left, 0, links.next[left]
    else:
        piece, side, right = right, 1, links.next[right]
    return piece, 1 - side if move[2] <= piece < move[3] else side, left, right


@tempra.kernel(inline=False)
def apply(data: Data, state: Any, move: Move) -> None:
    links, left, right = links_of(state), move[0], move[1]
    last_0 = last_1 = NONE
    while left != NONE or right != NONE:
        piece, side, left, right = _take(links, move, left, right)
        if side:
            last, last_1 = last_1, piece
        else:
            last, last_0 = last_0, piece
        links.duty[piece], links.next[piece] = piece, NONE
        if last != NONE:
            links.duty[piece], links.next[last] = links.duty[last], piece


@tempra.kernel(inline=False)
def delta(data: Data, state: Any, move: Move) -> float:
    table, prices, ledger, scratch = data
    links, left, right = links_of(state), move[0], move[1]
    scratch[0, -1] = scratch[1, -1] = 0
    while left != NONE or right != NONE:
        piece, side, left, right = _take(links, move, left, right)
        scratch[side, scratch[side, -1]] = piece
        scratch[side, -1] += 1
    total = ledger[-1]
    change, drivers = 0, total["drivers"]
    kind_0 = kind_1 = NONE
    for side in range(2):
        old = move[side]
        if old != NONE:
            drivers -= 1
            change -= _model.duty_price(prices, ledger["excess"][old], ledger["surcharge"][old])
        if scratch[side, -1]:
            excess, surcharge, kind, _ = assess(table, scratch[side], ZERO, scratch[side, -1])
            if excess >= NEVER:
                return tempra.INFEASIBLE
            drivers += 1
            change += _model.duty_price(prices, excess, surcharge)
            kind_0, kind_1 = kind_1, kind
    change += _model.drivers_price(prices, drivers)
    change -= _model.drivers_price(prices, total["drivers"])
    for kind in range(KINDS if table.rules.counts_kinds else 0):
        had = total["of_kind"][kind]
        count = had + int(kind == kind_0) + int(kind == kind_1) - ledger["of_kind"][move[0]][kind]
        if move[1] != NONE:
            count -= ledger["of_kind"][move[1]][kind]
        before = _model.miscount(table.rules, kind, had)
        change += prices.per_miscount * (_model.miscount(table.rules, kind, count) - before)
    return float(change)


@tempra.kernel(inline=False)
def update(data: Data, state: Any, move: Move) -> None:
    for side in range(2):
        if move[side] != NONE:
            _ledger.unbook(data.ledger, move[side])
    for side in range(2):
        if data.scratch[side, -1]:
            _ledger.book(data.table, data.ledger, data.scratch[side], data.scratch[side, -1])


def _neighbourhood(name: str, reach: int, summary: str) -> tempra.Neighbourhood:
    @tempra.kernel
    def propose(data: Data, state: Any, rng: Any) -> Move | None:
        move = exchange(data, state, rng, ZERO + reach, ZERO + NONE)
        return None if move[0] == NONE else move

    return tempra.Neighbourhood(
        name,
        propose,
        apply,
        delta=delta,
        update=update,
        help=summary,
        representations=("duty-assignment",),
    )


NEIGHBOURHOODS = (
    _neighbourhood("move-piece", 0, "Give a piece to another duty, or to a new one."),
    _neighbourhood("swap-pieces", 1, "Two duties swap a piece each, or a short run of pieces."),
    _neighbourhood("swap-tails", 2, "Two duties swap all their work from some time on."),
)
