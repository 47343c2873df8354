"""Lower bounds on the number of drivers that need no linear program."""

import math
from typing import Any

import numpy as np

from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._schema import BusDriver


def expected_drivers(instance: BusDriver) -> int:
    """The paper's N_E: all the driving, over the most working time."""
    driving = sum(piece.end - piece.start for piece in instance.pieces)
    return math.ceil(driving / max(instance.longest_time, 1))


def _crews(table: at.Timetable) -> list[Any]:
    """The pieces of each agency and mode, which share no driver with the others."""
    crew = table.pieces["crew"]
    return [np.flatnonzero(crew == one) for one in np.unique(crew)]


def _under_way_apart(start: Any, free: Any, apart: int) -> Any:
    """A mask of the most pieces that are under way at some moments this far apart."""
    minutes = np.arange(free.max())
    under_way = np.searchsorted(start, minutes, "right")
    under_way -= np.searchsorted(np.sort(free), minutes, "right")
    most_from = np.zeros(len(minutes) + apart + 1, np.int64)
    for high in range(len(minutes), 0, -apart):
        low = max(0, high - apart)
        counting_it = under_way[low:high] + most_from[low + apart : high + apart]
        most_from[low:high] = np.maximum.accumulate(counting_it[::-1])[::-1].clip(most_from[high])
    chosen, minute = np.zeros(len(start), bool), 0
    while most_from[minute]:
        minute += int(np.argmax(most_from[minute:] < most_from[minute])) - 1
        chosen |= (start <= minute) & (minute < free)
        minute += apart
    return chosen


def peak_pieces(table: at.Timetable) -> Any:
    """A mask of pieces of which no duty holds two: those under way at moments a duty apart."""
    start, free = table.pieces["start"], at.free_at(table.pieces, table.rules)
    apart = max(1, table.rules.middle_span + table.rules.min_connection)
    chosen = np.zeros(len(start), bool)
    for crew in _crews(table):
        chosen[crew] = _under_way_apart(start[crew], free[crew], apart)
    return chosen


def fewest_drivers(table: at.Timetable) -> int:
    rules, at_peaks = table.rules, peak_pieces(table)
    lengths = table.pieces["end"] - table.pieces["start"]
    most_driving = max(1, min(rules.middle_span, rules.max_driving))
    by_crew = (
        max(math.ceil(lengths[crew].sum() / most_driving), int(at_peaks[crew].sum()))
        for crew in _crews(table)
    )
    return max(sum(by_crew), sum(rules.fewest_of_kind))


def least_value(table: at.Timetable, drivers: int, surcharge: int = 0) -> int:
    """The objective's bound, from those on the drivers and on the surcharge with that many."""
    rules = table.rules
    unavoidable = rules.per_overtime * (rules.all_driving - drivers * rules.normal_span)
    return int(at.value_of(rules, drivers, max(surcharge, unavoidable)))
