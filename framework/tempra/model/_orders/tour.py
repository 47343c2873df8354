"""The chain move, for a sequence that only its steps price: a kick, and a descent round it.

The kick is a double bridge over a short part of the tour (Martin, Otto and Felten, 1991). The
descent builds 2-opt and 3-opt moves edge by edge from near nodes while a gain is left (Lin and
Kernighan, 1973), and looks only at nodes whose edges have changed (Bentley, 1992). One-way steps
allow only the 3-opt move that reverses nothing.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.packs import pack
from tempra._compiler.wiring import Routine
from tempra.model._draws import below
from tempra.model._ledger import note
from tempra.model._orders.frame import Frame
from tempra.model._orders.ring import (
    beside,
    flip,
    is_between,
    read_ring,
    settle,
    undo,
    wake,
    write_ring,
)
from tempra.model._shape import Move
from tempra.model._terms import Term

CANDIDATES = 10
_MOST_FLIPS = 2000
_ALL = -1
_LONGEST_BRIDGED = 30
# A gain must pass the rounding error of the steps that it is made of, or a descent could circle.
_SURE = 1e-13


def is_tour(terms: Iterable[Term]) -> bool:
    """Whether a sequence with these terms is priced by its steps alone."""
    own = [term for term in terms if not term.is_change]
    return bool(own) and all(term.kind == "each_step" and not term.is_weighed for term in own)


def new_ring(
    frame: Frame, parts: Mapping[int, Any], terms: Mapping[int, Term], is_active: bool
) -> Any:
    """The ring's memory, which is empty unless chains apply."""
    nodes = (len(frame.items) + (not frame.closed)) * is_active
    size = (len(frame.visits) + (not frame.closed)) * is_active
    slots = [parts[index]["first"] for index, term in terms.items() if term.kind == "each_step"]
    arrays = {
        "order": size,
        "place": nodes,
        "awake": nodes,
        "is_awake": nodes,
        "near": (0, 0),
        "cuts": 6,
    }
    arrays |= dict.fromkeys(("flip_begin", "flip_length"), _MOST_FLIPS + 8)
    numbers = (
        "wakes",
        "flips",
        "mark",
        "backwards",
        "kept_backwards",
        "is_symmetric",
        "is_measured",
    )
    return pack(
        "Ring",
        {name: np.zeros(shape, np.int64) for name, shape in arrays.items()}
        | dict.fromkeys(numbers, 0)
        | {
            "gaps": np.zeros((0, 0)),
            "is_active": int(is_active),
            "is_behind": 1,
            "slot": slots[0] if slots else 0,
        },
    )


def chain_move(name: str, step: Routine) -> tuple[Move, Routine]:
    """The move, and `descend(data, book, state, looks)`, which says whether there is more to do."""

    def cost(data: Any, book: Any, a: int, b: int) -> float:
        if not book.closed:
            a = book.first[0] if a == len(book.list_of) else a
            b = book.last[0] if b == len(book.list_of) else b
            if a < 0 or b < 0:
                return 0.0
        return step(data, book, a, b, 0)

    @kernel(inline=False)
    def improve(data: Any, book: Any, t1: int) -> float:
        """Make the first gaining move that drops an edge of t1, and give its gain.

        It drops t1-t2, t3-t4 and perhaps t5-t6, and adds t3-t2, t5-t4 and the edge back to t1.
        """
        ring = book.ring
        free = ring.is_symmetric == 1
        for way in range(2 if free else 1):
            onward = way == 0
            t2 = beside(ring, t1, onward)
            dropped = cost(data, book, t1, t2)
            for n in range(ring.near.shape[1]):
                t3, first_gain = ring.near[t2, n], dropped - ring.gaps[t2, n]
                if first_gain <= 0.0 or t3 == t1:
                    continue
                for kind in range(2 if free else 1):
                    closes = kind == 1
                    t4 = beside(ring, t3, onward != closes)
                    if t4 == t2:
                        continue
                    open_gain = first_gain + cost(data, book, t3, t4)
                    sure = _SURE * (abs(dropped) + abs(open_gain))
                    gain = open_gain - cost(data, book, t4, t1) if closes else 0.0
                    if gain > sure:
                        flip(ring, t1, t2, t4, t3)
                        return gain
                    for m in range(ring.near.shape[1]):
                        t5, second_gain = ring.near[t4, m], open_gain - ring.gaps[t4, m]
                        if second_gain <= 0.0 or t5 == t3 or t5 == t1:  # noqa: SIM109
                            continue
                        is_inside = is_between(ring, t2, t5, t4 if closes else t3, onward)
                        for turn in range(1 if closes or not free else 2 * is_inside):
                            t6 = beside(ring, t5, onward == (is_inside and turn == 0))
                            if t6 == t4 or t6 == t1 or not (closes or is_inside):  # noqa: SIM109
                                continue
                            gain = second_gain + cost(data, book, t5, t6) - cost(data, book, t1, t6)
                            if gain > sure:
                                _reconnect(ring, t1, t2, t3, t4, t5, t6, closes, turn == 1)
                                return gain
        return 0.0

    @kernel(inline=False)
    def run_down(data: Any, book: Any, looks: int) -> float:
        """Look at the nodes that are awake, and give the gain. A count of looks keeps each move."""
        ring, gain = book.ring, 0.0
        if not ring.is_measured:
            ring.is_measured = 1
            for node in ring.order:
                for n in range(ring.near.shape[1]):
                    other = ring.near[node, n]
                    ring.gaps[node, n] = cost(data, book, other, node) if other != node else np.inf
        while ring.wakes > 0 and looks != 0:
            ring.wakes -= 1
            node = ring.awake[ring.wakes]
            ring.is_awake[node] = 0
            if looks != _ALL:
                settle(ring)
                looks -= 1
            if ring.flips < _MOST_FLIPS:
                gain += improve(data, book, node)
        return gain

    @kernel
    def descend(data: Any, book: Any, state: Any, looks: int) -> bool:
        ring = book.ring
        if ring.wakes == 0:
            read_ring(ring, state)
            for node in ring.order:
                wake(ring, node)
        run_down(data, book, looks)
        settle(ring)
        write_ring(book, state)
        return ring.wakes > 0

    @kernel(inline=False)
    def propose(data: Any, book: Any, state: Any, rng: Any) -> bool:
        ring = book.ring
        if not ring.is_active:
            return False
        if ring.is_behind:
            read_ring(ring, state)
        undo(ring)
        longest = min(_LONGEST_BRIDGED, (len(ring.order) - 2) // 3)
        # The three stretches after `before` go in the opposite order, each the way round it was.
        before = end = book.visits[below(rng, len(book.visits))]
        for n in range(3):
            ring.cuts[2 * n] = end = beside(ring, end, True)
            for _ in range(below(rng, longest)):
                end = beside(ring, end, True)
            ring.cuts[2 * n + 1] = end
        a, b, c, d, e, f = (
            ring.cuts[0],
            ring.cuts[1],
            ring.cuts[2],
            ring.cuts[3],
            ring.cuts[4],
            ring.cuts[5],
        )
        after, change = beside(ring, f, True), 0.0
        for left, old, new in ((before, a, e), (b, c, after), (d, e, a), (f, after, c)):
            change += cost(data, book, left, new) - cost(data, book, left, old)
        flip(ring, before, a, f, after)
        flip(ring, before, f, e, d)
        flip(ring, f, d, c, b)
        flip(ring, d, b, a, after)
        book.cost = change - run_down(data, book, int(_ALL))
        return ring.mark != 0

    def price(data: Any, book: Any, limit: float) -> float:
        return book.cost

    def update(data: Any, book: Any, state: Any) -> None:
        settle(book.ring)
        book.is_behind = 1
        note(book.ledger, book.ring.slot, book.ledger.trial[book.ring.slot] + book.cost)

    help_text = "Kick a short part of the tour, and descend round it by 2-opt and 3-opt moves."
    return Move(name, help_text, propose, price, write_ring, update), descend


def _reconnect(
    ring: Any, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int, closes: bool, turned: bool
) -> None:
    if closes:
        flip(ring, t1, t2, t4, t3)
        flip(ring, t1, t4, t6, t5)
    elif turned:
        flip(ring, t1, t2, t6, t5)
        flip(ring, t2, t5, t3, t4)
    else:
        flip(ring, t1, t2, t3, t4)
        flip(ring, t1, t3, t6, t5)
        flip(ring, t3, t5, t2, t4)
