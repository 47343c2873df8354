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


def crews(table: at.Timetable) -> list[Any]:
    """The pieces of each agency and mode, which share no driver with the others."""
    crew = table.pieces["crew"]
    return [np.flatnonzero(crew == one) for one in np.unique(crew)]


def _at_peaks(table: at.Timetable, crew: Any) -> Any:
    """The most pieces of a crew that are under way at some moments a duty apart."""
    start, free = table.pieces["start"][crew], at.free_at(table.pieces, table.rules)[crew]
    apart = max(1, table.rules.middle_span + table.rules.min_connection)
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
    return crew[chosen]


def peak_pieces(table: at.Timetable) -> Any:
    """A mask of pieces of which no duty holds two."""
    chosen = np.zeros(len(table.pieces), bool)
    for crew in crews(table):
        chosen[_at_peaks(table, crew)] = True
    return chosen


def fewest_of_crew(table: at.Timetable, crew: Any) -> int:
    driving = int((table.pieces["end"][crew] - table.pieces["start"][crew]).sum())
    most_driving = max(1, min(table.rules.middle_span, table.rules.max_driving))
    return max(math.ceil(driving / most_driving), len(_at_peaks(table, crew)))  # N_E, sharpened


def fewest_drivers(table: at.Timetable) -> int:
    by_crew = sum(fewest_of_crew(table, crew) for crew in crews(table))
    return max(by_crew, sum(table.rules.fewest_of_kind))


def least_value(table: at.Timetable, drivers: int, surcharge: int = 0) -> int:
    """The objective's bound, from those on the drivers and on the surcharge with that many."""
    rules = table.rules
    unavoidable = rules.per_overtime * (rules.all_driving - drivers * rules.normal_span)
    return int(at.value_of(rules, drivers, max(surcharge, unavoidable)))
