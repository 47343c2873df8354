"""BFGS on finite differences, within limits. It is asked for points, and told their costs."""

import math
from typing import Any

import numpy as np

_RELATIVE_STEP = 1.5e-8
_FIRST_STRIDE = 0.1
_MOST_TRIES = 30
_MOST_IDLE = 3


class QuasiNewton:
    """Differences are forward until no step along them gains, and central from then on.

    `inverse` is the inverse Hessian, in units of the ranges.
    """

    def __init__(self, low: Any, high: Any) -> None:
        self.low, self.high, size = low, high, len(low)
        self.point, self.slope, self.way, self.moved = np.zeros((4, size))
        self.inverse = np.eye(size)
        self.phase, self.is_central, self.is_fresh, self.is_flat = "done", False, True, False
        self.cost = self.stride = self.best_stride = self.best_cost = 0.0
        self.tries = self.idle = 0

    def begin(self, point: Any) -> None:
        """Start afresh from a point."""
        self.point[:], self.moved[:] = point, 0.0
        self.phase, self.is_central, self.is_fresh, self.idle = "start", False, True, 0

    @property
    def is_done(self) -> bool:
        """Whether it can get no further."""
        return self.phase == "done"

    def prepare(self, rng: Any) -> None:
        """It draws nothing."""

    def ask(self) -> Any:
        """The points to price next, as rows."""
        if self.phase == "start":
            return self.point[None]
        if self.phase == "line":
            return self._along(self.stride)[None]
        sides = self._sides()
        points = np.tile(self.point, (sides.size, 1))
        points[np.arange(sides.size), np.arange(sides.size) % len(self.point)] = sides.ravel()
        return points

    def tell(self, costs: Any) -> None:
        """Take the costs of the points last asked for."""
        if self.phase == "start":
            self.cost = float(costs[0])
            self.phase = "slope" if self.cost < math.inf else "done"
            self.is_flat = self.cost < math.inf
        elif self.phase == "line":
            self._search_line(float(costs[0]))
        else:
            self._turn(self._slope_from(costs))

    def _sides(self) -> Any:
        point, low, high = self.point, self.low, self.high
        step = _RELATIVE_STEP * np.maximum(np.abs(point), np.minimum(high - low, 1.0))
        up, down = np.minimum(point + step, high), np.maximum(point - step, low)
        return np.array([up, down] if self.is_central else [np.where(up > point, up, down)])

    def _slope_from(self, costs: Any) -> Any:
        sides, costs = self._sides(), costs.reshape(-1, len(self.point))
        is_legal = costs < math.inf
        sides, costs = np.where(is_legal, sides, self.point), np.where(is_legal, costs, self.cost)
        base, base_cost = (sides[1], costs[1]) if self.is_central else (self.point, self.cost)
        apart = (sides[0] - base) / (self.high - self.low)
        self.is_flat = self.is_flat and bool((costs == self.cost).all())
        return (costs[0] - base_cost) / np.where(apart == 0, math.inf, apart)

    def _along(self, stride: float) -> Any:
        return np.clip(self.point + stride * self.way * (self.high - self.low), self.low, self.high)

    def _turn(self, slope: Any) -> None:
        is_held = np.where(slope > 0, self.point <= self.low, self.point >= self.high)
        slope = np.where(is_held, 0.0, slope)
        moved, change = self.moved, np.where(is_held, 0.0, slope - self.slope)
        if (curve := moved @ change) > 0:
            if self.is_fresh:
                self.inverse[:] = np.eye(len(slope)) * (curve / (change @ change))
                self.is_fresh = False
            image = self.inverse @ change
            half = np.outer(moved, (0.5 + 0.5 * (change @ image) / curve) * moved - image) / curve
            self.inverse += half + half.T
        self.slope[:], self.moved[:] = slope, 0.0
        steepest = _FIRST_STRIDE * slope / np.abs(slope).max()
        self.way[:] = np.where(is_held, 0.0, -(steepest if self.is_fresh else self.inverse @ slope))
        self.phase, self.tries, self.stride = "line", 0, 1.0
        self.best_stride, self.best_cost = 0.0, self.cost
        if not -math.inf < self.way @ slope < 0:
            self._fail()

    def _search_line(self, cost: float) -> None:
        promised = self.stride * float(self.way @ self.slope)
        has_gained, self.tries = cost < self.best_cost, self.tries + 1
        if has_gained:
            self.best_stride, self.best_cost = self.stride, cost
        may_try = self.tries < _MOST_TRIES
        if has_gained and may_try and cost - self.cost < 0.7 * promised:
            self.stride *= 3.0  # it falls nearly as steeply here as at the start
        elif self.best_stride:
            point = self._along(self.best_stride)
            self.moved[:] = (point - self.point) / (self.high - self.low)
            is_trifle = self.cost - self.best_cost < 1e-10 * abs(self.cost)
            self.point[:], self.cost, self.phase = point, self.best_cost, "slope"
            self.idle = self.idle + 1 if is_trifle else 0
            if self.idle >= _MOST_IDLE or (
                self.tries > 3 and has_gained and not (self.is_fresh or self.is_central)
            ):
                self._fail()
        elif (
            may_try
            and -promised > 1e-15 * abs(self.cost)
            and (self._along(self.stride) != self.point).any()
        ):
            # To the lowest point of the parabola that has this slope and both costs.
            self.stride *= min(0.5, max(0.05, -0.5 * promised / (cost - self.cost - promised)))
        else:
            self._fail()

    def _fail(self) -> None:
        self.phase = "done" if self.is_central else "slope"
        self.moved[:], self.is_central, self.idle = 0.0, True, 0
