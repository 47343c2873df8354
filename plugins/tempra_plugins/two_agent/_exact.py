"""Pareto labels over the knapsack of `_relaxation`, pruned by Lagrangian reduced costs.

A label is a change (in A's total, in B's total) from the relaxation's choice, so each is a whole
schedule. Jobs open in order of their cheapest departure from that choice; once that alone costs
more than the gap, no other job need be opened and the best schedule is proven.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.two_agent._relaxation import Relaxation

_MOST_LABELS = 1_000_000
_MOST_REMEMBERED = 25_000_000


class _Labels(NamedTuple):
    change_a: Any
    change_b: Any
    parent: Any
    ahead: Any

    def take(self, index: Any) -> "_Labels":
        return _Labels(*(column[index] for column in self))


def _pareto(parts: list[_Labels]) -> _Labels:
    labels = _Labels(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
    labels = labels.take(np.lexsort((labels.change_a, labels.change_b)))
    least_before = np.append(np.inf, np.minimum.accumulate(labels.change_a))[:-1]
    return labels.take(labels.change_a < least_before)


class _Search:
    def __init__(self, run: tempra.Run) -> None:
        self.run, self.relaxed = run, Relaxation(run.data)
        self.gain = 0  # of the best schedule over the relaxation's
        self.history: list[tuple[int, Any, Any]] = []
        self.is_complete = True

    @property
    def gap(self) -> float:
        """The most reduced cost that a better schedule can have."""
        relaxed = self.relaxed
        return relaxed.price * relaxed.slack - self.gain - relaxed.step_a + relaxed.allowance

    def changes(self, job: Any, ahead: Any) -> tuple[Any, Any, Any]:
        """The change in each total, and the reduced cost, when `ahead` B jobs go before a job."""
        relaxed, base = self.relaxed, self.relaxed.base[job]
        change_a = relaxed.prefix_b[ahead] - relaxed.prefix_b[base]
        change_b = relaxed.times_a[job] * (base - ahead)
        return change_a, change_b, change_a + relaxed.price * change_b

    def opening_order(self) -> tuple[Any, Any]:
        """The jobs that can matter, and the reduced cost of each one's cheapest departure."""
        relaxed = self.relaxed
        jobs = np.flatnonzero(relaxed.times_a > 0)
        cheapest = np.full(len(jobs), np.inf)
        for step in (-1, 1):
            ahead = relaxed.base[jobs] + step
            exists = (ahead >= 0) & (ahead < len(relaxed.prefix_b))
            cost = self.changes(jobs, ahead * exists)[2]
            cheapest = np.minimum(cheapest, np.where(exists, cost, np.inf))
        cheapest[cheapest < relaxed.allowance] = 0.0
        # Tied jobs on either side of the pivot move B's total opposite ways, so they alternate.
        order = np.lexsort((np.abs(jobs - relaxed.pivot), cheapest))
        return jobs[order], cheapest[order]

    def open(self, labels: _Labels, job: int) -> _Labels:
        """Every undominated label that a choice for this job leads to."""
        change_a, change_b, cost = self.changes(job, np.arange(len(self.relaxed.prefix_b)))
        so_far = labels.change_a + self.relaxed.price * labels.change_b
        parts = [labels.take(slice(0))]
        waiting = 0
        for ahead in np.flatnonzero(cost <= self.gap):
            parent = np.flatnonzero(so_far + cost[ahead] <= self.gap).astype(np.int32)
            totals = (
                labels.change_a[parent] + change_a[ahead],
                labels.change_b[parent] + change_b[ahead],
            )
            parts.append(_Labels(*totals, parent, np.full(len(parent), ahead, np.int32)))
            waiting += len(parent)
            if waiting > _MOST_LABELS:
                parts, waiting = [self.within_memory(_pareto(parts), _MOST_LABELS)], 0
                if self.run.halted:
                    self.is_complete = False
                    break
        return _pareto(parts)

    def within_memory(self, labels: _Labels, most: int) -> _Labels:
        """At most `most` labels, those nearest to the bound. Dropping any forfeits the proof."""
        if len(labels.parent) <= most:
            return labels
        self.is_complete = False
        distance = np.abs(labels.change_b - self.relaxed.slack)
        return labels.take(np.sort(np.argpartition(distance, most)[:most]))

    def record_best(self, labels: _Labels, job: int) -> None:
        best = int(np.searchsorted(labels.change_b, self.relaxed.slack, side="right")) - 1
        if best < 0 or -labels.change_a[best] <= self.gain:
            return
        self.gain = -int(labels.change_a[best])
        ahead = self.relaxed.base.copy()
        for opened, parents, choices in [(job, labels.parent, labels.ahead), *self.history[::-1]]:
            ahead[opened], best = choices[best], parents[best]
        self.run.offer_state(self.relaxed.total_a - self.gain, self.relaxed.order(ahead))

    def solve(self) -> None:
        run, relaxed = self.run, self.relaxed
        run.offer_state(relaxed.total_a, relaxed.order(relaxed.base))
        run.prove(relaxed.lower_bound)
        jobs, cheapest = self.opening_order()
        labels = _Labels(*(np.zeros(1, kind) for kind in (np.int64, np.int64, np.int32, np.int32)))
        remembered = 0
        for job, next_cost in zip(jobs, [*cheapest[1:], np.inf], strict=False):
            if not run.running():
                return
            run.iterations += 1
            labels = self.open(labels, job)
            self.record_best(labels, job)
            # A label is worth keeping only if one more departure could make it the best.
            cost = labels.change_a + relaxed.price * labels.change_b
            labels = labels.take(cost + next_cost <= self.gap)
            room = max(1000, (_MOST_REMEMBERED - remembered) // 10)
            labels = self.within_memory(labels, min(_MOST_LABELS, room))
            if not len(labels.parent):
                break
            self.history.append((job, labels.parent, labels.ahead))
            remembered += len(labels.parent)
        if self.is_complete:
            run.prove(relaxed.total_a - self.gain)


EXACT = tempra.Algorithm(
    "exact",
    lambda run: _Search(run).solve(),
    help="Pareto labels pruned by a Lagrangian bound; proves the optimum.",
    seconds=60,
)
