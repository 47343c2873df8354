"""The duty-assignment representation: states made, crossed, written and read back."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._model import Data, blank_state, links_of
from tempra_plugins.bus_driver._schema import BusDriver
from tempra_plugins.bus_driver._starts import swept
from tempra_plugins.bus_driver._timetable import NONE, Timetable, assess, connects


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
