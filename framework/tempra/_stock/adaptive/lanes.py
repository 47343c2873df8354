"""Shares the moves among lanes, by what each has lately gained for its effort.

A lane is a neighbourhood at one reach. Effort is seconds under a time limit, and else moves, so
that a run with an iteration limit repeats.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._contracts.components import Neighbourhood, Selector
from tempra._engine.interpreted import uniform_draws
from tempra._engine.run import Run
from tempra._stock.adaptive import forms
from tempra._stock.adaptive.forms import TICKETS, Reaches
from tempra._stock.neighbourhoods.draws import random_index

# A dealing keeps at least this share of the books, and more if they hold under so many new gains.
_MEMORY, _AMPLE_GAINS = 0.8, 30
_EVEN_SHARE = 0.1
# Effort goes as yield to these powers, in an annealing and in a descent.
_POWER_HOT, _POWER_COLD = 0.75, 0.8
# Short moves gain often, but mostly undo each other, so a yield counts by a power of its reach.
_BREADTH_HOT, _BREADTH_COLD = 1.5, 1.0
_POINTS = (np.arange(TICKETS) + 0.5) / TICKETS


@uniform_draws
@kernel
def _choose(tickets: Any, count: int, rng: Any) -> int:
    return tickets[random_index(rng, TICKETS)]


class Lanes:
    """Its `neighbourhoods` and `selector` go into an engine, and follow the `shares` of moves."""

    def __init__(self, run: Run, size: int, *, lists: bool) -> None:
        def table(values: Sequence[int]) -> Any:  # the interpreter indexes a list faster
            return list(values) if lists else np.array(values, np.int64)

        given: Sequence[Neighbourhood] = run.components["neighbourhood"]
        reaches = [forms.reaches_of(run, moves, size) for moves in given]
        self.names = [
            moves.name if reach == size else f"{moves.name} within {reach}"
            for moves, each in zip(given, reaches, strict=True)
            for reach in each
        ]
        self.arm = np.repeat(np.arange(len(given)), [len(each) for each in reaches])
        self.drawn = table([0])
        self.first = np.searchsorted(self.arm, np.arange(len(given))).tolist()
        of_lane = table([reach for each in reaches for reach in each])
        self._tickets = table([0] * TICKETS)
        self.reaching = {
            arm: Reaches(table([self.first[arm]] * TICKETS), of_lane, self.drawn)
            for arm, each in enumerate(reaches)
            if len(each) > 1
        }
        self.neighbourhoods = [
            forms.with_reaches(moves, self.reaching[arm])
            if arm in self.reaching
            else forms.keener(run, moves)
            for arm, moves in enumerate(given)
        ]
        self.selector = Selector("lanes", _choose, setup=lambda params, count: self._tickets)
        self._lists = lists
        self._even = 1 / (len(given) * np.bincount(self.arm)[self.arm])
        breadth = np.maximum(of_lane, 1) / max(size, 1)
        self._hot_worth, self._cold_worth = breadth**_BREADTH_HOT, breadth**_BREADTH_COLD
        self.shares = self._even.copy()
        self.gains, self.tries, self.used = np.zeros((3, len(self.arm)))
        self.seconds = np.ones(len(self.arm))  # of a move, against the mean move
        self.memory = self.shares, self.gains, self.tries, self.used, self.seconds
        self.deal(self.shares)

    def book(self, moves: int, gains: Any) -> None:
        """Note the moves that were made since the last `deal`, and each lane's gain."""
        made = moves * self.shares
        self.tries += made
        self.used += made
        self.gains += gains

    def favour(self, count: int, *, is_hot: bool) -> None:
        """Give each lane a share of the effort that grows with its yield.

        `count` gains were made since the last call.
        """
        if len(self.arm) == 1:
            return
        yields = self.gains / (np.maximum(self.tries, 1.0) * self.seconds)
        yields *= self._hot_worth if is_hot else self._cold_worth
        power = _POWER_HOT if is_hot else _POWER_COLD
        most = yields.max()
        effort = (yields / most) ** power if 0 < most < np.inf else self._even
        effort = (1 - _EVEN_SHARE) * effort / effort.sum() + _EVEN_SHARE * self._even
        moves = effort / self.seconds
        # Each neighbourhood keeps a ticket, as all the others may run out of moves.
        self.deal(moves / moves.sum() + self._even * (1.1 * len(self.first) / TICKETS))
        kept = _MEMORY ** min(1.0, count / _AMPLE_GAINS)
        self.gains *= kept
        self.tries *= kept

    def deal(self, weights: Any) -> None:
        """Hand out the tickets in proportion to a weight for each lane."""
        self.shares[:] = weights / weights.sum()
        self._fill(self._tickets, self.arm[self._lots(self.shares)])
        for arm, reaches in self.reaching.items():
            own = self.shares[self.arm == arm]
            if own.any():
                self._fill(reaches.tickets, self.first[arm] + self._lots(own))

    @staticmethod
    def _lots(weights: Any) -> Any:
        ends = weights.cumsum()
        return ends.searchsorted(_POINTS * ends[-1])

    def _fill(self, tickets: Any, values: Any) -> None:
        tickets[:] = values.tolist() if self._lists else values
