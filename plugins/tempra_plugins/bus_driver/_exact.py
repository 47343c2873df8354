"""Branch and price, with two heuristics beside it that keep a good schedule at hand.

The three take turns by the work that they have done, never by the clock, so a run without a time
limit can be repeated.
"""

import importlib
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
from tempra_plugins.bus_driver._packing import Allowance, Packer
from tempra_plugins.bus_driver._relaxation import Relaxation
from tempra_plugins.bus_driver._windows import fewest_by_windows

# A unit of work is about one row's share of a simplex pivot.
_WORK_PER_MOVE = 4
_WORK_PER_SPLICE = 6
_WORK_PER_TURN = 100_000
_PROOFS_HEAD_START = 10_000_000
_SECOND_TO_THE_PROOF = 3  # how many times the work on cost counts, where a proof is in reach
_MOVES_PER_PIECE = 300
_FIRST_MOVES, _GROWTH, _MOST_MOVES = 200, 4, 1_000_000  # of the anneals, for each piece
_SHARE_FOR_DRIVERS = 0.85
_SHARE_OF_TIME_LEFT = 0.99
# Past these sizes, the anneals save more than the linear programs in the same time.
_PIECES_FOR_DRIVERS, _PIECES_FOR_COST = 200, 600
_MOST_HANDICAP = 64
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

    @property
    def _may_save_drivers(self) -> bool:
        return self._best()[0] > self._fewest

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
        if self._count > _PIECES_REWORKED and self._run.instance.places and self._may_save_drivers:
            with self._run.off_the_clock():  # loading the library is no part of the search
                importlib.import_module("scipy.sparse.csgraph")
            self._fewest = max(self._fewest, (yield from fewest_by_windows(self._table)))
            self._report_bound(0)
        yield from self._handicapped(self._settle())

    def _settle(self) -> Iterator[int]:
        """Each number of drivers in turn, from the lower bound up."""
        run = self._run
        relaxation = Relaxation(run, self._table)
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
        if self._may_save_drivers:
            moves = _MOVES_PER_PIECE * self._count
            for made in self._polisher.anneal(moves, self._fewest, thrifty=True, heat=4):
                yield made * _WORK_PER_MOVE

    def _anneal(self) -> Iterator[int]:
        """Ever longer anneals. The last that a time limit allows is stretched to end with it."""
        run = self._run
        if self._count <= _PIECES_FOR_COST:
            yield from self._anneal_at_the_bound()
        packer, moves, took = Packer(run, self._annealer.offer), _FIRST_MOVES * self._count, 0.0
        while True:
            began, left = run.seconds, run.seconds_left * _SHARE_OF_TIME_LEFT
            is_last = left < took * _GROWTH * (1 + _GROWTH)
            yield from self._anneal_once(packer, Allowance(math.inf if is_last else moves, left))
            moves, took = min(moves * _GROWTH, _MOST_MOVES * self._count), run.seconds - began

    def _anneal_at_the_bound(self) -> Iterator[int]:
        """On a small timetable the first bound is often the answer, and the proof soon follows."""
        for thrifty in (False, True):
            for made in self._annealer.anneal(
                _MOVES_PER_PIECE * self._count, self._fewest, thrifty=thrifty
            ):
                yield made * _WORK_PER_MOVE
                if not (thrifty or self._may_save_drivers):
                    break
            if self._may_save_drivers:
                return
        yield _PROOFS_HEAD_START

    def _anneal_once(self, packer: Packer, allowance: Allowance) -> Iterator[int]:
        """For fewer drivers while that may be possible, and then for less cost."""
        run, until = self._run, self._run.seconds + allowance.seconds
        if self._may_save_drivers:
            duties = self._best_duties() if run.objective is not None else self._annealer.duties
            for made in packer.shed(
                duties, allowance.part(_SHARE_FOR_DRIVERS), lambda: self._fewest
            ):
                yield made * _WORK_PER_SPLICE
                if not self._may_save_drivers:
                    break
            allowance = Allowance(allowance.moves * (1 - _SHARE_FOR_DRIVERS), until - run.seconds)
        if run.objective is not None:
            for made in packer.polish(self._best_duties(), allowance):
                yield made * _WORK_PER_SPLICE * self._deference()

    def _rework(self) -> Iterator[int]:
        """Solve again, by a dive, for the pieces of a few duties of the best schedule."""
        yield _PROOFS_HEAD_START
        while self._count > _PIECES_REWORKED:
            if self._run.objective is not None:
                for work in self._rework_some(self._best_duties()):
                    yield work * self._deference()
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

    def _deference(self) -> int:
        is_in_reach = self._count <= _PIECES_FOR_COST and not self._may_save_drivers
        return _SECOND_TO_THE_PROOF if is_in_reach else 1

    def _handicap(self) -> float:
        """How many times the work on linear programs counts."""
        if self._run.objective is None:  # only they can show that there is no schedule
            return 1.0
        in_reach = _PIECES_FOR_DRIVERS if self._may_save_drivers else _PIECES_FOR_COST
        return min(max(1.0, (self._count / in_reach) ** 2), _MOST_HANDICAP)

    def _handicapped(self, programs: Iterator[int]) -> Iterator[int]:
        if self._count > _PIECES_FOR_COST:  # their first steps take seconds, so pay in advance
            yield int(_PROOFS_HEAD_START * (self._handicap() - 1))
        for work in programs:
            yield int(work * self._handicap())

    def solve(self) -> None:
        run = self._run
        self._annealer.find_a_schedule()
        if run.objective is None:
            refuse_stranded_pieces(run)
        spent = dict.fromkeys([self._anneal(), self._prove(), self._handicapped(self._rework())], 0)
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
