"""The linear relaxation for a given number of drivers, by stabilised column generation.

The duals are held in a box around the best ones so far (Marsten's boxstep method). Whatever the
duals, pricing gives a Lagrangian bound, so a valid bound exists at every step.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._bounds import peak_pieces
from tempra_plugins.bus_driver._master import IN_USE, Master
from tempra_plugins.bus_driver._paths import NOTHING
from tempra_plugins.bus_driver._pricing import STEPS_PER_WORK, Decision, Priced, Pricer

_FIRST_BOX = 10.0  # minutes to either side
_COUNTS_BOX = 20  # times as wide
_COLUMNS_PER_PIECE = 6
_WIDEST_BOX = 1e7
_ROUNDING = 1e-3
_WORK_PER_ROUND = 8000
_ROWS_OF_CHEAP_PIVOTS = 400
_WORK_PER_SOLVE = 10_000_000  # after which a long one pauses

Cutoff = Callable[[], float]


class _Point(NamedTuple):
    """Duals with their bound: as `proven`, and as `hoped` if pricing has missed nothing."""

    duals: Any
    priced: Priced
    proven: float
    hoped: float


class Relaxation:
    """After `solve`, `bound` is the least surcharge with these drivers and decisions."""

    def __init__(self, run: tempra.Run, table: at.Timetable) -> None:
        self._run, self._table = run, table
        self.pricer = Pricer(run, self._table)
        self.master = Master(run, self._table, covering=False)
        self._count = count = self.master.pieces
        # The duals that prove the peak bound are a good first guess.
        price = 2 * max(at.most_surcharge(self._table), 10)
        self.centre = np.zeros(self.master.rows)
        self.centre[:count] = price * peak_pieces(table)
        self.centre[count] = -price
        self._work_per_pivot = self.master.rows * max(1, count // _ROWS_OF_CHEAP_PIVOTS)
        self.first_guess = self.centre
        self.drivers, self.bound = 0, 0.0
        self._opens_a_duty = np.zeros(count, bool)

    @property
    def is_feasible(self) -> bool:
        """Whether the master's solution does without the box's columns."""
        return bool(np.abs(self.master.slack).max() < IN_USE)

    def add(self, duties: Sequence[Sequence[int]]) -> None:
        _, surcharge, kinds, _ = np.transpose(
            [at.assess(self._table, d, 0, len(d)) for d in duties]
        )
        self.master.add(at.padded(duties, self.master.duties.shape[1]), surcharge, kinds, surcharge)

    def _restrict(self, drivers: int, decisions: Sequence[Decision]) -> None:
        self.drivers, self.bound = drivers, 0.0
        self.master.set_drivers(drivers, drivers)
        self.pricer.restrict(decisions)
        self.master.open_only(self.pricer.obeys(self.master.duties))
        self._opens_a_duty[:] = False
        self._opens_a_duty[[after for before, after, _ in decisions if before == NOTHING]] = True

    def _lagrangian(self, duals: Any, by_first: Any) -> float:
        """No two duties start with one piece, so the cheapest first pieces bound their values."""
        count, master = self._count, self.master
        kinds = duals[count + 1 :]
        most = np.minimum(master.upper[count + 1 :], self.drivers)
        total = duals[:count].sum() + kinds @ np.where(kinds > 0, master.lower[count + 1 :], most)
        free = self.drivers - int(self._opens_a_duty.sum())
        if free < 0:
            return math.inf
        others = np.sort(by_first[~self._opens_a_duty])[:free]
        return float(total + by_first[self._opens_a_duty].sum() + others.sum())

    def _price(self, duals: Any, order: Any = None) -> Generator[int, None, Priced]:
        count = self._count
        return self.pricer.pricing(duals[:count], duals[count + 1 :], duals[count], order)

    def _evaluate(self, duals: Any) -> Generator[int, None, _Point]:
        """Price, and raise the bound."""
        priced = yield from self._price(duals)
        proven = self._lagrangian(duals, priced.floor)
        safe = proven - _ROUNDING - 1e-12 * np.abs(duals).sum()
        self.bound = max(self.bound, safe if math.isinf(safe) else math.ceil(safe))
        hoped = np.minimum(priced.found, np.maximum(priced.floor, duals[self._count]))
        return _Point(duals, priced, proven, self._lagrangian(duals, hoped))

    def _enter(self, duals: Any, priced: Priced) -> Iterator[int]:
        """Add the best duties, and a set that spreads over the whole timetable."""
        master = self.master
        if len(master.duties) > _COLUMNS_PER_PIECE * self._count + 200:
            master.drop_dearest(0.0, _COLUMNS_PER_PIECE * self._count // 2)
        firsts = priced.duties[:, 0].astype(np.int64)
        best = np.argsort(priced.found[firsts], kind="stable")[: 1 + self.drivers // 8]
        batches = [(priced.duties[best], priced.surcharge[best], priced.kinds[best])]
        spread = yield from self._price(duals, self._run.rng.permutation(firsts))
        batches.append((spread.duties, spread.surcharge, spread.kinds))
        duties, surcharge, kinds = (np.concatenate(parts) for parts in zip(*batches, strict=True))
        new = np.unique(duties, axis=0, return_index=True)[1]
        master.add(duties[new], surcharge[new], kinds[new], surcharge[new])

    def _confine(self, centre: _Point, box: float) -> None:
        widths = box * np.r_[np.ones(self._count), np.full(1 + at.KINDS, _COUNTS_BOX)]
        lowest = centre.duals - widths
        # With this, no duty has a negative reduced cost at the centre: the master is bounded.
        lowest[self._count] = min(lowest[self._count], centre.priced.floor.min() - box)
        self.master.set_box(lowest, centre.duals + widths)

    def solve(
        self, drivers: int, decisions: Sequence[Decision], guesses: Sequence[Any], cutoff: Cutoff
    ) -> Iterator[int]:
        """From the best of the `guesses` at the duals, until solved or the bound reaches `cutoff`.

        Yields its work as it goes.
        """
        self._restrict(drivers, decisions)
        master, box, has_entered, points = self.master, _FIRST_BOX, False, []
        for guess in guesses:
            points.append((yield from self._evaluate(guess)))
        centre = max(points, key=lambda point: point.proven)
        self.centre = centre.duals
        while self.bound < cutoff():
            self._confine(centre, box)
            pivots, steps = master.pivots, self.pricer.work
            most_pivots = _WORK_PER_SOLVE // self._work_per_pivot + 1
            while not master.solve(most_pivots):
                yield most_pivots * self._work_per_pivot
                most_pivots = min(2 * most_pivots, 10**9)
            point = yield from self._evaluate(master.duals)
            pivots, steps = master.pivots - pivots, self.pricer.work - steps
            solving, pricing = pivots * self._work_per_pivot, steps // STEPS_PER_WORK
            yield _WORK_PER_ROUND + solving
            if self.is_feasible and self.bound >= master.objective - _ROUNDING:
                return
            # Duties that leave the basis as it was differ from known ones by rounding only.
            is_stuck = not len(point.priced.duties) or (has_entered and not pivots)
            has_entered = not is_stuck
            gain, promised = point.hoped - centre.hoped, master.objective - centre.hoped
            if gain > 0 or is_stuck or promised < 0:
                centre, self.centre = point, point.duals
            # More labels pay if pricing's doubt is most of the gap and pricing is the lesser work.
            doubt, gap = point.hoped - point.proven, master.objective - point.proven
            wants_labels = doubt > max(_ROUNDING, gap / 2) and (is_stuck or pricing < solving)
            has_widened = wants_labels and self.pricer.widen()
            if not is_stuck:
                if gain > promised / 4 > 0 and not self.is_feasible and box < cutoff():
                    box *= 2
                yield from self._enter(point.duals, point.priced)
            elif not has_widened:
                if self.is_feasible or box > _WIDEST_BOX:
                    return
                box *= 4
