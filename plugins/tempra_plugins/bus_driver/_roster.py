"""Duties as rows with running sums, so that a splice of two is priced without walking them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._timetable import KINDS, NONE, Timetable

# The sums are over the pieces before the slot; a change counts at the piece that follows it.
_SLOT = np.dtype([(field, np.int32) for field in ("piece", "driving", "changes", "load")])
_DUTY = np.dtype(
    [("price", np.float64)]
    + [(field, np.int64) for field in ("length", "excess", "surcharge", "kind")]
)
_SEAT = np.dtype([("duty", np.int64), ("position", np.int64)])
_LEAST_WIDTH = 32
FULL_LOAD = 10_000  # from which a duty pays in full


class Tariff(NamedTuple):
    """What a duty costs the search. A light one pays only part of `per_driver`."""

    per_driver: float
    per_light_driver: float  # with no load at all
    per_excess: float
    per_illegal: float
    most_for_shortfall: float  # of `min_time`, which a duty must pass through to drain away
    per_change: float
    per_surcharge: float
    per_miscount: float


class Roster(NamedTuple):
    table: Timetable
    slots: Any  # a row per duty
    duties: Any
    seats: Any  # by piece
    loads: Any  # by piece
    fines: Any  # by piece; a duty over a limit pays the greatest of its pieces'
    of_kind: Any
    drafts: Any  # two rows of pieces


class Stretch(NamedTuple):
    duty: int
    low: int
    high: int


def roster_of(table: Timetable, duties: Sequence[Sequence[int]]) -> Roster:
    """With room for some more duties, and for longer ones. It is whole after `reprice`."""
    rows = len(duties) + len(duties) // 4 + 2
    longest = max(map(len, duties))
    width = max(longest, min(table.rules.most_in_duty + 1, max(2 * longest, _LEAST_WIDTH)))
    slots, facts = np.zeros((rows, width + 1), _SLOT), np.zeros(rows, _DUTY)
    slots["piece"][: len(duties)] = at.padded(duties, width + 1)
    facts["length"][: len(duties)], facts["kind"] = list(map(len, duties)), NONE
    seats, drafts = np.zeros(len(table.pieces), _SEAT), np.zeros((2, width), np.int64)
    return Roster(
        table,
        slots,
        facts,
        seats,
        np.zeros(len(seats), np.int64),
        np.zeros(len(seats)),
        np.zeros(KINDS, np.int64),
        drafts,
    )


def loads_on(roster: Roster) -> Any:
    """By piece, the load of its duty."""
    duty = roster.seats["duty"]
    return roster.slots["load"][duty, roster.duties["length"][duty]]


def duties_on(roster: Roster) -> list[list[int]]:
    rows = zip(roster.slots["piece"].tolist(), roster.duties["length"].tolist(), strict=True)
    return [row[:length] for row, length in rows if length]


@tempra.kernel
def _price_of(
    tariff: Tariff, load: int, changes: int, excess: int, shortfall: int, surcharge: int
) -> float:
    """Concave in the load, so that work flows from light duties to heavy ones."""
    lightness = max(0.0, 1.0 - load / FULL_LOAD)
    price = (
        tariff.per_driver - (tariff.per_driver - tariff.per_light_driver) * lightness * lightness
    )
    price += tariff.per_change * changes + tariff.per_surcharge * surcharge
    price += min(tariff.per_excess * shortfall, tariff.most_for_shortfall)
    return price + tariff.per_excess * (excess - shortfall) + tariff.per_illegal * (excess > 0)


@tempra.kernel(inline=False)
def appraise(roster: Roster, tariff: Tariff, row: Any, count: int) -> tuple[float, at.Assessment]:
    """The price of the duty that the first pieces of `row` make, and its assessment."""
    table = roster.table
    facts = at.assess(table, row, at.ZERO, count)
    if facts.excess >= at.NEVER:
        return np.inf, facts
    load, fine, changes = roster.loads[row[0]], roster.fines[row[0]], 0
    for position in range(1, count):
        load, fine = load + roster.loads[row[position]], max(fine, roster.fines[row[position]])
        changes += _is_change(table, row[position - 1], row[position])
    shortfall = max(0, table.rules.min_span - at.span_of(table, row[0], row[count - 1]))
    price = _price_of(tariff, load, changes, facts.excess, shortfall, facts.surcharge)
    return price + fine * (facts.excess > shortfall), facts


@tempra.kernel
def _is_change(table: Timetable, before: int, after: int) -> int:
    return int(table.pieces["aboard"][before] != after)


@tempra.kernel
def _load_after(roster: Roster, out: Stretch, into: Stretch) -> int:
    loads = roster.slots["load"]
    kept = loads[out.duty, roster.duties["length"][out.duty]]
    kept -= loads[out.duty, out.high] - loads[out.duty, out.low]
    return kept + loads[into.duty, into.high] - loads[into.duty, into.low]


@tempra.kernel
def least_price(roster: Roster, tariff: Tariff, out: Stretch, into: Stretch) -> float:
    """Of a duty that gives up one stretch for another, if no break is missing and no fine due."""
    table, slots, rules = roster.table, roster.slots, roster.table.rules
    own, other, length = out.duty, into.duty, roster.duties["length"][out.duty]
    count = length - (out.high - out.low) + into.high - into.low
    if count == 0:
        return 0.0
    if count >= slots.shape[1]:
        return np.inf
    first = last = NONE
    driving, changes = slots[own, out.low]["driving"], slots[own, out.low]["changes"]
    if out.low:
        first, last = slots[own, 0]["piece"], slots[own, out.low - 1]["piece"]
    if into.low < into.high:
        piece = slots[other, into.low]["piece"]
        driving += slots[other, into.high]["driving"] - slots[other, into.low]["driving"]
        changes += slots[other, into.high]["changes"] - slots[other, into.low + 1]["changes"]
        if last == NONE:
            first = piece
        else:
            changes += _is_change(table, last, piece)
        last = slots[other, into.high - 1]["piece"]
    if out.high < length:
        piece = slots[own, out.high]["piece"]
        driving += slots[own, length]["driving"] - slots[own, out.high]["driving"]
        changes += slots[own, length]["changes"] - slots[own, out.high + 1]["changes"]
        if last == NONE:
            first = piece
        else:
            changes += _is_change(table, last, piece)
        last = slots[own, length - 1]["piece"]
    span, load = at.span_of(table, first, last), _load_after(roster, out, into)
    may_be_middle = at.is_middle(table.pieces, first, last) and span - driving >= rules.middle_break
    excess = max(0, span - (rules.middle_span if may_be_middle else rules.max_span))
    shortfall = max(0, rules.min_span - span)
    excess += shortfall + max(0, driving - rules.max_driving)
    excess += at.MINUTES_PER_SPELL * max(0, changes + 1 - rules.max_spells)
    surcharge = at.overtime_surcharge(rules, span - rules.unpaid_break) + rules.per_change * changes
    return _price_of(tariff, load, changes, excess, shortfall, surcharge)


@tempra.kernel(inline=False)
def draft(roster: Roster, row: Any, out: Stretch, into: Stretch) -> int:
    """Write out the duty that gives up one stretch for another, and give its length."""
    pieces, count = roster.slots["piece"], out.low
    for position in range(out.low):
        row[position] = pieces[out.duty, position]
    for position in range(into.low, into.high):
        row[count] = pieces[into.duty, position]
        count += 1
    for position in range(out.high, roster.duties["length"][out.duty]):
        row[count] = pieces[out.duty, position]
        count += 1
    return count


@tempra.kernel(inline=False)
def enter(roster: Roster, tariff: Tariff, duty: int, row: Any, count: int) -> None:
    """Make the first pieces of `row` a duty's."""
    table, slots, facts = roster.table, roster.slots, roster.duties[duty]
    if facts["kind"] != NONE:
        roster.of_kind[facts["kind"]] -= 1
    driving = changes = load = 0
    for position in range(count):
        piece = row[position]
        roster.seats["duty"][piece], roster.seats["position"][piece] = duty, position
        driving += table.pieces["end"][piece] - table.pieces["start"][piece]
        if position:
            changes += _is_change(table, row[position - 1], piece)
        load += roster.loads[piece]
        slots["piece"][duty, position], slots["load"][duty, position + 1] = piece, load
        slots["driving"][duty, position + 1], slots["changes"][duty, position + 1] = (
            driving,
            changes,
        )
    facts["length"], facts["kind"] = count, NONE
    facts["price"] = facts["excess"] = facts["surcharge"] = 0
    if count:
        facts["price"], (excess, surcharge, kind, _) = appraise(roster, tariff, row, count)
        facts["excess"], facts["surcharge"], facts["kind"] = excess, surcharge, kind
        roster.of_kind[kind] += 1


@tempra.kernel
def reprice(roster: Roster, tariff: Tariff) -> None:
    """After a change of the tariff or of the loads."""
    row = roster.drafts[0]
    for duty in range(len(roster.duties)):
        nothing = Stretch(duty, at.ZERO, at.ZERO)
        enter(roster, tariff, duty, row, draft(roster, row, nothing, nothing))
