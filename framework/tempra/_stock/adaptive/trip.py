"""The itinerary of `adaptive`: stretches of moves, after each of which the lanes are dealt anew."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tempra._engine.run import Run
from tempra._stock.adaptive.allowance import is_timed
from tempra._stock.adaptive.engine import BookedEngine
from tempra._stock.algorithms.itinerary import Itinerary

HOME, BEST = 0, 1
# Timing a lane and dealing take time themselves, so under a time limit they wait this long.
_TIMING_SECONDS, _DEALING_SECONDS, _LATER = 0.004, 0.0015, 1.03
_TIMING_SHARE = 0.2
# A stretch may have been held up by another process, so one timing is believed only so far.
_MOST_SLOWING = 4.0


class Trip(Itinerary):
    """Its legs are stretches, and the pricing of points that `ask` gives."""

    engine: BookedEngine

    def __init__(self, run: Run, engine: BookedEngine, places: int = 2) -> None:
        super().__init__(run, places, engine)
        self.notes: dict[str, Any] = {
            "timings": 0,
            "timing_due": 0.001,
            "dealing_due": 0.0,
            "stall": 1,
            "gains": 0,
            "seconds": 0.0,
            "a_move": 0.0,
        }
        self.ask: Callable[[], Any] = list
        self.costs_of_points: list[float] = []
        self._points: Any = None
        run.keep("lanes", (self.notes, engine.lanes.memory, self.costs_of_points))

    def stretch(self, moves: int, temperature: float = 0.0) -> None:
        """Plan moves at one temperature."""
        lanes, notes = self.engine.lanes, self.notes
        self._legs.append(["stretch", moves, temperature, moves, -1])
        run, turn = self._run, notes["timings"]
        if len(lanes.arm) > 1 and is_timed(run) and run.seconds >= notes["timing_due"]:
            notes.update(timings=turn + 1, timing_due=_LATER * run.seconds + _TIMING_SECONDS)
            lane = -(turn + 1) % len(lanes.arm)
            slowness = lanes.seconds[lane] / (lanes.shares @ lanes.seconds)
            few = int(_TIMING_SHARE * moves / max(slowness, 1.0)) + 1
            self._legs.append(["stretch", few, temperature, few, lane])
        if self._run.problem.noisy:  # or else one lucky draw would hold the search
            self._legs.append(["look_again"])

    def price(self) -> None:
        """Plan to price the points that `ask` gives. It is asked again in a resumed run."""
        self._points = None
        self._legs.append(["price"])

    def go_to_best(self) -> None:
        """Plan a jump to the best state so far."""
        self._copy(self.places[BEST], self.engine.best_state)
        self.go_to(BEST)

    def _stall(self) -> int:
        return self.notes["stall"]

    def _price(self, moves: int) -> None:
        if self._points is None:
            self._points = self.ask()
        costs = self.costs_of_points
        costs += self.engine.price(self._points[len(costs) : len(costs) + moves])
        if len(costs) < len(self._points):
            self._legs.insert(0, ["price"])

    def _look_again(self, moves: int) -> None:
        self._jump(self.engine.state)

    def _stretch(
        self, moves: int, left: int, temperature: float, length: int, alone: int
    ) -> tuple[Any, ...] | None:
        run, engine, lanes, notes = self._run, self.engine, self.engine.lanes, self.notes
        if left == length:
            notes["seconds"] = 0.0
            engine.books.gains[:] = 0.0
            if alone >= 0:
                notes["mean"] = float(lanes.shares @ lanes.seconds)
                lanes.deal(1.0 * (np.arange(len(lanes.arm)) == alone))
        before, began = run.iterations, run.seconds
        # A lane that is timed alone may have no move, which must not end the run.
        engine.walk(min(moves, left), temperature, None if alone < 0 else int(lanes.arm[alone]))
        if is_timed(run):
            notes["seconds"] += run.seconds - began
        if left := left - (run.iterations - before):
            return left, temperature, length, alone
        a_move = notes["seconds"] / length
        if alone < 0:
            notes["a_move"] = a_move
        elif a_move > 0 < notes["a_move"]:
            measured = notes["mean"] * a_move / notes["a_move"]
            lanes.seconds[alone] = min(measured, _MOST_SLOWING * lanes.seconds[alone])
        lanes.book(length, engine.books.gains)
        if self._legs and self._legs[0][0] == "stretch":
            return None
        if alone >= 0 or not is_timed(run) or run.seconds >= notes["dealing_due"]:
            notes["dealing_due"] = run.seconds + _DEALING_SECONDS
            gains, notes["gains"] = notes["gains"], int(engine.counts["gains"])
            lanes.favour(notes["gains"] - gains, is_hot=temperature > 0)
        return None
