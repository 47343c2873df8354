"""Branch and price, with two heuristics beside it that keep a good schedule at hand.

The three take turns by the work that they have done, never by the clock, so a run can be repeated.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._annealing import Annealer
from tempra_plugins.bus_driver._bounds import least_value
from tempra_plugins.bus_driver._branching import Tree, dive, rounded
from tempra_plugins.bus_driver._obstacles import most_drivers, refuse_stranded_pieces
from tempra_plugins.bus_driver._relaxation import Relaxation

# A unit of work is about one row's share of a simplex pivot.
_WORK_PER_MOVE = 4
_WORK_PER_TURN = 100_000
_PROOFS_HEAD_START = 10_000_000
_COST_ANNEALS_HANDICAP = 2
_MOVES_PER_PIECE = 300
_MOST_DOUBLINGS = 8
_PIECES_REWORKED = 90


class _Search:
    def __init__(self, run: tempra.Run) -> None:
        self._run, self._table = run, run.data.table
        self._count = len(self._table.pieces)
        self._fewest = run.data.prices.aim
        self._annealer, self._polisher, self._reporter = (Annealer(run) for _ in range(3))
        run.metrics["driver_bound"] = self._fewest

    def _best(self) -> tuple[float, float]:
        """The best schedule's drivers and surcharge."""
        if self._run.objective is None:
            return math.inf, math.inf
        value = int(self._run.objective)
        drivers = value // self._run.instance.driver_weight
        return drivers, (
            value - at.value_of(self._table.rules, drivers, 0)
        ) // self._table.rules.unit

    def _best_duties(self) -> list[list[int]]:
        return at.duties_of(self._run.instance, self._table, self._run.solution())

    def _cutoff(self, drivers: int | None = None) -> float:
        """The surcharge from which these drivers, by default the fewest, gain nothing."""
        drivers = self._fewest if drivers is None else drivers
        best_drivers, surcharge = self._best()
        if drivers > min(best_drivers, most_drivers(self._table)):
            return 0
        return (
            surcharge if drivers == best_drivers else drivers * at.most_surcharge(self._table) + 1
        )

    def _report_bound(self, surcharge: float) -> None:
        self._run.metrics["driver_bound"] = self._fewest
        self._run.prove(least_value(self._table, self._fewest, int(min(surcharge, self._cutoff()))))

    def _prove(self) -> Iterator[int]:
        """Settle each number of drivers in turn, from the lower bound up."""
        run, relaxation = self._run, Relaxation(self._run, self._table)
        if run.objective is not None:
            relaxation.add(self._best_duties())
        guesses = [relaxation.first_guess]
        while self._fewest <= most_drivers(self._table):
            for work in relaxation.solve(self._fewest, (), guesses, self._cutoff):
                self._report_bound(relaxation.bound)
                yield work
            tree = Tree(relaxation)
            # The duals that rule out these drivers often rule out one more, or come close.
            guesses[1:] = [relaxation.centre / shrink for shrink in (1, 4, 16)]
            self._report_bound(tree.bound)
            if tree.bound < self._cutoff():
                yield from self._dive(relaxation)
                for work in tree.search(self._cutoff, self._polisher.offer):
                    self._report_bound(tree.bound)
                    run.statistics["nodes"] = tree.nodes
                    yield work
                self._report_bound(tree.bound)
            if tree.bound < self._cutoff() or self._best()[0] == self._fewest:
                return
            self._fewest += 1
            yield _WORK_PER_TURN
        raise toolkit.NoSolution("no set of legal duties holds each piece once within the rules")

    def _dive(self, relaxation: Relaxation) -> Iterator[int]:
        yield from dive(relaxation, self._cutoff, self._run.rng)
        self._polisher.offer(rounded(relaxation.master))
        if self._best()[0] > self._fewest:
            moves = _MOVES_PER_PIECE * self._count
            for made in self._polisher.anneal(moves, self._fewest, thrifty=True, heat=4):
                yield made * _WORK_PER_MOVE

    def _anneal(self) -> Iterator[int]:
        """Ever longer anneals: for fewer drivers while that may be possible, and for less cost."""
        for attempt in itertools.count():
            moves = _MOVES_PER_PIECE * self._count << min(attempt, _MOST_DOUBLINGS)
            if self._run.objective is None:
                yield from self._shed_drivers(moves, self._fewest + attempt % 4)
            elif self._best()[0] > self._fewest:
                yield from self._shed_drivers(moves, self._fewest)
            if self._fewest < self._best()[0] < math.inf:
                yield from self._shed_drivers(moves, int(self._best()[0]) - 1)
            if self._run.objective is not None:
                self._annealer.offer(self._best_duties())
                for made in self._annealer.anneal(moves, int(self._best()[0]), thrifty=True):
                    yield made * _WORK_PER_MOVE * _COST_ANNEALS_HANDICAP

    def _shed_drivers(self, moves: int, aim: int) -> Iterator[int]:
        if self._run.objective is not None:
            self._annealer.offer(self._best_duties())
        for made in self._annealer.anneal(moves, aim, thrifty=False):
            yield made * _WORK_PER_MOVE
            if self._best()[0] <= max(aim, self._fewest):
                return

    def _rework(self) -> Iterator[int]:
        """Solve again, by a dive, for the pieces of a few duties of the best schedule."""
        yield _PROOFS_HEAD_START
        while self._count > _PIECES_REWORKED:
            if self._run.objective is not None:
                yield from self._rework_some(self._best_duties())
            yield _WORK_PER_TURN

    def _rework_some(self, duties: list[list[int]]) -> Iterator[int]:
        run = self._run
        duties = [duties[index] for index in run.rng.permutation(len(duties))]
        taken = 2 + int(
            np.searchsorted(np.cumsum([len(duty) for duty in duties]), _PIECES_REWORKED)
        )
        old, kept = duties[:taken], duties[taken:]
        assessed = duties if self._table.rules.counts_kinds else old
        facts = [at.assess(self._table, duty, 0, len(duty)) for duty in assessed]
        surcharge = int(sum(fact.surcharge for fact in facts[:taken]))
        chosen, kinds = np.sort(np.concatenate(old)), [fact.kind for fact in facts[taken:]]
        relaxation = Relaxation(run, at.part_of(self._table, chosen, kinds))
        relaxation.add([np.searchsorted(chosen, duty).tolist() for duty in old])
        yield from relaxation.solve(len(old), (), [relaxation.centre], lambda: surcharge)
        yield from dive(relaxation, lambda drivers: surcharge * (drivers == len(old)), run.rng)
        if relaxation.bound < surcharge:
            new = [chosen[duty].tolist() for duty in rounded(relaxation.master)]
            self._reporter.offer(kept + new)

    def solve(self) -> None:
        run = self._run
        self._annealer.find_a_schedule()
        if run.objective is None:
            refuse_stranded_pieces(run)
        spent = dict.fromkeys([self._anneal(), self._prove(), self._rework()], 0)
        while spent and run.running():
            method = min(spent, key=spent.__getitem__)
            goal = spent[method] + _WORK_PER_TURN
            for work in method:
                spent[method] += work
                if spent[method] >= goal or run.halted:
                    break
            else:
                del spent[method]
            run.iterations += 1


EXACT = tempra.Algorithm(
    "exact",
    lambda run: _Search(run).solve(),
    help="Stabilised column generation, diving and branching; proves the optimum.",
    seconds=60,
)
