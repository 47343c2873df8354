"""Under noise the lowest cost seen is mostly luck, so the run ends with a race on fresh draws."""

import math
from collections.abc import Callable
from typing import Any

from tempra._engine import states
from tempra._engine.run import Run
from tempra._stock.adaptive.allowance import is_timed
from tempra._stock.adaptive.trip import Trip

RACE_SHARE = 0.1
RUNNERS = 8
FIRST_PLACE = 2
_ROUNDS = 3


class FinalRace:
    """Successive halving among states that the search held in its last half, and the luckiest."""

    def __init__(self, run: Run, trip: Trip) -> None:
        self._run, self._trip = run, trip
        self._sums, self._draws = [0.0] * RUNNERS, [0] * RUNNERS
        self.notes: dict[str, Any] = {"entered": 0, "running": [], "drawing": -1}
        run.keep("final-race", (self.notes, self._sums, self._draws))
        run.at_end(self._crown)

    def _used(self) -> float:
        run, budget = self._run, self._run.budget
        by_moves = run.iterations / budget.iterations if budget.iterations else 0.0
        return max(by_moves, budget.clock(run.seconds) if is_timed(run) else 0.0)

    def plan(self, estimate: Callable[[], Any]) -> bool:
        """Add legs to the trip once the race is on. Until then, enter the `estimate` at times."""
        notes, used = self.notes, self._used()
        gone = (used - (1 - RACE_SHARE)) / RACE_SHARE
        if gone < 0 and notes["running"]:  # resumed with a longer budget
            notes.update(entered=0, running=[])
            self._sums[:], self._draws[:] = [0.0] * RUNNERS, [0] * RUNNERS
        # Entries come ever closer together, as the later states are the likelier winners.
        is_due = 1 - RACE_SHARE - used < 0.5 * 0.5 ** notes["entered"]
        if notes["entered"] < RUNNERS - 2 and is_due and gone < 0:
            self._enter(estimate())
        if gone < 0:
            return False
        if not notes["running"]:
            self._enter(estimate())
            self._enter(self._trip.engine.best_state)
            notes["running"] = list(range(notes["entered"]))
        else:
            self._sums[notes["drawing"]] += self._trip.engine.cost
            self._draws[notes["drawing"]] += 1
        if all(self._draws[runner] for runner in notes["running"]):
            most = max(2, RUNNERS >> int(gone * _ROUNDS))
            notes["running"] = sorted(notes["running"], key=self._mean)[:most]
        notes["drawing"] = min(notes["running"], key=self._draws.__getitem__)
        self._trip.go_to(FIRST_PLACE + notes["drawing"])
        return True

    def _enter(self, state: Any) -> None:
        place = FIRST_PLACE + self.notes["entered"]
        self._trip.places[place] = states.working_copy(self._run.problem, state)
        self.notes["entered"] += 1

    def _mean(self, runner: int) -> float:
        return self._sums[runner] / self._draws[runner] if self._draws[runner] else math.inf

    def _crown(self) -> None:
        run, winner = self._run, min(self.notes["running"], key=self._mean, default=None)
        if winner is not None and self._mean(winner) < math.inf:
            state = states.clone(self._trip.places[FIRST_PLACE + winner])
            run._best.record(run.sign * self._mean(winner), run.improved_at, state=state)
            run.statistics["race"] = {"entered": self.notes["entered"], "draws": sum(self._draws)}
