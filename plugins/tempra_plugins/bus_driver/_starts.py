"""States made in one sweep through the timetable."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._model import Data, blank_state, links_of
from tempra_plugins.bus_driver._schema import BusDriver
from tempra_plugins.bus_driver._timetable import NONE, Timetable, connects

_OPEN_DUTY = np.dtype(
    [(field, np.int64) for field in ("first", "last", "driving", "unbroken", "spells")]
)


@tempra.kernel
def _sweep(table: Timetable, wanted: Any, noise: Any, state: Any, duties: Any) -> None:
    """Give each piece in turn to the duty that has waited least, or to its `wanted` predecessor."""
    pieces, links = table.pieces, links_of(state)
    opened = oldest = 0
    for piece in range(len(pieces)):
        while oldest < opened and pieces["reach"][duties["first"][oldest]] <= piece:
            oldest += 1
        start, end = pieces["start"][piece], pieces["end"][piece]
        chosen, least_wait = NONE, np.inf
        for index in range(oldest, opened):
            duty = duties[index]
            last = duty["last"]
            wait = (start - pieces["end"][last]) * noise[last]
            if wanted[last] != NONE:
                wait = -1.0 if wanted[last] == piece else wait + at.NEVER
            if (
                wait < least_wait
                and _may_end(table, duty["first"], piece)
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
def _may_end(table: Timetable, first: int, last: int) -> bool:
    """With no way home from here, the duty may still go on to a place that has one."""
    span = table.pieces["end"][last] - table.pieces["start"][first]
    commute = at.span_of(table, first, last) - span
    return span + (0 if commute > table.rules.middle_span else commute) <= table.rules.max_span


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
