"""CMA-ES (Hansen and Ostermeier, 2001), restarted with ever larger broods (Auger and Hansen, 2005).

It is asked for points and told their costs. It works in units of the ranges, and a point outside
the limits is mirrored back into them.
"""

import functools
import math
from typing import Any

import numpy as np

_WIDE = 0.3
_MOST_DOUBLINGS = 7


@functools.lru_cache(1)
def _draws(seed: int, brood: int, size: int) -> Any:
    return np.random.default_rng(seed).standard_normal((brood, size))


class Evolution:
    """`axes` has the principal axes of `spread` as columns, and `lengths` their deviations."""

    def __init__(self, low: Any, high: Any, *, is_whole: bool, is_noisy: bool) -> None:
        self.low, self.high, size = low, high, len(low)
        self.is_whole, self.is_noisy = is_whole, is_noisy
        self.mean, self.path, self.width_path, self.lengths = np.zeros((4, size))
        self.spread, self.axes = np.zeros((2, size, size))
        self.seed = 0
        self.width, self.lowest = _WIDE, math.inf
        self.starts = self.brood = self.age = self.idle = 0
        self.is_done = True

    def begin(self, point: Any, width: float = _WIDE) -> None:
        """Start afresh from a point. Only a wide start has a larger brood than the last."""
        size = len(point)
        doublings = min(self.starts + self.is_noisy, _MOST_DOUBLINGS) if width >= _WIDE else 1
        self.brood = (4 + int(3 * math.log(size))) << doublings
        self.starts += width >= _WIDE
        self.mean[:] = (point - self.low) / (self.high - self.low)
        self.path[:], self.width_path[:], self.lengths[:] = 0.0, 0.0, 1.0
        self.spread[:] = self.axes[:] = np.eye(size)
        self.width, self.lowest, self.age, self.idle, self.is_done = width, math.inf, 0, 0, False

    def within_limits(self, units: Any) -> Any:
        """The points that these stand for."""
        mirrored = 1.0 - np.abs(units % 2.0 - 1.0)
        return np.clip(self.low + mirrored * (self.high - self.low), self.low, self.high)

    def prepare(self, rng: Any) -> None:
        """Settle the next brood. A checkpoint holds only its seed."""
        self.seed = int(rng.random() * 2**53)

    def ask(self) -> Any:
        """The points to price next, as rows."""
        draws = _draws(self.seed, self.brood, len(self.mean))
        return self.within_limits(self.mean + self.width * (draws * self.lengths) @ self.axes.T)

    def tell(self, costs: Any) -> None:
        """Take the costs of the points last asked for."""
        size, order = len(self.mean), np.argsort(costs, kind="stable")
        weights = math.log((self.brood + 1) / 2) - np.log(np.arange(1, self.brood // 2 + 1))
        weights /= weights.sum()
        mass = 1 / (weights @ weights)
        chosen = _draws(self.seed, self.brood, size)[order[: len(weights)]]
        steps = (chosen * self.lengths) @ self.axes.T
        step = weights @ steps
        self.mean += self.width * step
        self.age += 1

        fading = (mass + 2) / (size + mass + 5)
        self.width_path *= 1 - fading
        self.width_path += math.sqrt(fading * (2 - fading) * mass) * (
            self.axes @ (weights @ chosen)
        )
        usual = math.sqrt(size) * (1 - 1 / (4 * size) + 1 / (21 * size**2))
        excess = math.sqrt(self.width_path @ self.width_path) / usual
        damping = 1 + fading + 2 * max(0.0, math.sqrt((mass - 1) / (size + 1)) - 1)
        self.width *= math.exp(min(1.0, float(fading / damping * (excess - 1))))

        fading = (4 + mass / size) / (size + 4 + 2 * mass / size)
        self.path *= 1 - fading
        if excess < 1.4 + 2 / (size + 1):
            self.path += math.sqrt(fading * (2 - fading) * mass) * step
        of_path = 2 / ((size + 1.3) ** 2 + mass)
        of_brood = min(1 - of_path, 2 * (mass - 1.75 + 1 / mass) / ((size + 2) ** 2 + mass))
        self.spread *= 1 - of_path - of_brood
        self.spread += (
            of_path * np.outer(self.path, self.path) + of_brood * (steps.T * weights) @ steps
        )
        if self.age % (1 + int(0.5 / (size * (of_path + of_brood)))) == 0:
            variances, self.axes[:] = np.linalg.eigh(self.spread)
            self.lengths[:] = np.sqrt(np.maximum(variances, 1e-16 * variances[-1]))
        # Wider than the ranges, the mirrored points would tell nothing of their draws.
        self.width = min(self.width, 2 * _WIDE / float(self.lengths[-1]))
        self._check(float(costs[order[0]]), float(costs[order[len(weights)]]))

    def _check(self, least: float, middle: float) -> None:
        self.idle = 0 if middle < self.lowest else self.idle + 1
        self.lowest = min(self.lowest, middle)
        finest = 0.2 / (self.high - self.low).max() if self.is_whole else 1e-14
        self.is_done = bool(
            not self.width * self.lengths[-1] > finest
            or (
                middle - least <= 1e-9 * abs(least) < math.inf
                and self.idle + (middle > least) * 10 >= 10
            )
            or (self.idle > 30 + 30 * len(self.mean) / self.brood and not self.is_noisy)
        )
