"""The stage for a vector of numbers: three methods take turns, and one that gains gets more.

Steps in single entries solve what is separable, quasi-Newton descents follow smooth valleys, and
evolution copes with what is neither. The engine stays at the best point that any of them found.
"""

import math
from typing import Any

import numpy as np

from tempra._base.costs import MOST_EXACT
from tempra._engine.run import Run
from tempra._stock.adaptive.evolution import Evolution
from tempra._stock.adaptive.quasi_newton import QuasiNewton
from tempra._stock.adaptive.trip import Trip
from tempra._stock.neighbourhoods.entries import Limits, limits_of
from tempra._stock.neighbourhoods.step import MOST_LABELS, STEP
from tempra._stock.neighbourhoods.swap import exchange

_MOST_ENTRIES = 200
_MOVES_PER_ENTRY = 20
_LEAST_GAIN = 1e-6
_FLAT_DESCENTS = 3
_FAVOUR = 5.0


def numeric_limits(run: Run) -> Limits | None:
    """The limits, if the state is a short vector of quantities with no structure of the user's."""
    problem, moves = run.problem, run.components["neighbourhood"]
    shape = problem.representation
    if not (shape and shape.limits and shape.name in ("real-vector", "integer-vector")):
        return None
    steps = [each for each in moves if each.setup is STEP.setup]
    has_own = any(each not in steps and each.apply is not exchange for each in moves)
    if not steps or has_own or problem.deltas or problem.guide:
        return None
    low, high, free = limits = limits_of(run)
    has_labels = (
        low.dtype.kind == "i" and np.median((high - low)[free] if len(free) else 0) < MOST_LABELS
    )
    is_exact = low.dtype.kind != "i" or ((high - low)[free] * 2.0**40 > np.abs(low[free])).all()
    return limits if is_exact and 0 < len(free) <= _MOST_ENTRIES and not has_labels else None


def _as_floats(limit: Any, other: Any) -> Any:
    """Beyond 2**53 a whole number may round outwards, so there it goes a step towards `other`."""
    floats = limit.astype(float)
    is_exact = (abs(floats) < MOST_EXACT) | (limit.dtype.kind == "f")
    return np.where(is_exact, floats, np.nextafter(floats, other))


class Numeric:
    """`notes` has each method's moves, and its `dues`: those moves, less a rebate for gains."""

    def __init__(self, run: Run, trip: Trip, limits: Limits) -> None:
        self._run, self._trip, self._free = run, trip, limits.free
        low, high = limits.low[limits.free], limits.high[limits.free]
        self._low, self._high = _as_floats(low, high), _as_floats(high, low)
        self._is_whole, is_noisy = limits.low.dtype.kind == "i", run.problem.noisy
        self._newton = QuasiNewton(self._low, self._high)
        self._evolution = Evolution(
            self._low, self._high, is_whole=self._is_whole, is_noisy=is_noisy
        )
        names = ["steps", "quasi-newton", "evolution"]
        names = names[2:] if is_noisy else names[::2] if self._is_whole else names
        self.notes: dict[str, Any] = {
            "moves": dict.fromkeys(names, 0),
            "dues": dict.fromkeys(names, 0.0),
            "method": "",
            "began_at": 0,
            "cost_before": math.inf,
            "polished": math.inf,
            "is_polishing": False,
            "restarts": 0,
            "slopes": 0,
        }
        trip.ask = self._ask
        run.keep("numeric", (self.notes, self._newton, self._evolution))

    @property
    def estimate(self) -> Any:
        """The state at the centre of the evolution, which noise misleads less than any one cost."""
        state = np.array(self._trip.engine.state)
        state[self._free] = self._rounded(self._evolution.within_limits(self._evolution.mean))
        return state

    def plan(self) -> bool:
        """Add legs to the trip. False if the cost has no slope to follow, as in a ranking."""
        run, notes, trip = self._run, self.notes, self._trip
        turn = _MOVES_PER_ENTRY * (len(self._free) + 2)
        if trip.costs_of_points:
            with np.errstate(all="ignore"):
                self._method().tell(np.array(trip.costs_of_points))
            trip.costs_of_points.clear()
            if self._is_flat():
                return False
        is_over = notes["method"] in ("", "steps") or self._method().is_done
        if is_over or run.iterations - notes["began_at"] >= turn:
            self._change_turn()
        if notes["method"] == "steps":
            trip.stretch(turn)
        else:
            self._method().prepare(run.rng)
            trip.price()
        return True

    def accounts(self) -> list[dict[str, Any]]:
        """Each method's moves, for the result."""
        notes, moves = self.notes, dict(self.notes["moves"])
        if notes["method"] and notes["slopes"] < _FLAT_DESCENTS:
            moves[notes["method"]] += self._run.iterations - notes["began_at"]
        return [{"stage": name, "moves": count} for name, count in moves.items() if count]

    def _method(self) -> Any:
        return self._newton if self.notes["method"] == "quasi-newton" else self._evolution

    def _ask(self) -> Any:
        return self._rounded(self._method().ask())

    def _rounded(self, points: Any) -> Any:
        return np.rint(points) if self._is_whole else points

    def _is_flat(self) -> bool:
        """Whether most of the first descents found no slope to begin with."""
        newton, notes = self._newton, self.notes
        if (
            notes["method"] == "quasi-newton"
            and newton.is_done
            and notes["slopes"] > -_FLAT_DESCENTS
        ):
            notes["slopes"] += 1 if newton.is_flat else -1
        return notes["slopes"] >= _FLAT_DESCENTS

    def _change_turn(self) -> None:
        run, notes, cost = self._run, self.notes, self._trip.engine.cost
        if last := notes["method"]:
            moves = run.iterations - notes["began_at"]
            has_paid = notes["cost_before"] - cost > _LEAST_GAIN * abs(cost)
            notes["moves"][last] += moves
            notes["dues"][last] += moves / (_FAVOUR if has_paid else 1.0)
            if last == "quasi-newton" and cost < notes["cost_before"]:
                notes["polished"] = cost
        method = min(notes["dues"], key=notes["dues"].get)
        notes.update(method=method, began_at=run.iterations, cost_before=cost)
        best = np.array(self._trip.engine.state, float)[self._free]
        if method == "quasi-newton":
            is_new = notes["polished"] - cost > _LEAST_GAIN * abs(cost)
            if is_new and (self._newton.is_done or not notes["is_polishing"]):
                notes.update(polished=cost, is_polishing=True)
                self._newton.begin(best)
            elif self._newton.is_done:
                notes["is_polishing"] = False
                self._newton.begin(self._somewhere(best))
        elif method == "evolution" and self._evolution.is_done:
            notes["restarts"] += 1
            if notes["restarts"] % 2 and (notes["restarts"] > 1 or not run.start):
                self._evolution.begin(run.rng.uniform(self._low, self._high))
            else:
                self._evolution.begin(best, 0.1 * 1e-5 ** run.rng.random())

    def _somewhere(self, best: Any) -> Any:
        """A random point; mostly drawn in towards the best, by a factor on a log scale."""
        rng = self._run.rng
        point = rng.uniform(self._low, self._high)
        return np.clip(
            best + (point - best) * min(1.0, 1e-6 ** (1.5 * rng.random() - 0.5)),
            self._low,
            self._high,
        )
