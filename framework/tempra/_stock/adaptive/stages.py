"""The stages of `adaptive` on any problem. Each plans a little at a time, and is all plain data."""

import math
from dataclasses import dataclass, field

import numpy as np

from tempra._engine.run import Run
from tempra._stock.adaptive.allowance import Allowance, is_timed
from tempra._stock.adaptive.trip import HOME, Trip

_LEAST_STRETCH, _LEAST_STRETCH_SECONDS, _STRETCHES = 10, 0.003, 120
_GROWTH = 2**0.34  # a descent looks up about three times while its length doubles
_LATE_SHARE, _LATE_GAINS = 0.1, 20  # the gains that a descent may leave to its second half
# The temperature answers to this power of the miss, damped by so many imagined worsenings.
_RESPONSE, _INERTIA = 0.4, 5.0
_MOLTEN = 0.25  # with this share of worsenings taken the walk is random, and more heat is waste
_HASTE = 0.85  # below 1, the hot part of the path passes sooner
_STRONGEST_KICK, _TOLERANCE = 10, 0.5


def _stretch_of(run: Run, length: float) -> int:
    """A share of a stage's moves, but not so few that planning them takes much of the time."""
    moves = length / _STRETCHES
    if is_timed(run):
        quick = _LEAST_STRETCH_SECONDS * run.iterations / max(run.seconds, 1e-9)
        moves = max(moves, min(quick, 4 * moves))
    return max(_LEAST_STRETCH, int(moves))


@dataclass
class Stage:
    """`plan` adds legs to the trip, or gives False once the stage is over."""

    allowance: Allowance = field(default_factory=Allowance)

    def plan(self, run: Run, trip: Trip) -> bool:
        raise NotImplementedError


@dataclass
class Descent(Stage):
    """Goes down until the second half of its moves has made few of its gains.

    `marks` holds the iteration and the count of gains after each stretch.
    """

    marks: list[list[int]] = field(default_factory=list)
    first_cost: float = 0.0

    @property
    def moves(self) -> int:
        """How many it has made since it was feasible."""
        return self.marks[-1][0] - self.marks[0][0]

    @property
    def gains(self) -> int:
        """How many of those gained."""
        return self.marks[-1][1] - self.marks[0][1]

    @property
    def settling(self) -> float:
        """Twice the moves that all but its last gains took."""
        iterations, gains = (np.array(self.marks) - self.marks[0]).T
        late = max(_LATE_SHARE * gains[-1], min(_LATE_GAINS, gains[-1] / 4))
        return 2.0 * iterations[np.argmax(gains >= gains[-1] - late)]

    def plan(self, run: Run, trip: Trip) -> bool:
        engine, marks = trip.engine, self.marks
        if engine.cost == math.inf:
            marks.clear()
        if not marks or self.first_cost == math.inf:
            self.first_cost = engine.cost
        marks.append([run.iterations, int(engine.counts["gains"])])
        length, size = self.allowance.length(run), engine.size
        # Few gains prove little, until most moves have had their turn.
        proof = min(size * (size + 10) / 2, length / 20)
        if self.moves >= max(2 * _LEAST_STRETCH, proof, self.settling):
            return False
        if self.allowance.progress(run) >= 1:
            return False
        moves = max(_LEAST_STRETCH, size // 4, int((_GROWTH - 1) * self.moves))
        trip.stretch(min(moves, 3 * _stretch_of(run, length)) if run.iterations else _LEAST_STRETCH)
        return True


@dataclass
class Sweep(Stage):
    """Anneals. The temperature follows the share of moves that are worsenings and get taken.

    That share falls from `hot` to `cold`. Where many worsenings are trifles it would pull the
    temperature down too soon, so that is also kept above a geometric path from `top` to
    `floor`. A share `quench` of the stage, at its end, is a descent.
    """

    hot: float = 0.0
    cold: float = 0.0
    top: float = 0.0
    floor: float = 0.0
    quench: float = 0.0
    temperature: float = 0.0
    peak: float = 0.0
    wanted: float = 0.0
    last_along: float = 0.0
    last_move: int = 0
    last_losses: int = 0

    def plan(self, run: Run, trip: Trip) -> bool:
        progress = self.allowance.progress(run)
        if progress >= 1:
            return False
        moves = _stretch_of(run, self.allowance.length(run))
        progress /= 1 - self.quench
        if progress >= 1:
            trip.stretch(moves)
            return True
        losses = int(trip.engine.counts["losses"])
        along = progress**_HASTE
        if self.wanted:
            made, taken = run.iterations - self.last_move, losses - self.last_losses
            ratio = (self.wanted * made + _INERTIA) / (taken + _INERTIA)
            # It falls with the path unless the count says otherwise, as a count may be too small.
            fall = (self.floor / self.top) ** (along - self.last_along)
            self.temperature = min(self.temperature * fall * ratio**_RESPONSE, 1e300)
            if taken > _MOLTEN * made + _INERTIA:
                self.top = max(self.floor, self.top / 2)
        self.temperature = max(self.temperature, self.top * (self.floor / self.top) ** along)
        self.peak = max(self.peak, self.temperature)
        self.wanted = self.hot * (self.cold / self.hot) ** progress
        self.last_along, self.last_move, self.last_losses = along, run.iterations, losses
        trip.stretch(moves, self.temperature)
        return True


@dataclass
class Kicks(Stage):
    """Iterated local search from the best state, with kicks that grow until one pays.

    As in fair-share ILS (Adriaensen, Brys and Nowé, 2014), a worse optimum is kept by the
    Metropolis rule, at half the mean gain of the kicks that paid.
    """

    stall: int = 1
    kicks: int = -1
    strength: int = 0
    paid: int = 0
    gained: float = 0.0

    def plan(self, run: Run, trip: Trip) -> bool:
        if self.allowance.progress(run) >= 1:
            return False
        if self.kicks < 0:
            trip.notes["stall"] = self.stall
            trip.engine.lanes.deal(trip.engine.lanes.used + 1.0)
            trip.go_to_best()
        else:
            self._judge(run, trip)
            trip.kick(self.strength)
        trip.descend()
        self.kicks += 1
        return True

    def _judge(self, run: Run, trip: Trip) -> None:
        cost, home = trip.engine.cost, trip.costs[HOME]
        self.strength = self.strength % _STRONGEST_KICK + 1
        if self.kicks and cost < home < math.inf and not run.agree(cost, home):
            self.paid, self.gained, self.strength = self.paid + 1, self.gained + (home - cost), 1
        room = -_TOLERANCE * self.gained / max(self.paid, 1) * math.log(1.0 - run.rng.random())
        if not self.kicks or cost <= home + room:
            trip.remember(HOME)
        else:
            trip.go_to(HOME)
