"""Each item's nearest others, by the model's own step terms, in linear memory.

Where all pairs are too many, items are halved again and again by which of two random ones they are
nearer to, and only pairs within a small part are priced; several such trees find most neighbours.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.native import compiled
from tempra._compiler.wiring import Routine

# The most items whose pairs are all priced, the size of a part, and the trees: for compiled terms,
# and for those that are Python.
_EFFORT = {True: (5000, 160, 6), False: (300, 40, 3)}


def _surveyor(step: Routine) -> Routine:
    @kernel
    def survey(
        data: Any, book: Any, members: Any, pivot: int, near: Any, gaps: Any, out: Any
    ) -> bool:
        """Give `out` the members' steps from a pivot; or, for -1, offer them each other as near.

        True if every pair costs the same both ways.
        """
        is_symmetric, width = True, near.shape[1]
        for n in range(len(members)):
            a = members[n]
            for other in range(n if pivot < 0 else 1):
                b = members[other] if pivot < 0 else pivot
                if a == b:
                    out[n] = 0.0
                    continue
                there, back = step(data, book, a, b, 0), step(data, book, b, a, 0)
                is_symmetric = is_symmetric and there == back
                gap = out[n] = min(there, back)
                if pivot < 0 and (gap < gaps[a, width - 1] or gap < gaps[b, width - 1]):
                    offer_near(near, gaps, a, b, gap)
                    offer_near(near, gaps, b, a, gap)
        return is_symmetric

    return survey


def offer_near(near: Any, gaps: Any, item: int, other: int, gap: float) -> None:
    """Put `other` among an item's nearest, if it is one."""
    at = near.shape[1] - 1
    if gap >= gaps[item, at]:
        return
    while at > 0 and gaps[item, at - 1] >= gap:
        at -= 1
        if near[item, at] == other:
            return
    for later in range(near.shape[1] - 1, at, -1):
        near[item, later], gaps[item, later] = near[item, later - 1], gaps[item, later - 1]
    near[item, at], gaps[item, at] = other, gap


class Survey:
    """`near` and `gaps` have a row for each item, nearest first."""

    def __init__(self, data: Any, book: Any, items: Any, width: int) -> None:
        count, width = len(book.list_of), min(width, len(items) - 1)
        self.near = np.full((count, width), -1)
        self.gaps = np.full((count, width), np.inf)
        self._leading = data, book
        self._survey = compiled(
            _surveyor(book.helpers["step"]), data, book, items, 0, self.near, self.gaps, np.zeros(0)
        )
        self.is_symmetric = True
        most, part, trees = _EFFORT[data._is_quick]
        self.is_whole = len(items) <= most
        rng = np.random.default_rng(0)  # so that a resumed run has the same lists
        for _ in range(1 if self.is_whole else trees):
            shuffled = rng.permutation(items)
            for members in (
                [shuffled]
                if self.is_whole
                else self._parts(shuffled, max(part, 2 * width + 2), rng)
            ):
                self.steps_from(-1, members)
        self.near[self.near < 0] = items[0]  # the ends' rows

    def steps_from(self, pivot: int, members: Any) -> Any:
        """The cheaper way between the pivot and each member."""
        out = np.zeros(len(members))
        self.is_symmetric &= self._survey(*self._leading, members, pivot, self.near, self.gaps, out)
        return out

    def _parts(self, members: Any, size: int, rng: Any) -> Iterator[Any]:
        if len(members) <= size:
            yield members
            return
        first, second = rng.choice(members, 2, replace=False).tolist()
        order = np.argsort(
            self.steps_from(first, members) ** 2 - self.steps_from(second, members) ** 2
        )
        for half in np.array_split(members[order], 2):
            yield from self._parts(half, size, rng)
