"""The data, the objective, and the guide that a search walks on.

A state gives each piece its duty, named by the duty's first piece, and its successor in that duty.
Every connection in a state can be made. The other rules may be broken: the guide charges for that,
and the schedule that a state stands for has its overlong duties cut into legal ones.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._bounds import fewest_drivers
from tempra_plugins.bus_driver._ledger import ENTRY, book, clear
from tempra_plugins.bus_driver._schema import BusDriver
from tempra_plugins.bus_driver._timetable import KINDS, NONE, Rules, Timetable, assess

_SPARE = 2  # the row of `scratch` that no move uses


class Links(NamedTuple):
    """The two rows of a state, by piece."""

    duty: Any
    next: Any


class Prices(NamedTuple):
    aim: int  # the bound on the drivers: going below it can only break rules
    per_driver: int
    per_surcharge: int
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
    per_driver = 4 * max(instance.longest_time, 60) + 2 * instance.change_cost
    prices = Prices(
        aim=fewest_drivers(table),
        per_driver=per_driver,
        per_surcharge=table.rules.unit,
        per_excess=40,
        per_illegal=50,
        per_miscount=2 * per_driver,
    )
    return Data(table, prices, np.zeros(count + 1, ENTRY), np.zeros((3, count + 1), np.int64))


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
def duty_price(prices: Prices, excess: int, surcharge: int) -> int:
    penalty = prices.per_illegal + prices.per_excess * excess if excess > 0 else 0
    return prices.per_surcharge * surcharge + penalty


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


@tempra.kernel(inline=False)
def refresh(data: Data, state: Any) -> None:
    links, row = links_of(state), data.scratch[_SPARE]
    for index in range(len(data.ledger)):
        clear(data.ledger[index])
    for piece in range(len(links.duty)):
        if links.duty[piece] == piece:
            book(data.table, data.ledger, row, _gather(links, piece, row))


@tempra.kernel
def objective(data: Data, state: Any) -> float:
    total, rules = data.ledger[-1], data.table.rules
    faults = total["beyond_repair"]
    if rules.counts_kinds:
        for kind in range(KINDS):
            faults += miscount(rules, kind, total["of_kind"][kind])
    if faults:
        return tempra.INFEASIBLE
    return float(at.value_of(rules, total["parts"], total["parts_surcharge"]))


@tempra.kernel(inline=False)
def guide(data: Data, state: Any) -> float:
    links, row, prices = links_of(state), data.scratch[_SPARE], data.prices
    total = drivers = 0
    for wanted in range(KINDS if data.table.rules.counts_kinds else 1):
        total_of_duties = drivers = of_kind = 0
        for piece in range(len(links.duty)):
            if links.duty[piece] == piece:
                count = _gather(links, piece, row)
                excess, surcharge, kind, _ = assess(data.table, row, at.ZERO, count)
                if excess >= at.NEVER:
                    return tempra.INFEASIBLE
                total_of_duties += duty_price(prices, excess, surcharge)
                drivers += 1
                of_kind += kind == wanted
        total += prices.per_miscount * miscount(data.table.rules, wanted, of_kind)
    return float(total + total_of_duties + drivers_price(prices, drivers))
