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


def peak_pieces(table: at.Timetable) -> Any:
    """A mask of pieces of which no duty holds two: those under way at moments a duty apart."""
    start, free = table.pieces["start"], at.free_at(table.pieces, table.rules)
    apart = max(1, table.rules.middle_span + table.rules.min_connection)
    minutes = np.arange(free.max(initial=0))
    under_way = np.searchsorted(start, minutes, "right")
    under_way -= np.searchsorted(np.sort(free), minutes, "right")
    most_from = np.zeros(len(minutes) + apart + 1, np.int64)
    for minute in range(len(minutes) - 1, -1, -1):
        counting_it = under_way[minute] + most_from[minute + apart]
        most_from[minute] = max(most_from[minute + 1], counting_it)
    chosen, minute = np.zeros(len(start), bool), 0
    while most_from[minute]:
        if most_from[minute] == most_from[minute + 1]:
            minute += 1
        else:
            chosen |= (start <= minute) & (minute < free)
            minute += apart
    return chosen


def fewest_drivers(table: at.Timetable) -> int:
    rules = table.rules
    most_driving = max(1, min(rules.middle_span, rules.max_driving))
    return max(
        math.ceil(rules.all_driving / most_driving),  # N_E, sharpened
        int(peak_pieces(table).sum()),
        sum(rules.fewest_of_kind),
    )


def least_value(table: at.Timetable, drivers: int, overtime: int = 0) -> int:
    """The objective's bound, from those on the drivers and on the overtime with that many."""
    unavoidable = table.rules.all_driving - drivers * table.rules.normal_span
    return int(at.value_of(table.rules, drivers, max(overtime, unavoidable)))
