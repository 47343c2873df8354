"""The one move of the packer: two duties exchange their work between two crossings.

At a crossing, each of two duties could go on with the other's remaining pieces. A move draws one
crossing and tries every other that the pair has, so it shifts reliefs, swaps spells or tails, and
fills breaks alike.
"""

from typing import Any, NamedTuple

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _roster
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._model import miscount
from tempra_plugins.bus_driver._roster import Roster, Stretch, Tariff
from tempra_plugins.bus_driver._timetable import KINDS, NONE, ZERO

# Shares of the draws; each includes the one before.
_NEW_DUTY = 0.03
_WITH_THE_RELIEF = 0.25
_AT_A_SPELLS_END = 0.7


class Crossing(NamedTuple):
    """Two duties, and how many pieces of each lie before it."""

    one: int
    other: int
    ones: int
    others: int


class Pace(NamedTuple):
    moves: int
    temperature: float
    focus: float  # the share of moves made at illegal duties


@tempra.kernel
def crosses(roster: Roster, one: int, other: int, ones: int, others: int) -> bool:
    """Whether the first duty can go on with the other's remaining pieces."""
    if ones == 0 or others == roster.duties["length"][other]:
        return True
    pieces = roster.slots["piece"]
    return at.connects(roster.table, pieces[one, ones - 1], pieces[other, others])


@tempra.kernel
def _draw_crossing(roster: Roster, rng: Any, one: int) -> Crossing:
    """`other` is NONE if the draw fails."""
    pieces, rows, lengths = roster.table.pieces, roster.slots["piece"], roster.duties["length"]
    ones, draw = 1 + int(rng.random() * lengths[one]), rng.random()
    if draw < _NEW_DUTY:
        other = int(rng.random() * len(lengths))
        return Crossing(one, NONE if lengths[other] else other, ones, ZERO)
    if draw < _AT_A_SPELLS_END:
        while ones < lengths[one] and pieces["aboard"][rows[one, ones - 1]] == rows[one, ones]:
            ones += 1
    before = rows[one, ones - 1]
    after, low = pieces["aboard"][before], pieces["after"][before]
    if draw >= _WITH_THE_RELIEF or after == NONE:
        high = pieces["reach"][before] if ones == lengths[one] else pieces["after"][rows[one, ones]]
        if high <= low:
            return Crossing(one, NONE, ones, ZERO)
        after = low + int(rng.random() ** 2 * (high - low))
    other, others = roster.seats["duty"][after], roster.seats["position"][after]
    while (
        others and rows[other, others - 1] >= low and crosses(roster, one, other, ones, others - 1)
    ):
        others -= 1
    fits = other != one and crosses(roster, one, other, ones, others)
    fits = fits and crosses(roster, other, one, others, ones)
    return Crossing(one, other if fits else NONE, ones, others)


@tempra.kernel
def _miscounts(roster: Roster, one: int, other: int, kind: int, other_kind: int) -> int:
    """If two duties were of these types."""
    total, kinds = 0, roster.duties["kind"]
    for each in range(KINDS if roster.table.rules.counts_kinds else 0):
        count = roster.of_kind[each] + int(kind == each) + int(other_kind == each)
        count -= int(kinds[one] == each) + int(kinds[other] == each)
        total += miscount(roster.table.rules, each, count)
    return total


@tempra.kernel
def _true_price(roster: Roster, tariff: Tariff, out: Stretch, into: Stretch) -> tuple[float, int]:
    """A spliced duty's true price, and its type."""
    row = roster.drafts[0]
    count = _roster.draft(roster, row, out, into)
    if count == 0:
        return 0.0, NONE
    price, facts = _roster.appraise(roster, tariff, row, count)
    return price, facts.kind


@tempra.kernel
def _splice(roster: Roster, tariff: Tariff, crossing: Crossing, allowance: float) -> None:
    """Make the best exchange that begins or ends at a crossing, if it costs under `allowance`."""
    one, other, fixed_ones, fixed_others = crossing
    rows, facts = roster.slots["piece"], roster.duties
    length, other_length = facts["length"][one], facts["length"][other]
    ceiling = allowance + facts["price"][one] + facts["price"][other]
    ceiling += tariff.per_miscount * _miscounts(
        roster, one, other, facts["kind"][one], facts["kind"][other]
    )
    best = other_best = Stretch(NONE, ZERO, ZERO)
    ones = others = ZERO
    while True:
        out = Stretch(one, min(ones, fixed_ones), max(ones, fixed_ones))
        into = Stretch(other, min(others, fixed_others), max(others, fixed_others))
        moved = out.high - out.low + into.high - into.low
        if (
            0 < moved < length + other_length
            and crosses(roster, one, other, ones, others)
            and crosses(roster, other, one, others, ones)
        ):
            other_price = _roster.least_price(roster, tariff, into, out)
            if other_price + _roster.least_price(roster, tariff, out, into) < ceiling:
                price, kind = _true_price(roster, tariff, out, into)
                if price + other_price < ceiling:
                    other_price, other_kind = _true_price(roster, tariff, into, out)
                    price += other_price + tariff.per_miscount * _miscounts(
                        roster, one, other, kind, other_kind
                    )
                    if price < ceiling:
                        ceiling, best, other_best = price, out, into
        if ones < length and (others == other_length or rows[one, ones] < rows[other, others]):
            ones += 1
        elif others < other_length:
            others += 1
        else:
            break
    if best.duty == NONE:
        return
    count = _roster.draft(roster, roster.drafts[0], best, other_best)
    other_count = _roster.draft(roster, roster.drafts[1], other_best, best)
    _roster.enter(roster, tariff, one, roster.drafts[0], count)
    _roster.enter(roster, tariff, other, roster.drafts[1], other_count)


@tempra.kernel
def walk(owned: Roster, tariff: Tariff, rng: Any, pace: Pace, suspects: Any) -> None:
    """A new tariff needs a call with no moves, which prices the duties anew."""
    roster = toolkit.borrow(owned)
    if pace.moves == 0:
        _roster.reprice(roster, tariff)
    for _ in range(pace.moves):
        one = int(rng.random() * len(roster.duties))
        if len(suspects) and rng.random() < pace.focus:
            one = suspects[int(rng.random() * len(suspects))]
        if roster.duties["length"][one]:
            crossing = _draw_crossing(roster, rng, one)
            if crossing.other != NONE:
                _splice(roster, tariff, crossing, pace.temperature * rng.standard_exponential())
