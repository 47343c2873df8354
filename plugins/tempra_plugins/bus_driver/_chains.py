"""Saves a driver by a chain: a duty's work goes to another, whose tail goes to a third, and so on.

At a peak no driver is free, so a gain needs a long chain, which splices of two duties seldom find.
It is an augmenting path, found as by Dijkstra among the tails, each named by its first piece.
"""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _roster
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._roster import Roster, Stretch, Tariff
from tempra_plugins.bus_driver._timetable import NONE

# The chain that sets a tail free: its price, the tail before, and the piece which that one follows.
TAIL = np.dtype(
    [("price", np.float64), ("parent", np.int64), ("joint", np.int64), ("is_open", np.int64)]
)
_MOST_JOINS = 5_000_000


@tempra.kernel
def _from(roster: Roster, piece: int, skip: int) -> Stretch:
    duty = roster.seats["duty"][piece]
    return Stretch(duty, roster.seats["position"][piece] + skip, roster.duties["length"][duty])


@tempra.kernel
def _passes(roster: Roster, tails: Any, tail: int, duty: int) -> bool:
    while tail != NONE and roster.seats["duty"][tail] != duty:
        tail = tails["parent"][tail]
    return tail != NONE


@tempra.kernel
def _carry_out(roster: Roster, tariff: Tariff, tails: Any, tail: int) -> None:
    row = roster.drafts[0]
    while tails["parent"][tail] != NONE:
        out, tail = _from(roster, tails["joint"][tail], 1), tails["parent"][tail]
        count = _roster.draft(roster, row, out, _from(roster, tail, 0))
        # A tail is read before its own duty changes, so its seats must wait.
        for position in range(count):
            roster.slots["piece"][out.duty, position] = row[position]
        roster.duties["length"][out.duty] = count
    roster.duties["length"][roster.seats["duty"][tail]] = 0


@tempra.kernel
def save_a_driver(owned: Roster, tariff: Tariff, rng: Any, tails: Any, ceiling: float) -> int:
    """By the cheapest chain found under `ceiling`. Gives the joins that it tried.

    `tails` has an entry more than there are pieces, for the end of a chain. The roster must be
    priced by this tariff, and be repriced afterwards.
    """
    roster = toolkit.borrow(owned)
    pieces, row, end, joins = roster.table.pieces, roster.drafts[0], len(roster.seats), 0
    for tail in range(end):
        tails["parent"][tail], tails["is_open"][tail], tails["price"][tail] = NONE, 1, ceiling
        if roster.seats["position"][tail] == 0:
            own = roster.duties["price"][roster.seats["duty"][tail]]
            tails["price"][tail] = tariff.per_driver - own + rng.random()
    tails["parent"][end], tails["price"][end] = NONE, ceiling
    while joins < _MOST_JOINS:
        tail = end
        for each in range(end):
            if tails["is_open"][each] and tails["price"][each] < tails["price"][tail]:
                tail = each
        if tail == end:
            break
        tails["is_open"][tail], into, joins = 0, _from(roster, tail, 0), joins + tail
        last = roster.slots["piece"][into.duty, into.high - 1]
        for joint in range(tail - 1, -1, -1):
            if pieces["reach"][joint] <= last:
                break
            if not at.connects(roster.table, joint, tail):
                continue
            out = _from(roster, joint, 1)
            freed = (
                end if out.low == out.high else np.int64(roster.slots["piece"][out.duty, out.low])
            )
            if freed != end and not tails["is_open"][freed]:
                continue
            price = tails["price"][tail] - roster.duties["price"][out.duty]
            if price + _roster.least_price(roster, tariff, out, into) >= tails["price"][freed]:
                continue
            if not _passes(roster, tails, tail, out.duty):
                count = _roster.draft(roster, row, out, into)
                price += _roster.appraise(roster, tariff, row, count)[0]
                if price < tails["price"][freed]:
                    tails["price"][freed], tails["parent"][freed] = price, tail
                    tails["joint"][freed] = joint
    if tails["parent"][end] != NONE:
        _carry_out(roster, tariff, tails, end)
    return joins
