"""Drives one engine through descents, kicks and jumps, for the algorithms that are made of them.

An algorithm only plans: whenever no leg is left, it looks at the state and adds the next ones.
The legs still to go are plain data, so a run can be cut after any move and resumed. The engine is
composed as `sa`'s is, so all these algorithms share one compiled loop.
"""

import time
from collections.abc import Callable
from typing import Any

from tempra._contracts.problem import INFEASIBLE
from tempra._engine import states
from tempra._engine.engine import Engine
from tempra._engine.run import Run
from tempra._stock.acceptance.metropolis import METROPOLIS
from tempra._stock.algorithms.effort import entries, usual_stall
from tempra._stock.cooling.geometric import GEOMETRIC

MOVE_SLOTS = {"neighbourhood": None, "selector": None}
_TRIES_PER_KICK = 50
_SMALL_KICK = 3
_LONGEST_SLICE_SECONDS = 0.05


def _kick_leg(strength: int) -> list[Any]:
    return ["kick", strength, strength * _TRIES_PER_KICK]


class Itinerary:
    """An engine, and `places` states to come back to, each with its cost."""

    def __init__(self, run: Run, places: int = 0, engine: Engine | None = None) -> None:
        self._run = run
        self.engine = engine or Engine(run, acceptance=METROPOLIS, cooling=GEOMETRIC)
        self.size = entries(self.engine.state)
        self.places = [states.clone(self.engine.state) for _ in range(places)]
        self.costs = [INFEASIBLE] * places
        self._copy = states.copier(run.problem, self.engine.state)
        self._legs: list[list[Any]] = []
        run.keep("itinerary", {"places": self.places, "costs": self.costs, "legs": self._legs})

    @property
    def has_legs(self) -> bool:
        """Whether anything is planned."""
        return bool(self._legs)

    def remember(self, place: int) -> None:
        """Store the current state, at once."""
        self._copy(self.places[place], self.engine.state)
        self.costs[place] = self.engine.cost

    def go_to(self, place: int, otherwise: int | None = None) -> None:
        """Plan a jump to a stored state and, should that be infeasible, a kick from another."""
        self._legs.append(["go_to", place, otherwise])

    def restart(self) -> None:
        """Plan a jump to a random state."""
        self._legs.append(["restart"])

    def kick(self, strength: int) -> None:
        """Plan that many feasible moves, whatever they cost."""
        self._legs.append(_kick_leg(strength))

    def descend(self, neighbourhood: int | None = None, share: float = 1.0) -> None:
        """Plan a descent that stalls after a `share` of the parameter `stall`."""
        self._legs.append(["descend", neighbourhood, share, 0])

    def dwell(self, moves: int, temperature: float) -> None:
        """Plan moves at one temperature."""
        self._legs.append(["dwell", moves, temperature])

    def follow(self, plan: Callable[[], None]) -> None:
        """Use up the budget, calling `plan` whenever no leg is left."""
        run, legs = self._run, self._legs
        for moves in run.slices():
            end, objective = run.iterations + moves, run.objective
            # A jump can cost many moves' time, and a better objective may be the target.
            due = time.perf_counter() + _LONGEST_SLICE_SECONDS
            while run.iterations < end and run.objective == objective and not run.stop_reason:
                if not legs:
                    plan()
                kind, *details = legs.pop(0)
                if rest := getattr(self, f"_{kind}")(end - run.iterations, *details):
                    legs.insert(0, [kind, *rest])
                if time.perf_counter() > due:
                    break
        self._finish()

    def _finish(self) -> None:
        self.engine.audit()

    # Each leg makes from 1 to `moves` moves, and gives its new details if it is not finished.

    def _go_to(self, moves: int, place: int, otherwise: int | None) -> None:
        self._jump(self.places[place])
        if self._run.problem._penalties:  # their weights have changed since
            self.costs[place] = self.engine.cost
        if otherwise is not None and self.engine.cost == INFEASIBLE:
            self._legs[:0] = [["go_to", otherwise, None], _kick_leg(_SMALL_KICK)]

    def _restart(self, moves: int) -> None:
        run = self._run
        assert run.problem.representation is not None
        self._jump(run.problem.representation.create(run.instance, run.data, run.rng))
        if self.engine.cost == INFEASIBLE and run.objective is not None:
            # Where random states are infeasible, a long feasible walk stands in for one.
            self._legs.insert(0, ["wander"])

    def _wander(self, moves: int) -> None:
        self._jump(self.engine.best_state)
        self._legs.insert(0, _kick_leg(self.size + 1))

    def _jump(self, state: Any) -> None:
        self._run.iterations += 1
        self.engine.jump(state)

    def _kick(self, moves: int, strength: int, tries: int) -> tuple[int, int] | None:
        before = self._run.iterations
        strength -= self.engine.kick(min(moves, tries), strength)
        tries -= self._run.iterations - before
        return (strength, tries) if strength and tries else None

    def _descend(
        self, moves: int, neighbourhood: int | None, share: float, stalled: int
    ) -> tuple[int | None, float, int] | None:
        stall = max(int(share * self._stall()), stalled + 1)
        stalled = self.engine.descend(moves, stall, stalled, neighbourhood)
        return (neighbourhood, share, stalled) if stalled < stall else None

    def _stall(self) -> int:
        return self._run.params["stall"] or usual_stall(self._run, self.size)

    def _dwell(self, moves: int, left: int, temperature: float) -> tuple[int, float] | None:
        before = self._run.iterations
        self.engine.walk(min(moves, left), temperature)
        left -= self._run.iterations - before
        return (left, temperature) if left else None
