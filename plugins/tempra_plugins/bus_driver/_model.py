"""The instance as arrays, with the pieces in order of start, and the rules as kernels.

Idle time is what a duty's driving leaves of its paid time, so a schedule that holds each piece
once costs drivers * (normal time - signing) + 2 * overtime - all driving. The searches therefore
count only drivers and overtime.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.bus_driver._schema import (
    DUTY_TYPES,
    MIDDLE_ENDS_AFTER,
    MIDDLE_STARTS_BEFORE,
    TYPE_STARTS,
    BusDriver,
)
from tempra_plugins.bus_driver._times import DAY

NONE = -1
NEVER = 10**6
ZERO: Any = np.int64(0)  # for a plain 0, numba would compile the function it is passed to again
KINDS = len(DUTY_TYPES)
MIDDLE = DUTY_TYPES.index("middle")
MINUTES_PER_SPELL = 30  # what one spell too many counts as, beside minutes over a limit

# Columns of `pieces`. ABOARD is the vehicle's next piece. Only pieces from AFTER on can follow this
# one, from LATER on after a middle duty's gap. A duty that starts with it holds none from REACH on,
# and KIND is that duty's type. ROW is its place in the instance.
START, END, ORIGIN, DESTINATION, ABOARD, AFTER, LATER, REACH, KIND, ROW = range(10)

# Entries of `rules`. A span runs from the first start to the last end, without signing.
NORMAL_SPAN, MIN_SPAN, MAX_SPAN, MIDDLE_SPAN, MIDDLE_BREAK = range(5)
MAX_DRIVING, MAX_UNBROKEN, BREAK, MAX_SPELLS = range(5, 9)
MIN_CONNECTION, COUNTS_KINDS, PER_DRIVER, ALL_DRIVING, MOST_IN_DUTY = range(9, 14)
FEWEST_OF_KIND = 14
MOST_OF_KIND = FEWEST_OF_KIND + KINDS


class Timetable(NamedTuple):
    pieces: Any
    connection: Any  # the least gap, by the places of arrival and departure; 0 is "not stated"
    rules: Any


def timetable(instance: BusDriver) -> Timetable:
    place = {name: number for number, name in enumerate(instance.places, 1)}
    ordered = sorted(enumerate(instance.pieces), key=lambda row: (row[1].start, row[1].end))
    pieces = np.full((len(ordered), ROW + 1), NONE, np.int64)
    pieces[:, [START, END, ORIGIN, DESTINATION, ROW]] = np.reshape(
        [
            (p.start, p.end, place.get(p.origin or "", 0), place.get(p.to or "", 0), row)
            for row, p in ordered
        ],
        (-1, 5),
    )
    start, end = pieces[:, START], pieces[:, END]
    last_on: dict[str, int] = {}
    for index, (_, piece) in enumerate(ordered):
        if piece.vehicle:
            before = last_on.get(piece.vehicle)
            if before is not None and end[before] <= piece.start:
                pieces[before, ABOARD] = index
            last_on[piece.vehicle] = index
    rules = _rules(instance, end - start)
    pieces[:, AFTER] = np.searchsorted(start, free_at(pieces, rules))
    pieces[:, LATER] = np.searchsorted(start, end + rules[MIDDLE_BREAK])
    pieces[:, REACH] = np.searchsorted(start, start + max(rules[MIDDLE_SPAN], 1))
    pieces[:, KIND] = (np.searchsorted(TYPE_STARTS, start % DAY, "right") - 1) % len(TYPE_STARTS)
    return Timetable(pieces, _connections(instance, place), rules)


def free_at(pieces: Any, rules: Any) -> Any:
    """The earliest time at which each piece's driver can start another."""
    stays = np.where(pieces[:, ABOARD] == NONE, NEVER, pieces[pieces[:, ABOARD], START])
    return np.minimum(pieces[:, END] + rules[MIN_CONNECTION], stays)


def _limit(value: int | None) -> int:
    return NEVER if value is None else value


def _connections(instance: BusDriver, place: dict[str, int]) -> Any:
    travel = np.full((len(place) + 1,) * 2, _limit(instance.travel_time), np.int64)
    travel[0] = travel[:, 0] = 0
    np.fill_diagonal(travel, 0)
    rows = [
        (place[row.origin], place[row.to], row.minutes)
        for row in instance.travel
        if row.origin in place and row.to in place
    ]
    origins, destinations, times = np.array(rows, np.int64).reshape(-1, 3).T
    travel[destinations, origins] = times
    travel[origins, destinations] = times
    return np.maximum(travel, instance.min_connection)


def _rules(instance: BusDriver, lengths: Any) -> Any:
    signing = instance.sign_on + instance.sign_off
    limits = [instance.type_limits(name) for name in DUTY_TYPES]
    counts_kinds = any(fewest or most < len(lengths) for fewest, most in limits)
    middle_matters = counts_kinds or instance.longest_time > instance.max_time
    rules = np.zeros(MOST_OF_KIND + KINDS, np.int64)
    rules[NORMAL_SPAN] = instance.normal_time - signing
    rules[MIN_SPAN] = instance.min_time - signing
    rules[MAX_SPAN] = instance.max_time - signing
    rules[MIDDLE_SPAN] = instance.longest_time - signing
    rules[MIDDLE_BREAK] = instance.middle_break if middle_matters else NEVER
    rules[MAX_DRIVING] = _limit(instance.max_driving)
    rules[MAX_UNBROKEN] = _limit(instance.max_driving_without_break)
    rules[BREAK] = instance.break_time
    rules[MAX_SPELLS] = _limit(instance.max_spells)
    rules[MIN_CONNECTION] = instance.min_connection
    rules[COUNTS_KINDS] = counts_kinds
    rules[PER_DRIVER] = instance.driver_weight + rules[NORMAL_SPAN]
    rules[ALL_DRIVING] = lengths.sum()
    rules[MOST_IN_DUTY] = max(1, (np.sort(lengths).cumsum() <= rules[MIDDLE_SPAN]).sum())
    rules[FEWEST_OF_KIND:] = np.transpose(limits).ravel()
    return rules


def part_of(table: Timetable, chosen: Any, kinds_elsewhere: Any) -> Timetable:
    """The timetable of some pieces, in order, when the others are in duties of these types."""
    pieces, rules = table.pieces[chosen], table.rules.copy()
    stays = np.isin(pieces[:, ABOARD], chosen)
    for column in (ABOARD, AFTER, LATER, REACH):
        pieces[:, column] = np.searchsorted(chosen, pieces[:, column])
    pieces[~stays, ABOARD] = NONE
    rules[ALL_DRIVING] = (pieces[:, END] - pieces[:, START]).sum()
    taken = np.tile(np.bincount(kinds_elsewhere, minlength=KINDS), 2)
    rules[FEWEST_OF_KIND:] = np.maximum(0, rules[FEWEST_OF_KIND:] - taken)
    return Timetable(pieces, table.connection, rules)


def most_overtime(table: Timetable) -> int:
    """Of one duty."""
    return max(0, int(table.rules[MIDDLE_SPAN] - table.rules[NORMAL_SPAN]))


def solution_of(instance: BusDriver, table: Timetable, duties: Iterable[Sequence[int]]) -> Any:
    ids = [instance.pieces[row].id for row in table.pieces[:, ROW].tolist()]
    return {"duties": [{"pieces": [ids[p] for p in duty]} for duty in sorted(map(list, duties))]}


def duties_of(instance: BusDriver, table: Timetable, solution: Any) -> list[list[int]]:
    index = {instance.pieces[row].id: i for i, row in enumerate(table.pieces[:, ROW].tolist())}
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
def value_of(rules: Any, drivers: int, overtime: int) -> int:
    """The objective."""
    return drivers * rules[PER_DRIVER] + 2 * overtime - rules[ALL_DRIVING]


@tempra.kernel
def connects(table: Timetable, before: int, after: int) -> bool:
    pieces = table.pieces
    least = table.connection[pieces[before, DESTINATION], pieces[after, ORIGIN]]
    return pieces[after, START] - pieces[before, END] >= least or pieces[before, ABOARD] == after


@tempra.kernel
def is_middle(pieces: Any, first: int, last: int) -> bool:
    """Whether a duty with these ends is a middle duty, given a long gap."""
    return pieces[first, START] < MIDDLE_STARTS_BEFORE and pieces[last, END] > MIDDLE_ENDS_AFTER


@tempra.kernel
def extended(
    table: Timetable, last: int, piece: int, driving: int, unbroken: int, spells: int
) -> tuple[bool, int, int, int]:
    """Whether a duty's driving and spells allow one more piece, and what they then are."""
    pieces, rules = table.pieces, table.rules
    length = pieces[piece, END] - pieces[piece, START]
    if pieces[piece, START] - pieces[last, END] >= rules[BREAK]:
        unbroken = 0
    driving, unbroken = driving + length, unbroken + length
    if pieces[last, ABOARD] != piece:
        spells += 1
    fits = driving <= rules[MAX_DRIVING] and unbroken <= rules[MAX_UNBROKEN]
    return fits and spells <= rules[MAX_SPELLS], driving, unbroken, spells


@tempra.kernel(inline=False)
def assess(table: Timetable, duty: Any, begin: int, end: int) -> tuple[int, int, int, int]:
    """Of `duty[begin:end]`: the minutes by which it breaks rules, its overtime, its type, and
    where the longest first part ends that is within the upper limits.

    A connection that cannot be made counts as NEVER minutes.
    """
    pieces, rules = table.pieces, table.rules
    first = last = duty[begin]
    driving = unbroken = pieces[first, END] - pieces[first, START]
    spells, longest_gap, cut = 1, 0, begin + 1
    excess = max(0, unbroken - rules[MAX_UNBROKEN])
    for position in range(begin + 1, end):
        piece = duty[position]
        if not connects(table, last, piece):
            excess += NEVER
        fits, driving, unbroken, spells = extended(table, last, piece, driving, unbroken, spells)
        length = pieces[piece, END] - pieces[piece, START]
        excess += max(0, min(length, unbroken - rules[MAX_UNBROKEN]))
        in_time = pieces[piece, END] - pieces[first, START] <= rules[MAX_SPAN]
        if fits and in_time and excess == 0:
            cut = position + 1
        longest_gap = max(longest_gap, pieces[piece, START] - pieces[last, END])
        last = piece
    span = pieces[last, END] - pieces[first, START]
    kind, longest = pieces[first, KIND], rules[MAX_SPAN]
    if longest_gap >= rules[MIDDLE_BREAK] and is_middle(pieces, first, last):
        kind, longest = MIDDLE, rules[MIDDLE_SPAN]
    excess += max(0, span - longest) + max(0, rules[MIN_SPAN] - span)
    excess += max(0, driving - rules[MAX_DRIVING])
    excess += MINUTES_PER_SPELL * max(0, spells - rules[MAX_SPELLS])
    return excess, max(0, span - rules[NORMAL_SPAN]), kind, cut
