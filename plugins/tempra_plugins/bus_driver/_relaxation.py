"""The linear relaxation for a given number of drivers, by stabilised column generation.

The duals are held in a box around the best ones so far (Marsten's boxstep method). Whatever the
duals, pricing gives a Lagrangian bound, so a valid bound exists at every step.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_driver import _model as at
from tempra_plugins.bus_driver._bounds import peak_pieces
from tempra_plugins.bus_driver._master import IN_USE, Master
from tempra_plugins.bus_driver._paths import NOTHING, TOLERANCE
from tempra_plugins.bus_driver._pricing import Decision, Priced, Pricer

_FIRST_BOX = 10.0  # minutes to either side
_COLUMNS_PER_PIECE = 6
_PRICING_STEPS_PER_WORK = 40
_WIDEST_BOX = 1e7
_ROUNDING = 1e-3
_WORK_PER_ROUND = 8000

Cutoff = Callable[[], float]


class Relaxation:
    """After `solve`, `bound` is the least overtime with these drivers and decisions."""

    def __init__(self, run: tempra.Run, table: at.Timetable) -> None:
        self._run, self._table = run, table
        self.pricer = Pricer(run, self._table)
        self.master = Master(run, self._table, covering=False)
        self._count = count = self.master.pieces
        # The duals that prove the peak bound are a good first guess.
        price = 2 * max(at.most_overtime(self._table), 10)
        self.centre = np.zeros(self.master.rows)
        self.centre[:count] = price * peak_pieces(table)
        self.centre[count] = -price
        self.drivers, self.bound = 0, 0.0
        self._opens_a_duty = np.zeros(count, bool)

    @property
    def is_feasible(self) -> bool:
        """Whether the master's solution does without the box's columns."""
        return bool(np.abs(self.master.slack).max() < IN_USE)

    def add(self, duties: Sequence[Sequence[int]]) -> None:
        _, overtime, kinds, _ = np.transpose([at.assess(self._table, d, 0, len(d)) for d in duties])
        self.master.add(at.padded(duties, self.master.duties.shape[1]), overtime, kinds, overtime)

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

    def _price(self, duals: Any, labelled: bool, order: Any = None) -> Priced | None:
        count = self._count
        return self.pricer.price(
            duals[:count], duals[count + 1 :], duals[count], labelled=labelled, order=order
        )

    def _evaluate(self, duals: Any, labelled: bool) -> tuple[Priced, float] | None:
        """Price and raise the bound. Also gives the bound as it would be if nothing was missed."""
        priced = self._price(duals, labelled)
        if priced is None:
            return None
        proven = self._lagrangian(duals, priced.floor)
        proven -= _ROUNDING + 1e-12 * np.abs(duals).sum()
        self.bound = max(self.bound, proven if math.isinf(proven) else math.ceil(proven))
        hoped = np.minimum(priced.found, np.maximum(priced.floor, duals[self._count]))
        return priced, self._lagrangian(duals, hoped)

    def _enter(self, duals: Any, priced: Priced) -> None:
        """Add the best duties, and a set that spreads over the whole timetable."""
        master = self.master
        if len(master.duties) > _COLUMNS_PER_PIECE * self._count + 200:
            master.drop_dearest(0.0, _COLUMNS_PER_PIECE * self._count // 2)
        firsts = priced.duties[:, 0].astype(np.int64)
        best = np.argsort(priced.found[firsts], kind="stable")[: 1 + self.drivers // 8]
        batches = [(priced.duties[best], priced.overtime[best], priced.kinds[best])]
        if spread := self._price(duals, False, self._run.rng.permutation(firsts)):
            batches.append((spread.duties, spread.overtime, spread.kinds))
        duties, overtime, kinds = (np.concatenate(parts) for parts in zip(*batches, strict=True))
        new = np.unique(duties, axis=0, return_index=True)[1]
        master.add(duties[new], overtime[new], kinds[new], overtime[new])

    def _confine(self, box: float, cheapest: float) -> None:
        widths = box * np.r_[np.ones(self._count), np.full(1 + at.KINDS, 20)]
        lowest = self.centre - widths
        # With this, no duty has a negative reduced cost at the centre: the master is bounded.
        lowest[self._count] = min(lowest[self._count], cheapest - box)
        self.master.set_box(lowest, self.centre + widths)

    def solve(
        self, drivers: int, decisions: Sequence[Decision], centre: Any, cutoff: Cutoff
    ) -> Iterator[int]:
        """Go on until the relaxation is solved or its bound reaches `cutoff`.

        Yields the work of each round, and 0 for ever once the run is halted.
        """
        self._restrict(drivers, decisions)
        master, box, labelled, has_entered = self.master, _FIRST_BOX, False, False
        while not (evaluated := self._evaluate(centre, labelled)):
            yield 0
        self.centre, at_centre, cheapest = centre, evaluated[1], evaluated[0].floor.min()
        while self.bound < cutoff():
            self._confine(box, cheapest)
            pivots, steps = master.pivots, self.pricer.work
            while not (master.solve() and (evaluated := self._evaluate(master.duals, labelled))):
                yield 0
            priced, estimate = evaluated
            pivots, steps = master.pivots - pivots, self.pricer.work - steps
            yield _WORK_PER_ROUND + pivots * master.rows + 2 * steps // _PRICING_STEPS_PER_WORK
            if self.is_feasible and self.bound >= master.objective - _ROUNDING:
                return
            # Duties that leave the basis as it was differ from known ones by rounding only.
            is_stuck = not len(priced.duties) or (has_entered and not pivots)
            has_entered = not is_stuck
            gain, promised = estimate - at_centre, master.objective - at_centre
            if gain > 0 or is_stuck:
                self.centre, at_centre, cheapest = master.duals, estimate, priced.floor.min()
            if not is_stuck:
                if gain > promised / 2 and not self.is_feasible:
                    box = min(2 * box, _WIDEST_BOX)
                self._enter(master.duals, priced)
            elif self._is_unsure(priced) and (not labelled or self.pricer.widen()):
                labelled = True
            elif self.is_feasible or box == _WIDEST_BOX:
                return
            else:
                box = min(4 * box, _WIDEST_BOX)

    def _is_unsure(self, priced: Priced) -> bool:
        """Whether pricing may have missed a duty that pays."""
        paying = np.minimum(priced.found, self.master.duals[self._count])
        return bool((priced.floor < paying - 10 * TOLERANCE).any())
