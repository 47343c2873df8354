"""One trip's rows of stop_times.txt as calls that never go back in time."""

import bisect
import itertools
from typing import NamedTuple

from tempra_plugins.bus_driver._feed import Record
from tempra_plugins.bus_driver._schema import LAST_MINUTE
from tempra_plugins.bus_driver._times import DAY, clock_seconds

COLUMNS = "trip_id stop_id stop_sequence", "arrival_time departure_time"


class Call(NamedTuple):
    """A trip at a stop; the times are in seconds."""

    stop: str
    sequence: int
    arrival: int
    departure: int


class Timing(NamedTuple):
    calls: list[Call]  # none, if fewer than two stops have a time
    oddity: str = ""  # the first thing that had to be passed over, and its row


class _Row(NamedTuple):
    stop: str
    sequence: int
    arrival: str
    departure: str
    record: Record


class _Moment(NamedTuple):
    """An arrival or a departure."""

    position: int
    seconds: int
    text: str


def seconds(text: str) -> int:
    """A time of the service day. The ValueError says what the text is instead."""
    if (count := clock_seconds(text)) > 60 * LAST_MINUTE:
        raise ValueError("more than a week into the day")
    return count


def _row(record: Record) -> _Row:
    _, stop, sequence, arrival, departure = record.cells
    return _Row(stop, record.whole("stop_sequence", sequence), arrival, departure, record)


def timing(trip: str, records: list[Record]) -> Timing:
    """From the first timed stop to the last. `trip` names it in messages.

    Only those two times have to be right. Between them, one that is unreadable or out of order
    counts as blank, and blank ones are spaced evenly.
    """
    # A row without a stop is a zone of on-demand service.
    rows = [row for row in map(_row, records) if row.stop or row.arrival or row.departure]
    rows.sort(key=lambda row: row.sequence)
    timed = [position for position, row in enumerate(rows) if row.arrival or row.departure]
    if len(timed) < 2:
        return Timing([])
    oddities = [
        (row, f"has no time at its {end} stop")
        for row, end in ((rows[0], "first"), (rows[-1], "last"))
        if not (row.arrival or row.departure)
    ]
    rows = rows[timed[0] : timed[-1] + 1]
    moments = _moments(trip, rows, oddities)
    for earlier, later in itertools.pairwise(moments):
        if later.seconds < earlier.seconds:
            oddities.append(
                (rows[later.position], f"goes back from {earlier.text} to {later.text}")
            )
            moments = _in_order(trip, rows, moments)
            break
    oddity = next((f"{trip} {what} (row {row.record.line})" for row, what in oddities), "")
    return Timing(_calls(rows, moments), oddity)


def _moments(trip: str, rows: list[_Row], oddities: list[tuple[_Row, str]]) -> list[_Moment]:
    """The times that can be read. The others are added to `oddities`."""
    moments: list[_Moment] = []
    for position, row in enumerate(rows):
        known, fault = len(moments), ""
        for text in filter(None, dict.fromkeys((row.arrival, row.departure))):
            try:
                moments.append(_Moment(position, seconds(text), text))
            except ValueError as error:
                fault = f"'{text[:30]}' is {error}"
                oddities.append((row, f"has the unreadable time '{text[:30]}'"))
        if len(moments) == known and position in (0, len(rows) - 1):
            raise row.record.fault(f"{fault}, so {trip} has no {'end' if position else 'start'}")
    return moments


def _in_order(trip: str, rows: list[_Row], moments: list[_Moment]) -> list[_Moment]:
    """The start, the end, and as many of the times between them as are in order."""
    start = [moment for moment in moments if moment.position == 0][-1]
    end = next(moment for moment in moments if moment.position == len(rows) - 1)
    if end.seconds < start.seconds:
        message = f"{trip} ends at {end.text}, before its start at {start.text}"
        if start.seconds - end.seconds > 60 * DAY // 2:
            message += "; write 00:10 of the next day as 24:10"
        raise rows[-1].record.fault(message)
    between = [
        moment
        for moment in moments
        if 0 < moment.position < end.position and start.seconds <= moment.seconds <= end.seconds
    ]
    return [start, *_longest_rising(between), end]


def _longest_rising(moments: list[_Moment]) -> list[_Moment]:
    """By patience sorting, so one time that is far too late does not cost all that follow it."""
    tops: list[int] = []
    piles = []
    for moment in moments:
        pile = bisect.bisect_right(tops, moment.seconds)
        tops[pile : pile + 1] = [moment.seconds]
        piles.append(pile)
    kept: list[_Moment] = []
    for moment, pile in zip(reversed(moments), reversed(piles), strict=True):
        if pile == len(tops) - len(kept) - 1:
            kept.append(moment)
    return kept[::-1]


def _calls(rows: list[_Row], moments: list[_Moment]) -> list[Call]:
    arrivals = {moment.position: moment.seconds for moment in reversed(moments)}
    departures = {moment.position: moment.seconds for moment in moments}
    for before, after in itertools.pairwise(list(departures)):
        left, length = departures[before], arrivals[after] - departures[before]
        for position in range(before + 1, after):
            passing = left + length * (position - before) // (after - before)
            arrivals[position] = departures[position] = passing
    return [Call(row.stop, row.sequence, arrivals[n], departures[n]) for n, row in enumerate(rows)]
