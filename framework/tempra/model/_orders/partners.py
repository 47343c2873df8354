"""For a timetable: the items that suit best right after each item, and right before it.

Any kind of term has a say, as a pair is priced as a list of two, less its items on their own. A
pair that breaks a rule more than either item does alone is taken not to fit.
"""

from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.native import compiled
from tempra._compiler.packs import pack
from tempra._compiler.wiring import Routine
from tempra.model._orders.near import offer_near

AFTER, BEFORE = 0, 1
_WIDTH = 48
# The most pairs that are priced: for compiled terms, and for those that are Python.
_MOST_PAIRS = {True: 4_000_000, False: 40_000}
_FEWEST_AHEAD = 20
_SAMPLE, _MANY_CLASHES = 40, 0.2


def new_partners(count: int) -> Any:
    """Each array is indexed by AFTER or BEFORE, and then by item.

    `items` holds the `known` partners, best first. `reach` is the rank of the closest that fits.
    """
    arrays = {
        "items": np.zeros((2, count, _WIDTH), np.int64),
        "known": np.zeros((2, count), np.int64),
        "reach": np.zeros((2, count), np.int64),
    }
    return pack("Partners", arrays)


def partner(partners: Any, side: int, item: int, draw: float) -> int:
    """One of an item's partners, mostly a good one; or -1."""
    known = partners.known[side, item]
    return partners.items[side, item, int(draw * draw * known)] if known else -1


def _surveyor(soft: Routine, clashes: Routine) -> Routine:
    """A kernel that prices each of the members, which are sorted, with those so far `ahead`."""

    @kernel
    def survey(
        data: Any, book: Any, partners: Any, members: Any, ahead: Any, gaps: Any, alone: Any
    ) -> None:
        pair, items, reach = book.draft, partners.items, partners.reach
        for a in members:
            pair[0] = a
            alone[a] = soft(data, book, 0, pair[:1])
        for n in range(len(members)):
            pair[0] = a = members[n]
            for offset in ahead:
                if n + offset >= len(members):
                    break
                pair[1] = b = members[n + offset]
                if not clashes(data, book, pair):
                    gap = soft(data, book, 0, pair[:2]) - alone[a] - alone[b]
                    gap += 1e-9 * (1.0 + abs(gap)) * (book.rank[b] - book.rank[a])  # breaks ties
                    offer_near(items[AFTER], gaps[AFTER], a, b, gap)
                    offer_near(items[BEFORE], gaps[BEFORE], b, a, gap)
                    reach[AFTER, a] = min(reach[AFTER, a], book.rank[b])
                    reach[BEFORE, b] = book.rank[a]

    return survey


class PartnerSurvey:
    """Fills `partners`, for any part of the items."""

    def __init__(self, data: Any, book: Any, partners: Any) -> None:
        self._leading = data, book, partners
        self._gaps, self._alone = np.zeros(partners.items.shape), np.zeros(len(book.rank))
        appraisers = book.helpers["appraisers"]()
        survey = _surveyor(appraisers["soft"], appraisers["clashes"])
        self._survey = compiled(
            survey, *self._leading, book.visits, book.visits, self._gaps, self._alone
        )

    def among(self, members: Any, effort: float = 1.0) -> int:
        """Find these items' partners among themselves, and give how many pairs were priced.

        If all pairs are too many for this part of the full effort, they thin out with distance.
        """
        data, book, partners = self._leading
        members = members[np.argsort(book.rank[members])]
        count, most = len(members), int(effort * _MOST_PAIRS[data._is_quick])
        each = min(count, max(most // max(count, 1), _FEWEST_AHEAD))
        ahead = 1 + np.arange(each) + ((count - each) * np.linspace(0, 1, each) ** 5).astype(int)
        self._gaps[:, members], partners.items[:, members] = np.inf, -1
        partners.reach[AFTER, members], partners.reach[BEFORE, members] = len(book.rank), -1
        self._survey(*self._leading, members, ahead, self._gaps, self._alone)
        partners.known[:, members] = (partners.items[:, members] >= 0).sum(axis=2)
        return int((count - ahead).sum())


def narrow(partners: Any, members: Any, is_open: Any) -> None:
    """Drop the members' partners that are no longer open."""
    items = partners.items[:, members]
    stays = (items >= 0) & is_open[items]
    order = np.argsort(~stays, axis=2, kind="stable")
    partners.items[:, members] = np.take_along_axis(np.where(stays, items, -1), order, 2)
    partners.known[:, members] = stays.sum(axis=2)


def is_timetable(data: Any, book: Any) -> bool:
    """Whether many sorted items clash with the next. A sample in Python spares a compile."""
    clashes = book.helpers["appraisers"]()["clashes"]
    order = book.visits[np.argsort(book.rank[book.visits])]
    firsts = np.linspace(0, len(order) - 2, min(len(order) - 1, _SAMPLE)).astype(int)
    found = sum(clashes(data, book, order[first : first + 2]) > 0 for first in firsts)
    return bool(found > _MANY_CLASHES * len(firsts))


def both_sides(partners: Any) -> Any:
    """Each item's best partners of either side. It stands in itself for any that it lacks."""
    items = partners.items
    count = items.shape[1]
    mixed = np.stack([items[AFTER], items[BEFORE]], axis=2).reshape(count, -1)
    mixed = np.take_along_axis(mixed, np.argsort(mixed < 0, axis=1, kind="stable"), 1)[:, :_WIDTH]
    return np.where(mixed < 0, np.arange(count)[:, None], mixed)
