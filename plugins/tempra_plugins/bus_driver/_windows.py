"""A bound on the drivers that knows the travel between places, which the peaks' count does not.

A duty's pieces in a window of time follow one another directly, so the window needs as many drivers
as the fewest chains that hold its pieces: their number less a largest matching (Fulkerson). Windows
that lie more than a duty apart share no driver.
"""

from collections.abc import Generator
from typing import Any

import numpy as np

from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._bounds import crews, fewest_of_crew

_WIDTH = 60  # minutes
_WINDOWS_PER_DUTY = 64
_MOST_IN_A_WINDOW = 1500
_PAIRS_PER_WORK = 4
_WORK_PER_WINDOW = 3000


def _largest_matching(follows: Any) -> int:
    """As a flow: scipy's own matching can take minutes on graphs of this kind."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    count, (befores, afters) = len(follows), np.nonzero(follows)
    each, source, sink = np.arange(count), 2 * count, 2 * count + 1
    tails = np.r_[befores, np.full(count, source), count + each].astype(np.int32)
    heads = np.r_[count + afters, each, np.full(count, sink)].astype(np.int32)
    graph = csr_array((np.ones(len(tails), np.int32), (tails, heads)), shape=(sink + 1,) * 2)
    return int(maximum_flow(graph, source, sink).flow_value)


def _fewest_chains(table: at.Timetable, chosen: Any) -> int:
    pieces = table.pieces[chosen]
    least = table.between["connection"][np.ix_(pieces["destination"], pieces["origin"])]
    follows = pieces["start"] - pieces["end"][:, None] >= least
    return len(chosen) - _largest_matching(follows | (pieces["aboard"][:, None] == chosen))


def _work_on(chosen: Any) -> int:
    return _WORK_PER_WINDOW + len(chosen) ** 2 // _PAIRS_PER_WORK


def _by_short_windows(table: at.Timetable, crew: Any) -> Generator[int, None, int]:
    """The best row of them, however long the timetable."""
    start, end = table.pieces["start"][crew], table.pieces["end"][crew]
    period = max(0, table.rules.middle_span) + 1 + _WIDTH
    count = (end.max() - start[0]) * _WINDOWS_PER_DUTY // period + 1
    most_from = np.zeros(count + _WINDOWS_PER_DUTY, np.int64)
    for window in range(count - 1, -1, -1):
        closes = start[0] + window * period // _WINDOWS_PER_DUTY
        chosen = crew[(start <= closes) & (end >= closes - _WIDTH)]
        most_from[window], later = most_from[window + 1], most_from[window + _WINDOWS_PER_DUTY]
        if most_from[window] - later < len(chosen) <= _MOST_IN_A_WINDOW:
            most_from[window] = max(most_from[window], later + _fewest_chains(table, chosen))
            yield _work_on(chosen)
    return int(most_from[0])


def _nearest(pieces: Any, distances: Any) -> Any:
    """As many as a window may hold, and of equally near ones all or none."""
    if len(pieces) <= _MOST_IN_A_WINDOW:
        return pieces
    return pieces[distances < np.sort(distances)[_MOST_IN_A_WINDOW]]


def _by_two_long_windows(table: at.Timetable, crew: Any) -> Generator[int, None, int]:
    """The day up to some minute, and from a duty later on. The minute is found by bisection."""
    start, end = table.pieces["start"][crew], table.pieces["end"][crew]
    span = max(0, table.rules.middle_span)
    chains: dict[int, list[int]] = {}
    untried = list(range(start[0], max(start[0], end.max() - span) + _WIDTH, _WIDTH))
    while True:
        for minute in untried:
            early, late, chains[minute] = start <= minute, end > minute + span, []
            for chosen in _nearest(crew[early], -end[early]), _nearest(crew[late], start[late]):
                chains[minute].append(_fewest_chains(table, chosen))
                yield _work_on(chosen)
        minutes = np.array(sorted(chains))
        before, after = np.transpose([chains[minute] for minute in minutes])
        before, after = np.maximum.accumulate(before), np.maximum.accumulate(after[::-1])[::-1]
        best, hopes = (
            int((before + after).max()),
            (before[1:] + after[:-1]) * (np.diff(minutes) > 1),
        )
        if hopes.max(initial=0) <= best:
            return best
        untried = [int(minutes[hopes.argmax() :][:2].mean())]


def fewest_by_windows(table: at.Timetable) -> Generator[int, None, int]:
    """Yields its work on the way."""
    total = 0
    for crew in crews(table):
        short = yield from _by_short_windows(table, crew)
        long = yield from _by_two_long_windows(table, crew)
        total += max(fewest_of_crew(table, crew), short, long)
    return total
