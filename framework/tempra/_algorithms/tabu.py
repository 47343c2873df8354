"""Tabu search (Glover, 1989) on a random list of candidates.

A step takes the first gain that is not tabu or, when `candidates` moves bring none, the least
worsening that is not tabu. A move to a new lowest cost is never tabu. Moves that leave the cost
as it is are taken on the way, but only for so long, or a plateau would hold the search for ever.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._algorithms.effort import entries, usual_stall
from tempra._algorithms.itinerary import MOVE_SLOTS
from tempra._algorithms.tabu_list import FORBIDDEN, SLOTS, comparer
from tempra._compiler.marks import kernel
from tempra._compiler.primitives import borrow, present
from tempra._compiler.wiring import Hook
from tempra._components import Acceptance, Algorithm
from tempra._engine import states
from tempra._engine.engine import Engine
from tempra._engine.machine import (
    ACCEPTED,
    BLOCKED,
    IMPROVED,
    NO_MOVE,
    NOT_A_NUMBER,
    REJECTED,
    SAME_COST,
    Machine,
    Now,
)
from tempra._engine.moves import Moves, no_cache
from tempra._engine.run import Run
from tempra._parameters import Parameter

INFINITY = math.inf
# Entries of `_Memory.counts`. WAITED counts moves since the last step, SEEN since any change.
_STEP, _WAITED, _SEEN, _CANDIDATES, _TENURE = range(5)
# Entries of `_Memory.reals`. The list's length is LONGEST * GROWTH^(progress - 1).
_CHOSEN_COST, _LONGEST, _GROWTH = range(3)
_USUAL_GROWTH = 100.0
_USUAL_SHARE = 0.5


class _Memory(NamedTuple):
    chosen: Any
    expiry: Any
    counts: Any
    reals: Any


def _stepper(compare: Hook) -> Hook:
    @kernel(inline=False)
    def step(memory: _Memory, old: Any, new: Any, progress: float, draw: float) -> None:
        """Forbid the way back from `new` to `old`, and begin a new list of candidates."""
        counts, reals = memory.counts, memory.reals
        counts[_STEP] += 1
        until = counts[_STEP] + 1 + int((0.5 + draw) * counts[_TENURE])
        compare(old, new, memory.expiry, 0, counts[_STEP], until)
        counts[_WAITED] = counts[_SEEN] = 0
        counts[_CANDIDATES] = max(2, int(reals[_LONGEST] * reals[_GROWTH] ** (progress - 1.0)))
        reals[_CHOSEN_COST] = INFINITY

    return step


def _worsener(step: Hook, copy: Hook, refresh: Hook) -> Hook:
    @kernel(inline=False)
    def worsen(machine: Machine, progress: float) -> float:
        """Go to the chosen candidate, if there is one, and give its cost."""
        m = borrow(machine)
        memory = m.acceptance
        cost = float(memory.reals[_CHOSEN_COST])
        step(
            memory, m.state, memory.chosen if cost < INFINITY else m.state, progress, m.rng.random()
        )
        if cost < INFINITY:
            copy(m.state, memory.chosen)
            refresh(m.data, m.state)
        return cost

    return worsen


def _attempt_with(moves: Moves, compare: Hook, copy: Hook, refresh: Hook) -> Hook:
    propose, price, preview, commit = moves.propose, moves.price, moves.preview, moves.commit
    step = _stepper(compare)
    worsen = _worsener(step, copy, refresh)

    def judge(m: Machine, now: Now, proposal: Any) -> tuple[int, float]:
        cost, memory = now.cost, m.acceptance
        counts, reals = memory.counts, memory.reals
        if proposal is None:
            return NO_MOVE, cost
        move = present(proposal)
        after = price(m, cost, move, reals[_CHOSEN_COST] - cost if cost < INFINITY else INFINITY)
        if after != after:
            return NOT_A_NUMBER, cost
        take = cost == INFINITY
        if take or abs(after - cost) <= SAME_COST * abs(cost):
            take = take or counts[_WAITED] < counts[_CANDIDATES]
        elif after < reals[_CHOSEN_COST]:
            preview(m, move)
            if (
                after < now.best
                or compare(m.state, m.trial, memory.expiry, 0, counts[_STEP], 0) != FORBIDDEN
            ):
                take = after < cost
                if take:
                    step(memory, m.state, m.trial, now.progress, m.rng.random())
                else:
                    copy(memory.chosen, m.trial)
                    reals[_CHOSEN_COST] = after
        if not take:
            return (REJECTED if after < INFINITY else BLOCKED), after
        commit(m, cost, move)
        counts[_SEEN], reals[_CHOSEN_COST] = -1, INFINITY
        return (IMPROVED if after < cost else ACCEPTED), after

    def attempt(arm: int, m: Machine, now: Now, sampling: bool) -> tuple[int, float]:
        outcome, after = judge(m, now, propose(m, now))
        counts = m.acceptance.counts
        counts[_WAITED] += 1
        counts[_SEEN] += 1
        if counts[_SEEN] >= counts[_CANDIDATES] and outcome != NOT_A_NUMBER:
            worse = worsen(m, now.progress)
            if worse < INFINITY:
                return ACCEPTED, worse
        return outcome, after

    return attempt


class _TabuEngine(Engine):
    memory: _Memory

    def _judging(self, rule: Acceptance, state: Any) -> tuple[list[Hook], Any]:
        run = self._run
        tenure = run.params["tenure"] or min(max(entries(state) // 5, 2), 10)
        counts = np.array([0, 0, 0, 2, tenure], np.int64)
        reals = np.array([INFINITY, 2.0, 1.0 if run.params["candidates"] else _USUAL_GROWTH])
        self.memory = _Memory(states.clone(state), np.zeros(SLOTS, np.int64), counts, reals)
        compare, refresh = comparer(state), run.problem.refresh or no_cache
        attempts = [_attempt_with(moves, compare, self._copy, refresh) for moves in self._moves]
        return attempts, self.memory


def _search(run: Run) -> None:
    engine = _TabuEngine(run)
    size = entries(engine.state)
    for moves in run.slices():
        longest = run.params["candidates"] or _USUAL_SHARE * usual_stall(run, size)
        engine.memory.reals[_LONGEST] = longest
        engine.walk(moves, 0.0)
    engine.audit()
    run.statistics["steps"] = int(engine.memory.counts[_STEP])


TABU = Algorithm(
    "tabu",
    _search,
    help="Tabu search: take the best of some random moves, but none that undoes a recent one.",
    uses=MOVE_SLOTS,
    parameters=[
        Parameter(
            "candidates",
            None,
            "Moves tried before a worsening is taken; by default it grows during the run.",
            type=int,
            low=2,
            tune=(10, 100_000),
            log=True,
        ),
        Parameter(
            "tenure",
            None,
            "The mean number of steps for which an undoing is tabu; by default from the size.",
            type=int,
            low=1,
            high=10**6,
            tune=(1, 100),
            log=True,
        ),
    ],
)
