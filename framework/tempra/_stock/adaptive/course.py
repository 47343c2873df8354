"""Which stage comes next, from what a first descent shows of the problem.

The descent's length in moves is the problem's own unit of time. A budget of one or two such units
is spent descending; one of some units on a cool sweep; a longer one on a sweep that melts the
state, and on kicks. One of hundreds first tries both, and gives more to the one that did better.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra._engine.run import Run
from tempra._stock.adaptive.allowance import Allowance
from tempra._stock.adaptive.stages import Descent, Kicks, Stage, Sweep
from tempra._stock.adaptive.trip import HOME, Trip

# A start that is near a local optimum is kicked this much, and gets this share to mend.
_MOST_KICKED, _PROBE_SHARE = 30, 0.1
_MENDINGS_A_UNIT = 3
# The worsenings that a sweep takes. At first they come as often as the descent's gains did, times
# its length in `_MELTING_UNITS`, up to a share `_HOTTEST` of the moves; at last so many to a unit.
_MELTING_UNITS, _HOTTEST, _COLD_LOSSES = 5.0, 0.15, 2.5
# The least temperatures of a sweep, in grains: at its end, and at the start of a short one.
_FLOOR, _COOL = 0.125, 0.3
# A sweep of `_LONG` units starts from the mean gain, times up to `_TOP` if gains span many scales.
_SHORT, _LONG, _TOP = 1.2, 2.5, 5.0
_LEAST_FALL = 20
_QUENCH_UNITS = 0.5
_TRIAL_UNITS, _TRIAL_GROWTH = 30, 10
_STALLS_A_UNIT = 6
# The share of a round that goes to kicks: if the last sweep paid, if kicks did too, if it did not.
_FEW_KICKS, _SOME_KICKS, _MANY_KICKS = 0.06, 0.25, 0.6
# However they fared, a round gives them a share for each of its units, up to a limit.
_KICKS_A_UNIT, _USUAL_KICKS, _FEWEST_UNITS_TO_KICK = 0.005, 0.2, 3


@dataclass
class Course:
    """What is known so far: a descent makes `gains` in `unit` moves, the last of `grain` each."""

    keep: float = 0.0
    unit: float = 0.0
    gains: float = 0.0
    grain: float = 0.0
    mean_gain: float = 0.0
    began_low: bool = False
    share: float = 1.0  # of what was left, for this round of a sweep and kicks
    kick_share: float = _FEW_KICKS
    best_before: float = math.inf

    def after(self, stage: Stage | None, run: Run, trip: Trip) -> Stage:
        """The stage to follow one that is over."""
        best = math.inf if run.objective is None else run.sign * run.objective
        has_paid, self.best_before = best < self.best_before, best
        if stage is None or best == trip.engine.cost == math.inf:
            return Descent(self.left(run))
        if isinstance(stage, Descent):
            return self._after_descent(stage, run, trip)
        if isinstance(stage, Sweep):
            rest = self.share * self.kick_share
            self.kick_share = _FEW_KICKS if has_paid else _MANY_KICKS
            return self._kicks(run, rest / (1 - self.share + rest) if self.share < 1 else 1.0)
        if has_paid and self.share < 1:
            self.kick_share = max(self.kick_share, _SOME_KICKS)
        return self._sweep(run, trip)

    def left(self, run: Run, share: float = 1.0) -> Allowance:
        """A share of what is left for the stages."""
        return Allowance.left(run, share, keep=self.keep)

    def _after_descent(self, descent: Descent, run: Run, trip: Trip) -> Stage:
        size, sizes = trip.engine.size, trip.engine.latest_gains(max(10, descent.gains // 5))
        if len(sizes):
            self.grain = min(self.grain or math.inf, float(np.median(sizes)))
        self.unit = max(self.unit, descent.settling, 20.0)
        if descent.gains < size / 8 and not self.began_low:
            # The start was near a local optimum. Mending some damage shows what a descent takes.
            self.began_low = True
            trip.remember(HOME)
            trip.kick(min(size // 2 + 1, _MOST_KICKED))
            return Descent(self.left(run, _PROBE_SHARE))
        self.gains = max(descent.gains, size / 8, 1.0)
        fall = descent.first_cost - trip.engine.cost
        self.mean_gain = fall / descent.gains if descent.gains and 0 < fall < math.inf else 0.0
        if self.began_low:
            # A good start is worth melting only if there is plainly time to regain it.
            is_unfinished = descent.settling > descent.moves
            self.unit = max(
                _MENDINGS_A_UNIT * self.unit, is_unfinished * self.left(run).length(run)
            )
            if trip.costs[HOME] < trip.engine.cost:
                trip.go_to(HOME)
        if (share := self._round_share(run)) < 1:
            return self._kicks(run, share / 2)
        return self._sweep(run, trip)

    def _round_share(self, run: Run) -> float:
        """Rounds grow tenfold, from the shortest that is worth a trial to one that takes all."""
        least = _TRIAL_UNITS * self.unit
        if self.share < 1:  # a trial is behind it
            least = max(least, _TRIAL_GROWTH / 3 * run.iterations)
        trials = math.floor(math.log(self.left(run).length(run) / least, _TRIAL_GROWTH))
        return float(_TRIAL_GROWTH) ** -max(trials, 0)

    def _sweep(self, run: Run, trip: Trip) -> Stage:
        self.share = self._round_share(run)
        room = self.left(run, self.share).length(run) / self.unit
        usual = min(_USUAL_KICKS, _KICKS_A_UNIT * room)
        self.kick_share = max(self.kick_share, usual) if room > _FEWEST_UNITS_TO_KICK else 0.0
        allowance = self.left(run, self.share * (1 - self.kick_share))
        units = allowance.length(run) / self.unit
        hot = min(_HOTTEST, self.gains / self.unit * units / _MELTING_UNITS)
        grain = self.grain or 1e-3 * abs(trip.engine.cost)
        grain = grain if 1e-300 < grain < math.inf else 1.0
        cool, molten = _COOL * grain, min(_TOP, self.mean_gain / grain / 3) * self.mean_gain
        melting = min(1.0, max(0.0, (units - _SHORT) / (_LONG - _SHORT)))
        top = cool * max(1.0, molten / cool) ** melting
        return Sweep(
            allowance,
            hot=hot,
            cold=min(_COLD_LOSSES / self.unit, hot / _LEAST_FALL),
            top=top,
            floor=_FLOOR * grain,
            quench=min(0.3, max(0.02, _QUENCH_UNITS / units)),
            temperature=top,
        )

    def _kicks(self, run: Run, share: float) -> Stage:
        allowance = self.left(run, share)
        stall = min(self.unit / _STALLS_A_UNIT, allowance.length(run) / 10)
        return Kicks(allowance, stall=max(20, int(stall)))


def summary(stage: Stage) -> dict[str, Any]:
    """What a result tells of a stage, beside its name and its moves."""
    if isinstance(stage, Sweep):
        return {"T0": stage.peak, "T_end": stage.temperature}
    return {"kicks": max(stage.kicks, 0)} if isinstance(stage, Kicks) else {}
