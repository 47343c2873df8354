"""The problem as a multiple-choice knapsack, and its Lagrangian relaxation.

With each agent's jobs in SPT order, a schedule is the number `ahead[i]` of B's jobs before each
job i of A. A's total is then a constant plus the sum of prefix_b[ahead[i]], and B's is a constant
plus the sum of time[i] x (B's jobs - ahead[i]). Sorting `ahead` keeps the first and cannot raise
the second, so the jobs can choose independently.
"""

import math
from typing import Any

import numpy as np

from tempra_plugins.two_agent._model import Data, shortest_first

_BISECTIONS = 130  # enough to bring any two prices to neighbouring floats


class Relaxation:
    """`base` is a feasible choice that minimises A's total + `price` x B's total."""

    def __init__(self, data: Data) -> None:
        self._jobs_a, self._jobs_b = shortest_first(data, "A"), shortest_first(data, "B")
        self.times_a, self._times_b = data.times[self._jobs_a], data.times[self._jobs_b]
        self.prefix_b = np.append(0, np.cumsum(self._times_b))
        # Totals move in multiples of these, which tightens the bound where times share a factor.
        self.step_a = int(np.gcd.reduce(self._times_b, initial=0)) or 1
        step_b = int(np.gcd.reduce(self.times_a, initial=0)) or 1
        self._room = (data.bound - int(self.prefix_b.sum())) // step_b * step_b
        self.price, self.base, self.pivot = self._find_price()
        self.total_a = int(np.cumsum(self.times_a).sum() + self.prefix_b[self.base].sum())
        self.slack = self._slack(self.base)
        self.allowance = 1e-6 + 1e-14 * self.total_a  # for rounding in products with the price

    @property
    def lower_bound(self) -> int:
        """No schedule gives A a smaller total."""
        steps = math.floor((self.price * self.slack + self.allowance) / self.step_a)
        return self.total_a - steps * self.step_a

    def order(self, ahead: Any) -> Any:
        """The sequence of a choice."""
        return np.insert(self._jobs_b, np.sort(ahead), self._jobs_a)

    def _slack(self, ahead: Any) -> int:
        return self._room - int(self.times_a @ (len(self._times_b) - ahead))

    def _best_at(self, price: float) -> Any:
        return np.searchsorted(self._times_b, price * self.times_a, side="left")

    def _find_price(self) -> tuple[float, Any, int]:
        low, high = 0.0, 2.0 * float(self.prefix_b[-1]) + 1.0
        if self._slack(self._best_at(low)) >= 0:
            return low, self._best_at(low), 0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if middle in (low, high):
                break
            fits = self._slack(self._best_at(middle)) >= 0
            low, high = (low, middle) if fits else (middle, high)
        # Both ends are optimal at this price; go from the infeasible one until B's total fits.
        ahead, further = self._best_at(low), self._best_at(high)
        slacks = self._slack(ahead) + np.cumsum(self.times_a * (further - ahead))
        pivot = int(np.argmax(slacks >= 0))
        ahead[: pivot + 1] = further[: pivot + 1]
        return high, ahead, pivot
