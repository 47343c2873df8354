"""The instance as arrays, with the pieces in order of start, and the rules as kernels.

Idle time is what a duty's driving leaves of its paid time, so a schedule that holds each piece
once costs drivers * (normal time - signing) + 2 * overtime + the changes' cost - all driving. The
searches therefore count only drivers and a *surcharge*: the two middle terms, in the greatest unit
that keeps them whole.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.bus_driver._places import NEVER as NEVER
from tempra_plugins.bus_driver._places import between_places
from tempra_plugins.bus_driver._schema import (
    DUTY_TYPES,
    MIDDLE_ENDS_AFTER,
    MIDDLE_STARTS_BEFORE,
    TYPE_STARTS,
    BusDriver,
)
from tempra_plugins.bus_driver._times import DAY

NONE = -1
ZERO: Any = np.int64(0)  # for a plain 0, numba would compile the function it is passed to again
KINDS = len(DUTY_TYPES)
MIDDLE = DUTY_TYPES.index("middle")
MINUTES_PER_SPELL = 30  # what one spell too many counts as, beside minutes over a limit

# Uncompiled, `pieces["end"][i]` takes a third of the time of `pieces[i]["end"]`.
_PIECE = np.dtype(
    [
        ("start", np.int64),
        ("end", np.int64),
        ("origin", np.int64),
        ("destination", np.int64),
        ("crew", np.int64),  # of an agency and a mode
        ("aboard", np.int64),  # the vehicle's next piece
        ("after", np.int64),  # only pieces from this one on can follow
        ("later", np.int64),  # the same, after a middle duty's gap
        ("reach", np.int64),  # a duty that starts with the piece holds none from this one on
        ("kind", np.int64),  # that duty's type
        ("row", np.int64),  # in the instance
    ]
)


class Rules(NamedTuple):
    """A span is the working time without signing: first start to last end, and the commute."""

    normal_span: int
    min_span: int
    max_span: int
    middle_span: int
    middle_break: int
    max_driving: int
    max_unbroken: int
    break_time: int
    max_spells: int
    min_connection: int
    unpaid_break: int
    unit: int  # of the surcharge, in minutes of cost
    per_overtime: int  # the surcharge of a minute
    per_change: int
    counts_kinds: bool
    per_driver: int
    all_driving: int
    most_in_duty: int
    fewest_of_kind: tuple[int, ...]
    most_of_kind: tuple[int, ...]


class Timetable(NamedTuple):
    pieces: Any
    between: Any  # by a place of arrival and one of departure; 0 is "not stated"
    rules: Rules


class Assessment(NamedTuple):
    excess: int  # the minutes by which the duty breaks rules
    surcharge: int
    kind: int
    cut: int  # where the longest first part ends that is within the upper limits


def timetable(instance: BusDriver) -> Timetable:
    place = {name: number for number, name in enumerate(instance.places, 1)}
    ordered = sorted(enumerate(instance.pieces), key=lambda row: (row[1].start, row[1].end))
    pieces = np.full(len(ordered), NONE, _PIECE)
    pieces[["start", "end", "origin", "destination", "row"]] = [
        (p.start, p.end, place.get(p.origin or "", 0), place.get(p.to or "", 0), row)
        for row, p in ordered
    ]
    crews: dict[Any, int] = {}
    pieces["crew"] = [crews.setdefault(instance.crew(p), len(crews)) for _, p in ordered]
    start, end, crew = pieces["start"], pieces["end"], pieces["crew"]
    last_on: dict[str, int] = {}
    for index, (_, piece) in enumerate(ordered):
        if piece.vehicle:
            before = last_on.get(piece.vehicle)
            if before is not None and end[before] <= piece.start and crew[before] == crew[index]:
                pieces["aboard"][before] = index
            last_on[piece.vehicle] = index
    rules = _rules(instance, end - start)
    pieces["after"] = np.searchsorted(start, free_at(pieces, rules))
    pieces["later"] = np.searchsorted(start, end + rules.middle_break)
    pieces["reach"] = np.searchsorted(start, start + max(rules.middle_span, 1))
    pieces["kind"] = (np.searchsorted(TYPE_STARTS, start % DAY, "right") - 1) % len(TYPE_STARTS)
    return Timetable(pieces, between_places(instance), rules)


def free_at(pieces: Any, rules: Rules) -> Any:
    """The earliest time at which each piece's driver can start another."""
    stays = np.where(pieces["aboard"] == NONE, NEVER, pieces["start"][pieces["aboard"]])
    return np.minimum(pieces["end"] + rules.min_connection, stays)


def _limit(value: int | None) -> int:
    return NEVER if value is None else value


def _rules(instance: BusDriver, lengths: Any) -> Rules:
    signing = instance.sign_on + instance.sign_off
    limits = [instance.type_limits(name) for name in DUTY_TYPES]
    counts_kinds = any(fewest or most < len(lengths) for fewest, most in limits)
    middle_matters = counts_kinds or instance.longest_time > instance.max_time
    normal_span, middle_span = instance.normal_time - signing, instance.longest_time - signing
    unit = math.gcd(2, instance.change_cost)
    return Rules(
        normal_span=normal_span,
        min_span=instance.min_time - signing,
        max_span=instance.max_time - signing,
        middle_span=middle_span,
        middle_break=instance.middle_break if middle_matters else NEVER,
        max_driving=_limit(instance.max_driving),
        max_unbroken=_limit(instance.max_driving_without_break),
        break_time=instance.break_time,
        max_spells=_limit(instance.max_spells),
        min_connection=instance.min_connection,
        unpaid_break=instance.unpaid_break,
        unit=unit,
        per_overtime=2 // unit,
        per_change=instance.change_cost // unit,
        counts_kinds=counts_kinds,
        per_driver=instance.driver_weight + normal_span,
        all_driving=int(lengths.sum()),
        most_in_duty=max(1, int((np.sort(lengths).cumsum() <= middle_span).sum())),
        fewest_of_kind=tuple(fewest for fewest, _ in limits),
        most_of_kind=tuple(most for _, most in limits),
    )


def part_of(table: Timetable, chosen: Any, kinds_elsewhere: Sequence[int]) -> Timetable:
    """The timetable of some pieces, in order, when the others are in duties of these types."""
    pieces = table.pieces[chosen]
    stays = np.isin(pieces["aboard"], chosen)
    for field in ("aboard", "after", "later", "reach"):
        pieces[field] = np.searchsorted(chosen, pieces[field])
    pieces["aboard"][~stays] = NONE

    def left(limits: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(max(0, n - kinds_elsewhere.count(kind)) for kind, n in enumerate(limits))

    rules = table.rules._replace(
        all_driving=int((pieces["end"] - pieces["start"]).sum()),
        fewest_of_kind=left(table.rules.fewest_of_kind),
        most_of_kind=left(table.rules.most_of_kind),
    )
    return Timetable(pieces, table.between, rules)


def most_surcharge(table: Timetable) -> int:
    """Of one duty."""
    rules = table.rules
    overtime = max(0, rules.middle_span - rules.normal_span)
    return overtime * rules.per_overtime + (rules.most_in_duty - 1) * rules.per_change


def solution_of(instance: BusDriver, table: Timetable, duties: Iterable[Sequence[int]]) -> Any:
    ids = [instance.pieces[row].id for row in table.pieces["row"].tolist()]
    return {"duties": [{"pieces": [ids[p] for p in duty]} for duty in sorted(map(list, duties))]}


def duties_of(instance: BusDriver, table: Timetable, solution: Any) -> list[list[int]]:
    index = {instance.pieces[row].id: i for i, row in enumerate(table.pieces["row"].tolist())}
    named = [duty["pieces"] for duty in solution["duties"] if duty["pieces"]]
    if sorted(itertools.chain(*named)) != sorted(index):
        raise tempra.InputError("the duties must hold each piece of the instance once.")
    return [sorted(index[name] for name in duty) for duty in named]


def padded(duties: Sequence[Sequence[int]], width: int) -> Any:
    """A row per duty, filled up with NONE."""
    rows = np.full((len(duties), width), NONE, np.int32)
    for row, duty in zip(rows, duties, strict=True):
        row[: len(duty)] = duty
    return rows


def unpadded(rows: Any) -> list[list[int]]:
    return [[piece for piece in row if piece != NONE] for row in rows.tolist()]


@tempra.kernel
def value_of(rules: Rules, drivers: int, surcharge: int) -> int:
    """The objective."""
    return drivers * rules.per_driver + rules.unit * surcharge - rules.all_driving


@tempra.kernel
def connects(table: Timetable, before: int, after: int) -> bool:
    pieces = table.pieces
    least = table.between["connection"][pieces["destination"][before], pieces["origin"][after]]
    gap = pieces["start"][after] - pieces["end"][before]
    is_in_reach = (gap >= least) & (pieces["crew"][before] == pieces["crew"][after])
    return is_in_reach | (pieces["aboard"][before] == after)


@tempra.kernel
def rest_between(table: Timetable, before: int, after: int) -> int:
    """The part of a gap that counts towards a break; under 0 if no place for one is in reach."""
    pieces = table.pieces
    detour = table.between["detour"][pieces["destination"][before], pieces["origin"][after]]
    return pieces["start"][after] - pieces["end"][before] - detour


@tempra.kernel
def unpaid_after(table: Timetable, before: int, after: int, unpaid: int) -> int:
    """A duty's unpaid minutes, with those between two more of its pieces."""
    rest, rules = rest_between(table, before, after), table.rules
    return min(unpaid + rest, rules.unpaid_break) if rest >= rules.break_time else unpaid


@tempra.kernel
def span_of(table: Timetable, first: int, last: int) -> int:
    pieces = table.pieces
    commute = table.between["commute"][pieces["destination"][last], pieces["origin"][first]]
    return pieces["end"][last] - pieces["start"][first] + commute


@tempra.kernel
def overtime_surcharge(rules: Rules, paid_span: int) -> int:
    return rules.per_overtime * max(0, paid_span - rules.normal_span)


@tempra.kernel
def is_middle(pieces: Any, first: int, last: int) -> bool:
    """Whether a duty with these ends is a middle duty, given a long gap."""
    return pieces["start"][first] < MIDDLE_STARTS_BEFORE and pieces["end"][last] > MIDDLE_ENDS_AFTER


@tempra.kernel
def extended(
    table: Timetable, last: int, piece: int, driving: int, unbroken: int, spells: int
) -> tuple[bool, int, int, int]:
    """Whether a duty's driving and spells allow one more piece, and what they then are."""
    pieces, rules = table.pieces, table.rules
    length = pieces["end"][piece] - pieces["start"][piece]
    if rest_between(table, last, piece) >= rules.break_time:
        unbroken = 0
    driving, unbroken = driving + length, unbroken + length
    if pieces["aboard"][last] != piece:
        spells += 1
    fits = driving <= rules.max_driving and unbroken <= rules.max_unbroken
    return fits and spells <= rules.max_spells, driving, unbroken, spells


@tempra.kernel(inline=False)
def assess(table: Timetable, duty: Any, begin: int, end: int) -> Assessment:
    """Of `duty[begin:end]`. A connection that cannot be made counts as NEVER minutes."""
    pieces, rules = table.pieces, table.rules
    first = last = duty[begin]
    began, ended = pieces["start"][first], pieces["end"][first]
    driving = unbroken = ended - began
    spells, longest_gap, unpaid, cut = 1, 0, 0, begin + 1
    excess = max(0, unbroken - rules.max_unbroken)
    for position in range(begin + 1, end):
        piece = duty[position]
        if not connects(table, last, piece):
            excess += NEVER
        fits, driving, unbroken, spells = extended(table, last, piece, driving, unbroken, spells)
        start, unpaid = pieces["start"][piece], unpaid_after(table, last, piece, unpaid)
        longest_gap = max(longest_gap, start - ended)
        last, ended = piece, pieces["end"][piece]
        excess += max(0, min(ended - start, unbroken - rules.max_unbroken))
        if fits and span_of(table, first, last) <= rules.max_span and excess == 0:
            cut = position + 1
    span = span_of(table, first, last)
    kind, longest = pieces["kind"][first], rules.max_span
    if longest_gap >= rules.middle_break and is_middle(pieces, first, last):
        kind, longest = MIDDLE, rules.middle_span
    excess += max(0, span - longest) + max(0, rules.min_span - span)
    excess += max(0, driving - rules.max_driving)
    excess += MINUTES_PER_SPELL * max(0, spells - rules.max_spells)
    surcharge = overtime_surcharge(rules, span - unpaid) + rules.per_change * (spells - 1)
    return Assessment(excess, surcharge, kind, cut)
