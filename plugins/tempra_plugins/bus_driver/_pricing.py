"""Finds the duties that pay at given dual prices, under a branch's decisions."""

from collections.abc import Generator, Iterable
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _paths
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._paths import NOTHING, TOLERANCE, Graph, price_from
from tempra_plugins.bus_driver._timetable import NONE, Timetable

_MOST_LABELS = 4_000_000
STEPS_PER_WORK = 40

# A branching decision: the second piece must, or must not, follow the first directly.
Decision = tuple[int, int, bool]


class Priced(NamedTuple):
    """By first piece, the best value found and a bound on it; and the duties under the ceiling."""

    found: Any
    floor: Any
    duties: Any
    surcharge: Any
    kinds: Any


class Pricer:
    """A duty's value is its surcharge, less the duals of its pieces and of its type."""

    def __init__(self, run: tempra.Run, table: Timetable) -> None:
        count = len(table.pieces)
        self._run, self.work = run, 0
        self._graph = Graph(
            table,
            ties=np.zeros(count, _paths.TIE),
            banned=np.zeros(0, _paths.BAN),
            kind_duals=np.zeros(at.KINDS),
            nodes=np.zeros(count, _paths.NODE),
            completions=np.zeros((2, count + 1), _paths.COMPLETION),
            labels=np.zeros((count + 1, 2), _paths.LABEL),
            paths=np.zeros((count, table.rules.most_in_duty), np.int64),
            outcomes=np.zeros(count, _paths.OUTCOME),
        )
        self.restrict(())
        self._price = toolkit.compiled(price_from, self._graph, np.zeros(0, np.int64), 0.0, True)

    def restrict(self, decisions: Iterable[Decision]) -> None:
        """Price only duties that obey these decisions."""
        ties, banned = self._graph.ties, []
        ties[:] = NONE, NONE, 0
        for before, after, is_forced in decisions:
            if not is_forced:
                ties["has_ban"][before] = 1
                banned.append((before, after))
                continue
            if before != NOTHING:
                ties["forced_next"][before] = after
            if after != NOTHING:
                ties["forced_before"][after] = before
        self._graph = self._graph._replace(banned=np.array(banned, _paths.BAN))

    def obeys(self, duties: Any) -> Any:
        """A mask of the padded duties that obey the decisions."""
        ties = self._graph.ties
        marked = np.pad(
            np.where(duties == NONE, NOTHING, duties),
            ((0, 0), (1, 1)),
            "constant",
            constant_values=NOTHING,
        )
        broken = np.zeros(duties.shape, bool)
        for field, actual in (("forced_next", marked[:, 2:]), ("forced_before", marked[:, :-2])):
            forced = ties[field][duties]
            broken |= (forced != NONE) & (forced != actual)
        if len(banned := self._graph.banned):
            base = len(ties) + 2
            codes = banned["before"] * base + banned["after"]
            broken |= np.isin(duties * np.int64(base) + marked[:, 2:], codes)
        return ~(broken & (duties != NONE)).any(axis=1)

    def widen(self) -> bool:
        """Keep more labels per piece, if memory allows."""
        count, width = len(self._graph.nodes), self._graph.labels.shape[1]
        if 2 * count * width > _MOST_LABELS:
            return False
        self._graph = self._graph._replace(labels=np.zeros((count + 1, 2 * width), _paths.LABEL))
        return True

    def pricing(
        self, duals: Any, kind_duals: Any, ceiling: float, order: Any = None
    ) -> Generator[int, None, Priced]:
        """Look for duties of a value under `ceiling`. Yields its work every few milliseconds.

        Given an `order` of first pieces, each duty found lowers its pieces' duals until it no
        longer pays. The duties then spread over the timetable, but the floors bound nothing.
        """
        graph, outcomes = self._graph, self._graph.outcomes
        graph.nodes["dual"], graph.kind_duals[:] = duals, kind_duals
        outcomes["found"] = outcomes["floor"] = np.inf
        spreads = order is not None
        firsts = order if spreads else np.flatnonzero(graph.ties["forced_before"] < 0)
        while len(firsts):
            done, work = self._price(graph, firsts, float(ceiling), spreads)
            firsts, self.work = firsts[done:], self.work + work
            yield work // STEPS_PER_WORK
        found, floor = outcomes["found"].copy(), outcomes["floor"].copy()
        pays = found < ceiling - TOLERANCE
        duties = graph.paths[pays].astype(np.int32)
        return Priced(found, floor, duties, outcomes["surcharge"][pays], outcomes["kind"][pays])

    def price(self, duals: Any, kind_duals: Any, ceiling: float) -> Priced | None:
        """`pricing` in one go. None if the run is halted meanwhile."""
        steps = self.pricing(duals, kind_duals, ceiling)
        try:
            while not self._run.halted:
                next(steps)
        except StopIteration as end:
            return end.value
        return None
