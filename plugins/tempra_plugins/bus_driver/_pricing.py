"""Finds the duties that pay at given dual prices, under a branch's decisions."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _model as at
from tempra_plugins.bus_driver._model import NONE, Timetable
from tempra_plugins.bus_driver._paths import (
    DUAL,
    FLOOR,
    FORCED_BEFORE,
    FORCED_NEXT,
    FOUND,
    HAS_BAN,
    LABEL_FIELDS,
    LABELS,
    NOTHING,
    TOLERANCE,
    Graph,
    price_from,
)

_MOST_LABELS = 4_000_000

# A branching decision: the second piece must, or must not, follow the first directly.
Decision = tuple[int, int, bool]


class Priced(NamedTuple):
    """By first piece, the best value found and a bound on it; and the duties under the ceiling."""

    found: Any
    floor: Any
    duties: Any
    overtime: Any
    kinds: Any


class Pricer:
    """A duty's value is its overtime, less the duals of its pieces and of its type."""

    def __init__(self, run: tempra.Run, table: Timetable) -> None:
        count = len(table.pieces)
        self._run, self.work = run, 0
        self._graph = Graph(
            table,
            np.zeros((count, 3), np.int64),
            np.zeros((0, 2), np.int64),
            np.zeros(at.KINDS),
            np.zeros((FLOOR + 1, count + 1)),
            np.zeros((LABELS + 1, count + 1), np.int64),
            np.zeros((count, 2, LABEL_FIELDS)),
            np.zeros((count, table.rules[at.MOST_IN_DUTY] + 2), np.int64),
        )
        self.restrict(())
        self._price = toolkit.compiled(price_from, self._graph, np.zeros(0, np.int64), 0.0, True)

    def restrict(self, decisions: Iterable[Decision]) -> None:
        """Price only duties that obey these decisions."""
        ties, banned = self._graph.ties, []
        ties[:] = NONE, NONE, 0
        for before, after, is_forced in decisions:
            if not is_forced:
                ties[before, HAS_BAN] = 1
                banned.append((before, after))
                continue
            if before != NOTHING:
                ties[before, FORCED_NEXT] = after
            if after != NOTHING:
                ties[after, FORCED_BEFORE] = before
        self._graph = self._graph._replace(banned=np.array(banned, np.int64).reshape(-1, 2))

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
        for column, actual in ((FORCED_NEXT, marked[:, 2:]), (FORCED_BEFORE, marked[:, :-2])):
            forced = ties[duties, column]
            broken |= (forced != NONE) & (forced != actual)
        if len(banned := self._graph.banned):
            base = len(ties) + 2
            broken |= np.isin(duties * np.int64(base) + marked[:, 2:], banned @ (base, 1))
        return ~(broken & (duties != NONE)).any(axis=1)

    def widen(self) -> bool:
        """Keep more labels per piece, if memory allows."""
        count, width, fields = self._graph.labels.shape
        if 2 * count * width > _MOST_LABELS:
            return False
        self._graph = self._graph._replace(labels=np.zeros((count, 2 * width, fields)))
        return True

    def price(
        self, duals: Any, kind_duals: Any, ceiling: float, order: Any = None
    ) -> Priced | None:
        """Look for duties of a value under `ceiling`. None if the run is halted meanwhile.

        Given an `order` of first pieces, each duty found lowers its pieces' duals until it no
        longer pays. The duties then spread over the timetable, but the floors bound nothing.
        """
        graph = self._graph
        graph.reals[DUAL, :-1], graph.kind_duals[:] = duals, kind_duals
        graph.reals[[FOUND, FLOOR]] = np.inf
        spreads = order is not None
        firsts = order if spreads else np.flatnonzero(graph.ties[:, FORCED_BEFORE] < 0)
        while len(firsts):
            if self._run.halted:
                return None
            done, work = self._price(graph, firsts, float(ceiling), spreads)
            firsts, self.work = firsts[done:], self.work + work
        found, floor = graph.reals[[FOUND, FLOOR], :-1]
        paths = graph.paths[found < ceiling - TOLERANCE]
        return Priced(found, floor, paths[:, :-2].astype(np.int32), paths[:, -2], paths[:, -1])
