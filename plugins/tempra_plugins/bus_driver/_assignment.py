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
from tempra_plugins.bus_driver._model import KINDS, NONE, Rules, Timetable, assess, connects
from tempra_plugins.bus_driver._schema import BusDriver

_ENTRY = np.dtype(
    [
        ("drivers", np.int64),
        ("overtime", np.int64),
        ("excess", np.int64),
        ("illegal", np.int64),
        ("parts", np.int64),  # after cutting
        ("parts_overtime", np.int64),
        ("beyond_repair", np.int64),  # illegal even after cutting
        ("of_kind", np.int64, KINDS),
    ]
)
_SPARE = 2  # the row of `scratch` that no move uses


class Links(NamedTuple):
    """The two rows of a state, by piece."""

    duty: Any
    next: Any


class Prices(NamedTuple):
    aim: int  # the bound on the drivers: going below it can only break rules
    per_driver: int
    per_overtime: int
    per_excess: int
    per_illegal: int
    per_miscount: int


class Data(NamedTuple):
    table: Timetable
    prices: Prices
    ledger: Any  # an entry per first piece, and the sums in the last
    scratch: Any  # rows of pieces, each with its length in the last entry


def prepare(instance: BusDriver) -> Data:
    table = at.timetable(instance)
    count = len(table.pieces)
    per_driver = 4 * max(instance.longest_time, 60)
    prices = Prices(
        aim=fewest_drivers(table),
        per_driver=per_driver,
        per_overtime=2,
        per_excess=40,
        per_illegal=50,
        per_miscount=2 * per_driver,
    )
    return Data(table, prices, np.zeros(count + 1, _ENTRY), np.zeros((3, count + 1), np.int64))


def blank_state(table: Timetable) -> Any:
    return np.full((len(Links._fields), len(table.pieces)), NONE, np.int64)


@tempra.kernel
def links_of(state: Any) -> Links:
    return Links(state[0], state[1])


@tempra.kernel
def miscount(rules: Rules, kind: int, count: int) -> int:
    """How many duties of a type are missing or too many."""
    return max(0, rules.fewest_of_kind[kind] - count, count - rules.most_of_kind[kind])


@tempra.kernel
def duty_price(prices: Prices, excess: int, overtime: int) -> int:
    penalty = prices.per_illegal + prices.per_excess * excess if excess > 0 else 0
    return prices.per_overtime * overtime + penalty


@tempra.kernel
def drivers_price(prices: Prices, drivers: int) -> int:
    return prices.per_driver * abs(drivers - prices.aim)


@tempra.kernel
def _gather(links: Links, first: int, row: Any) -> int:
    count, piece = 0, first
    while piece != NONE:
        row[count] = piece
        count, piece = count + 1, links.next[piece]
    return count


@tempra.kernel
def _add(total: Any, entry: Any, sign: int) -> None:
    total["drivers"] += sign * entry["drivers"]
    total["overtime"] += sign * entry["overtime"]
    total["excess"] += sign * entry["excess"]
    total["illegal"] += sign * entry["illegal"]
    total["parts"] += sign * entry["parts"]
    total["parts_overtime"] += sign * entry["parts_overtime"]
    total["beyond_repair"] += sign * entry["beyond_repair"]
    totals, counts = total["of_kind"], entry["of_kind"]
    for kind in range(KINDS):
        totals[kind] += sign * counts[kind]


@tempra.kernel
def _clear(entry: Any) -> None:
    entry["drivers"] = entry["overtime"] = entry["excess"] = entry["illegal"] = 0
    entry["parts"] = entry["parts_overtime"] = entry["beyond_repair"] = 0
    counts = entry["of_kind"]
    for kind in range(KINDS):
        counts[kind] = 0


@tempra.kernel(inline=False)
def book(data: Data, duty: Any, count: int) -> None:
    """Enter a duty in the ledger, where its entry is empty."""
    table, entry = data.table, data.ledger[duty[0]]
    excess, overtime, kind, cut = assess(table, duty, at.ZERO, count)
    entry["drivers"] = entry["of_kind"][kind] = 1
    entry["overtime"], entry["excess"] = overtime, excess
    if excess == 0:
        entry["parts"], entry["parts_overtime"] = 1, overtime
    else:
        entry["illegal"], entry["beyond_repair"] = 1, int(table.rules.counts_kinds)
        begin = at.ZERO
        while begin < count and not entry["beyond_repair"]:
            if begin:
                cut = assess(table, duty, begin, count).cut
            part = assess(table, duty, begin, cut)
            entry["parts"] += 1
            entry["parts_overtime"] += part.overtime
            entry["beyond_repair"] = min(part.excess, 1)
            begin = cut
    _add(data.ledger[-1], entry, 1)


@tempra.kernel
def unbook(ledger: Any, first: int) -> None:
    _add(ledger[-1], ledger[first], -1)
    _clear(ledger[first])


@tempra.kernel(inline=False)
def refresh(data: Data, state: Any) -> None:
    links, row = links_of(state), data.scratch[_SPARE]
    for index in range(len(data.ledger)):
        _clear(data.ledger[index])
    for piece in range(len(links.duty)):
        if links.duty[piece] == piece:
            book(data, row, _gather(links, piece, row))


@tempra.kernel
def objective(data: Data, state: Any) -> float:
    total, rules = data.ledger[-1], data.table.rules
    faults = total["beyond_repair"]
    if rules.counts_kinds:
        for kind in range(KINDS):
            faults += miscount(rules, kind, total["of_kind"][kind])
    if faults:
        return tempra.INFEASIBLE
    return float(at.value_of(rules, total["parts"], total["parts_overtime"]))


@tempra.kernel(inline=False)
def guide(data: Data, state: Any) -> float:
    links, row, prices = links_of(state), data.scratch[_SPARE], data.prices
    total = drivers = 0
    for wanted in range(KINDS if data.table.rules.counts_kinds else 1):
        total_of_duties = drivers = of_kind = 0
        for piece in range(len(links.duty)):
            if links.duty[piece] == piece:
                count = _gather(links, piece, row)
                excess, overtime, kind, _ = assess(data.table, row, at.ZERO, count)
                if excess >= at.NEVER:
                    return tempra.INFEASIBLE
                total_of_duties += duty_price(prices, excess, overtime)
                drivers += 1
                of_kind += kind == wanted
        total += prices.per_miscount * miscount(data.table.rules, wanted, of_kind)
    return float(total + total_of_duties + drivers_price(prices, drivers))


_OPEN_DUTY = np.dtype(
    [(field, np.int64) for field in ("first", "last", "driving", "unbroken", "spells")]
)


@tempra.kernel
def _sweep(table: Timetable, wanted: Any, noise: Any, state: Any, duties: Any) -> None:
    """Give each piece in turn to the duty that has waited least, or to its `wanted` predecessor."""
    pieces, links = table.pieces, links_of(state)
    opened = oldest = 0
    for piece in range(len(pieces)):
        while oldest < opened and pieces[duties[oldest]["first"]]["reach"] <= piece:
            oldest += 1
        start, end = pieces[piece]["start"], pieces[piece]["end"]
        chosen, least_wait = NONE, np.inf
        for index in range(oldest, opened):
            duty = duties[index]
            last = duty["last"]
            wait = (start - pieces[last]["end"]) * noise[last]
            if wanted[last] != NONE:
                wait = -1.0 if wanted[last] == piece else wait + at.NEVER
            if (
                wait < least_wait
                and end - pieces[duty["first"]]["start"] <= table.rules.max_span
                and connects(table, last, piece)
                and _with_piece(table, duty, piece)[0]
            ):
                chosen, least_wait = index, wait
        duty = duties[opened if chosen == NONE else chosen]
        if chosen == NONE:
            opened += 1
            duty["first"], duty["spells"] = piece, 1
            duty["driving"] = duty["unbroken"] = end - start
        else:
            _, duty["driving"], duty["unbroken"], duty["spells"] = _with_piece(table, duty, piece)
            links.next[duty["last"]] = piece
        links.duty[piece], duty["last"] = duty["first"], piece


@tempra.kernel
def _with_piece(table: Timetable, duty: Any, piece: int) -> tuple[bool, int, int, int]:
    last = duty["last"]
    return at.extended(table, last, piece, duty["driving"], duty["unbroken"], duty["spells"])


def swept(table: Timetable, wanted: Any, noise: Any) -> Any:
    state = blank_state(table)
    arguments = (table, wanted, noise, state, np.zeros(len(table.pieces), _OPEN_DUTY))
    toolkit.compiled(_sweep, *arguments)(*arguments)
    return state


def greedy(instance: BusDriver, data: Data, rng: Any) -> Any:
    count = len(data.table.pieces)
    return swept(data.table, np.full(count, NONE, np.int64), np.ones(count))


def _create(instance: BusDriver, data: Data, rng: Any) -> Any:
    count = len(data.table.pieces)
    return swept(data.table, np.full(count, NONE, np.int64), rng.exponential(size=count))


def _crossover(data: Data, child: Any, first: Any, second: Any, rng: Any) -> None:
    """Half of the first parent's duties, and the second's connections where they still fit."""
    count = len(data.table.pieces)
    one, other = links_of(first), links_of(second)
    inherited = (rng.random(count) < 0.5)[one.duty]
    others = np.where(inherited[other.next], NONE, other.next)
    child[...] = swept(data.table, np.where(inherited, one.next, others), np.ones(count))


def state_of(table: Timetable, duties: Iterable[Sequence[int]]) -> Any:
    """A duty is cut in two where a connection cannot be made."""
    state = blank_state(table)
    links = links_of(state)
    for duty in duties:
        last = NONE
        for piece in duty:
            links.duty[piece] = piece
            if last != NONE and connects(table, last, piece):
                links.duty[piece], links.next[last] = links.duty[last], piece
            last = piece
    return state


def duties_in(table: Timetable, state: Any) -> list[list[int]]:
    """The duties of the schedule that a state stands for."""
    whole: dict[int, list[int]] = {}
    for piece, first in enumerate(links_of(state).duty.tolist()):
        whole.setdefault(first, []).append(piece)
    duties = []
    for duty in whole.values():
        begin, is_legal = 0, assess(table, duty, 0, len(duty)).excess == 0
        while begin < len(duty):
            cut = len(duty) if is_legal else assess(table, duty, begin, len(duty)).cut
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
