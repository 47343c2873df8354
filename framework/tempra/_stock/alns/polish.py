"""Turns of single moves between the rounds of `alns`, at the rounds' temperature.

A repair only puts items back, so it cannot turn a stretch round or trade two items at little cost.
The moves are drawn as `adaptive` draws them, and share its compiled loop.
"""

from typing import Any, Protocol

from tempra._engine.run import Run
from tempra._stock.adaptive.allowance import Allowance, is_timed
from tempra._stock.adaptive.engine import BookedEngine
from tempra._stock.adaptive.trip import Trip
from tempra._stock.algorithms.effort import expected_moves

_TURNS, _LONGEST_SECONDS = 100, 0.02
_FEWEST_MOVES, _MOST_MOVES = 20, 200_000
_FASTEST_GROWTH = 4
# An opening that is cut short is wasted, and the first turns may overstate the speed twofold.
_OPENING_SHARE, _LATEST_OPENING = 0.3, 0.1


class Rounds(Protocol):
    """The other side of the search."""

    @property
    def current(self) -> Any: ...

    @property
    def temperature(self) -> float: ...

    def advance(self, moves: int, until: int) -> bool:
        """Price up to `moves`. True once a round has ended at or after iteration `until`."""

    def begin_anew(self) -> bool:
        """Begin a round that takes all the items out, if the operators allow."""

    def go_on_from(self, state: Any, *, has_gained: bool) -> None: ...


class Polish(Trip):
    """Gives single moves a `share` of the time or, where a run must repeat, of the iterations."""

    def __init__(self, run: Run, rounds: Rounds) -> None:
        share = run.params["polish"]
        super().__init__(run, BookedEngine(run, start=rounds.current), places=0)
        self._other, self._shares = rounds, {"rounds": 1 - share, "moves": share}
        self._turn: dict[str, Any] = {"first_move": 0, "first_second": 0.0, "cost": 0.0}
        self._turn["may_open"] = not (run.start or run.problem.start)
        self._turn |= dict.fromkeys(self._shares, _FEWEST_MOVES)
        run.keep("alns-polish", self._turn)

    def search(self) -> None:
        """Use up the budget."""
        self.follow(lambda: self._legs.append(["rounds", self._run.iterations + self._begin()]))

    def _begin(self, side: str = "rounds") -> int:
        run, turn = self._run, self._turn
        turn.update(first_move=run.iterations, first_second=run.seconds)
        if is_timed(run):
            return turn[side]
        return max(
            _FEWEST_MOVES, int(self._shares[side] * min(expected_moves(run) / _TURNS, _MOST_MOVES))
        )

    def _end(self, side: str) -> None:
        run, turn = self._run, self._turn
        if run.budget.time is not None:
            wanted = self._shares[side] * min(run.budget.time / _TURNS, _LONGEST_SECONDS)
            took = max(run.seconds - turn["first_second"], 1e-9)
            made = run.iterations - turn["first_move"]
            turn[side] = max(_FEWEST_MOVES, int(made * min(wanted / took, _FASTEST_GROWTH)))

    def _rounds(self, moves: int, until: int) -> tuple[int] | None:
        if not self._other.advance(moves, until):
            return (until,)
        self._end("rounds")
        if self._turn["may_open"] and self._can_afford_all():
            self._turn["may_open"] = False
            if self._other.begin_anew():
                return (self._run.iterations + 1,)
        self._legs.append(["take_over"])
        return None

    def _can_afford_all(self) -> bool:
        """Small rounds would take far longer to sort a random order than building it anew does."""
        run, turn = self._run, self._turn
        left = Allowance.left(run)
        speed = (run.iterations - turn["first_move"]) / max(
            run.seconds - turn["first_second"], 1e-9
        )
        turn["may_open"] = run.progress < _LATEST_OPENING
        return self.size**2 / 2 < _OPENING_SHARE * min(left.moves, left.seconds * speed)

    def _take_over(self, moves: int) -> None:
        self._jump(self._other.current)
        self._turn["cost"] = self.engine.cost
        self.stretch(self._begin("moves"), self._other.temperature)
        self._legs.append(["hand_back"])

    def _stretch(self, moves: int, *details: Any) -> tuple[Any, ...] | None:
        rest = super()._stretch(moves, *details)
        if self._run.stop_reason == "no-moves":  # the rounds may still have some
            self.engine.overlook_idling()
            return None
        return rest

    def _hand_back(self, moves: int) -> None:
        self._end("moves")
        self.engine.audit()
        self._run.iterations += 1
        self._other.go_on_from(self.engine.state, has_gained=self.engine.cost < self._turn["cost"])

    def _finish(self) -> None:
        if self._legs and self._legs[-1] == ["hand_back"]:  # or else the weights have moved on
            self.engine.audit()
