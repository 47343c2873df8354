"""The duty-assignment representation, its objective and its guide.

A state gives each piece its duty, named by the duty's first piece, and its successor in that duty.
Every connection in a state can be made. The other rules may be broken: the guide charges for that,
and the schedule that a state stands for has its overlong duties cut into legal ones.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _model as at
from tempra_plugins.bus_driver._bounds import fewest_drivers
from tempra_plugins.bus_driver._model import END, KINDS, NONE, START, Timetable, assess, connects
from tempra_plugins.bus_driver._schema import BusDriver

DUTY, NEXT = 0, 1

# Columns of `ledger`, which has a row per first piece and the sums in its last. PARTS and
# PARTS_OVERTIME describe a duty after cutting; BEYOND_REPAIR marks one that stays illegal.
DRIVERS, OVERTIME, EXCESS, ILLEGAL, PARTS, PARTS_OVERTIME, BEYOND_REPAIR, OF_KIND = range(8)
COLUMNS = OF_KIND + KINDS

# Entries of `prices`. AIM is the bound on the drivers: going below it can only break rules.
AIM, PER_DRIVER, PER_OVERTIME, PER_EXCESS, PER_ILLEGAL, PER_MISCOUNT = range(6)

_SPARE = 2  # the row of `scratch` that no move uses


class Data(NamedTuple):
    table: Timetable
    prices: Any
    ledger: Any
    scratch: Any  # rows of pieces, each with its length in the last entry


def prepare(instance: BusDriver) -> Data:
    table = at.timetable(instance)
    count = len(table.pieces)
    per_driver = 4 * max(instance.longest_time, 60)
    prices = [fewest_drivers(table), per_driver, 2, 40, 50, 2 * per_driver]
    ledger, scratch = np.zeros((count + 1, COLUMNS), np.int64), np.zeros((3, count + 1), np.int64)
    return Data(table, np.array(prices, np.int64), ledger, scratch)


@tempra.kernel
def miscount(rules: Any, kind: int, count: int) -> int:
    """How many duties of a type are missing or too many."""
    return max(0, rules[at.FEWEST_OF_KIND + kind] - count, count - rules[at.MOST_OF_KIND + kind])


@tempra.kernel
def duty_price(prices: Any, excess: int, overtime: int) -> int:
    penalty = prices[PER_ILLEGAL] + prices[PER_EXCESS] * excess if excess > 0 else 0
    return prices[PER_OVERTIME] * overtime + penalty


@tempra.kernel
def drivers_price(prices: Any, drivers: int) -> int:
    return prices[PER_DRIVER] * abs(drivers - prices[AIM])


@tempra.kernel
def _gather(state: Any, first: int, row: Any) -> int:
    count, piece = 0, first
    while piece != NONE:
        row[count] = piece
        count, piece = count + 1, state[NEXT, piece]
    return count


@tempra.kernel(inline=False)
def book(data: Data, duty: Any, count: int) -> None:
    """Enter a duty in the ledger, where its row is empty."""
    table, ledger, first = data.table, data.ledger, duty[0]
    excess, overtime, kind, cut = assess(table, duty, at.ZERO, count)
    ledger[first, DRIVERS] = ledger[first, OF_KIND + kind] = 1
    ledger[first, OVERTIME], ledger[first, EXCESS] = overtime, excess
    if excess == 0:
        ledger[first, PARTS], ledger[first, PARTS_OVERTIME] = 1, overtime
    else:
        ledger[first, ILLEGAL] = 1
        ledger[first, BEYOND_REPAIR] = table.rules[at.COUNTS_KINDS]
        begin = at.ZERO
        while begin < count and not ledger[first, BEYOND_REPAIR]:
            if begin:
                cut = assess(table, duty, begin, count)[3]
            excess, overtime, _, _ = assess(table, duty, begin, cut)
            ledger[first, PARTS] += 1
            ledger[first, PARTS_OVERTIME] += overtime
            ledger[first, BEYOND_REPAIR] = min(excess, 1)
            begin = cut
    for column in range(COLUMNS):
        ledger[-1, column] += ledger[first, column]


@tempra.kernel
def unbook(ledger: Any, first: int) -> None:
    for column in range(COLUMNS):
        ledger[-1, column] -= ledger[first, column]
        ledger[first, column] = 0


@tempra.kernel(inline=False)
def refresh(data: Data, state: Any) -> None:
    row = data.scratch[_SPARE]
    for piece in range(state.shape[1]):
        unbook(data.ledger, piece)
    for column in range(COLUMNS):
        data.ledger[-1, column] = 0
    for piece in range(state.shape[1]):
        if state[DUTY, piece] == piece:
            book(data, row, _gather(state, piece, row))


@tempra.kernel
def objective(data: Data, state: Any) -> float:
    ledger, rules = data.ledger, data.table.rules
    faults = ledger[-1, BEYOND_REPAIR]
    if rules[at.COUNTS_KINDS]:
        for kind in range(KINDS):
            faults += miscount(rules, kind, ledger[-1, OF_KIND + kind])
    if faults:
        return tempra.INFEASIBLE
    return float(at.value_of(rules, ledger[-1, PARTS], ledger[-1, PARTS_OVERTIME]))


@tempra.kernel(inline=False)
def guide(data: Data, state: Any) -> float:
    row, prices = data.scratch[_SPARE], data.prices
    total = drivers = 0
    for wanted in range(KINDS if data.table.rules[at.COUNTS_KINDS] else 1):
        total_of_duties = drivers = of_kind = 0
        for piece in range(state.shape[1]):
            if state[DUTY, piece] == piece:
                count = _gather(state, piece, row)
                excess, overtime, kind, _ = assess(data.table, row, at.ZERO, count)
                if excess >= at.NEVER:
                    return tempra.INFEASIBLE
                total_of_duties += duty_price(prices, excess, overtime)
                drivers += 1
                of_kind += kind == wanted
        total += prices[PER_MISCOUNT] * miscount(data.table.rules, wanted, of_kind)
    return float(total + total_of_duties + drivers_price(prices, drivers))


@tempra.kernel
def _sweep(table: Timetable, wanted: Any, noise: Any, state: Any, work: Any) -> None:
    """Give each piece in turn to the duty that has waited least, or to its `wanted` predecessor."""
    pieces = table.pieces
    opened = oldest = 0
    for piece in range(len(pieces)):
        while oldest < opened and pieces[work[oldest, 0], at.REACH] <= piece:
            oldest += 1
        chosen, least_wait = NONE, np.inf
        for duty in range(oldest, opened):
            first, last, driving, unbroken, spells = work[duty]
            wait = (pieces[piece, START] - pieces[last, END]) * noise[last]
            if wanted[last] != NONE:
                wait = -1.0 if wanted[last] == piece else wait + at.NEVER
            if (
                wait < least_wait
                and pieces[piece, END] - pieces[first, START] <= table.rules[at.MAX_SPAN]
                and connects(table, last, piece)
                and at.extended(table, last, piece, driving, unbroken, spells)[0]
            ):
                chosen, least_wait = duty, wait
        if chosen == NONE:
            chosen, opened = opened, opened + 1
            first, spells = piece, 1
            driving = unbroken = pieces[piece, END] - pieces[piece, START]
        else:
            first, last, driving, unbroken, spells = work[chosen]
            _, driving, unbroken, spells = at.extended(
                table, last, piece, driving, unbroken, spells
            )
            state[NEXT, last] = piece
        state[DUTY, piece] = first
        for column, value in enumerate((first, piece, driving, unbroken, spells)):
            work[chosen, column] = value


def _swept(table: Timetable, wanted: Any, noise: Any) -> Any:
    count = len(table.pieces)
    state = np.full((2, count), NONE, np.int64)
    arguments = (table, wanted, noise, state, np.zeros((count, 5), np.int64))
    toolkit.compiled(_sweep, *arguments)(*arguments)
    return state


def greedy(instance: BusDriver, data: Data, rng: Any) -> Any:
    count = len(data.table.pieces)
    return _swept(data.table, np.full(count, NONE, np.int64), np.ones(count))


def _create(instance: BusDriver, data: Data, rng: Any) -> Any:
    count = len(data.table.pieces)
    return _swept(data.table, np.full(count, NONE, np.int64), rng.exponential(size=count))


def _crossover(data: Data, child: Any, first: Any, second: Any, rng: Any) -> None:
    """Half of the first parent's duties, and the second's connections where they still fit."""
    count = len(data.table.pieces)
    inherited = (rng.random(count) < 0.5)[first[DUTY]]
    others = np.where(inherited[second[NEXT]], NONE, second[NEXT])
    child[...] = _swept(data.table, np.where(inherited, first[NEXT], others), np.ones(count))


def state_of(table: Timetable, duties: Iterable[Sequence[int]]) -> Any:
    """A duty is cut in two where a connection cannot be made."""
    state = np.full((2, len(table.pieces)), NONE, np.int64)
    for duty in duties:
        last = NONE
        for piece in duty:
            state[DUTY, piece] = piece
            if last != NONE and connects(table, last, piece):
                state[DUTY, piece], state[NEXT, last] = state[DUTY, last], piece
            last = piece
    return state


def duties_in(table: Timetable, state: Any) -> list[list[int]]:
    """The duties of the schedule that a state stands for."""
    whole: dict[int, list[int]] = {}
    for piece, first in enumerate(state[DUTY].tolist()):
        whole.setdefault(first, []).append(piece)
    duties = []
    for duty in whole.values():
        begin, is_legal = 0, assess(table, duty, 0, len(duty))[0] == 0
        while begin < len(duty):
            cut = len(duty) if is_legal else assess(table, duty, begin, len(duty))[3]
            duties.append(duty[begin:cut])
            begin = cut
    return duties


def _write(instance: BusDriver, data: Data, state: Any) -> Any:
    return at.solution_of(instance, data.table, duties_in(data.table, state))


def _read(instance: BusDriver, data: Data, solution: Any) -> Any:
    return state_of(data.table, at.duties_of(instance, data.table, solution))


DUTY_ASSIGNMENT = tempra.Representation(
    "duty-assignment",
    _create,
    _write,
    _read,
    help="Each piece of work belongs to one duty.",
    neighbourhoods=("move-piece", "swap-pieces", "swap-tails"),
    crossover=_crossover,
)
