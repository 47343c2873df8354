"""Tabu search (Glover, 1989) on a random list of candidates.

A step takes the first gain that is not tabu or, when `candidates` moves bring none, the least
worsening that is not tabu. A move to a new lowest cost is never tabu. Moves that leave the cost
as it is are taken on the way, but only for so long, or a plateau would hold the search for ever.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._compiler.primitives import borrow, present
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Acceptance, Algorithm
from tempra._contracts.moments import Now
from tempra._contracts.parameters import Parameter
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
)
from tempra._engine.moves import Moves, no_cache
from tempra._engine.run import Run
from tempra._stock.algorithms.effort import entries, usual_stall
from tempra._stock.algorithms.itinerary import MOVE_SLOTS
from tempra._stock.algorithms.tabu_list import FORBIDDEN, SLOTS, comparer

INFINITY = math.inf
_USUAL_GROWTH = 100.0
_USUAL_SHARE = 0.5


class _Memory(NamedTuple):
    chosen: Any
    expiry: Any
    counts: Any
    reals: Any


def _stepper(compare: Routine) -> Routine:
    @kernel(inline=False)
    def step(memory: _Memory, old: Any, new: Any, progress: float, draw: float) -> None:
        """Forbid the way back from `new` to `old`, and begin a new list of candidates."""
        counts, reals = memory.counts[0], memory.reals[0]
        counts["step"] += 1
        until = counts["step"] + 1 + int((0.5 + draw) * counts["tenure"])
        compare(old, new, memory.expiry, 0, counts["step"], until)
        counts["waited"] = counts["seen"] = 0
        counts["candidates"] = max(2, int(reals["longest"] * reals["growth"] ** (progress - 1.0)))
        reals["chosen_cost"] = INFINITY

    return step


def _worsener(step: Routine, copy: Routine, refresh: Routine) -> Routine:
    @kernel(inline=False)
    def worsen(machine: Machine, progress: float) -> float:
        """Go to the chosen candidate, if there is one, and give its cost."""
        m = borrow(machine)
        memory = m.acceptance
        cost = float(memory.reals[0]["chosen_cost"])
        step(
            memory, m.state, memory.chosen if cost < INFINITY else m.state, progress, m.rng.random()
        )
        if cost < INFINITY:
            copy(m.state, memory.chosen)
            refresh(m.data, m.state)
        return cost

    return worsen


def _attempt_with(moves: Moves, compare: Routine, copy: Routine, refresh: Routine) -> Routine:
    propose, price, preview, commit = moves.propose, moves.price, moves.preview, moves.commit
    step = _stepper(compare)
    worsen = _worsener(step, copy, refresh)

    def judge(m: Machine, now: Now, proposal: Any) -> tuple[int, float]:
        cost, memory = now.cost, m.acceptance
        counts, reals = memory.counts[0], memory.reals[0]
        if proposal is None:
            return NO_MOVE, cost
        move = present(proposal)
        after = price(m, cost, move, reals["chosen_cost"] - cost if cost < INFINITY else INFINITY)
        if after != after:
            return NOT_A_NUMBER, cost
        take = cost == INFINITY
        if take or abs(after - cost) <= SAME_COST * abs(cost):
            take = take or counts["waited"] < counts["candidates"]
        elif after < reals["chosen_cost"]:
            preview(m, move)
            if (
                after < now.best
                or compare(m.state, m.trial, memory.expiry, 0, counts["step"], 0) != FORBIDDEN
            ):
                take = after < cost
                if take:
                    step(memory, m.state, m.trial, now.progress, m.rng.random())
                else:
                    copy(memory.chosen, m.trial)
                    reals["chosen_cost"] = after
        if not take:
            return (REJECTED if after < INFINITY else BLOCKED), after
        commit(m, cost, move)
        counts["seen"], reals["chosen_cost"] = -1, INFINITY
        return (IMPROVED if after < cost else ACCEPTED), after

    def attempt(arm: int, m: Machine, now: Now, sampling: bool) -> tuple[int, float]:
        outcome, after = judge(m, now, propose(m, now))
        counts = m.acceptance.counts[0]
        counts["waited"] += 1
        counts["seen"] += 1
        if counts["seen"] >= counts["candidates"] and outcome != NOT_A_NUMBER:
            worse = worsen(m, now.progress)
            if worse < INFINITY:
                return ACCEPTED, worse
        return outcome, after

    return attempt


class _TabuEngine(Engine):
    memory: _Memory

    def _judging(self, rule: Acceptance, state: Any) -> tuple[list[Routine], Any]:
        run = self._run
        tenure = run.params["tenure"] or min(max(entries(state) // 5, 2), 10)
        # `waited` counts the moves since the last step, and `seen` those since any change.
        counts = cells(np.int64, step=0, waited=0, seen=0, candidates=2, tenure=tenure)
        # The list's length is longest * growth^(progress - 1).
        growth = 1.0 if run.params["candidates"] else _USUAL_GROWTH
        reals = cells(np.float64, chosen_cost=INFINITY, longest=2.0, growth=growth)
        self.memory = _Memory(states.clone(state), np.zeros(SLOTS, np.int64), counts, reals)
        compare, refresh = comparer(state), self._problem.refresh or no_cache
        attempts = [_attempt_with(moves, compare, self._copy, refresh) for moves in self._moves]
        return attempts, self.memory

    def _reprice(self, cost: float) -> None:
        super()._reprice(cost)
        self.memory.reals[0]["chosen_cost"] = INFINITY  # it was priced with the old weights


def _search(run: Run) -> None:
    engine = _TabuEngine(run)
    size = entries(engine.state)
    for moves in run.slices():
        longest = run.params["candidates"] or _USUAL_SHARE * usual_stall(run, size)
        engine.memory.reals[0]["longest"] = longest
        engine.walk(moves, 0.0)
    engine.audit()
    run.statistics["steps"] = int(engine.memory.counts[0]["step"])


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
