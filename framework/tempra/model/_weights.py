"""The weights of hard terms, which adapt so that nobody chooses a big M.

A term's weight is steered so that a little of it is broken: the good solutions lie at the edge of
what is legal. On top of that, a list, row or link that stays broken gets ever heavier.
"""

from typing import Any

import numpy as np

from tempra.model._ledger import HARD, SOFT, WORST
from tempra.model._terms import KEPT

_RISE, _EASE = 1.01, 0.995
# How many slots may be broken on average: this many, and at first this share of them.
_FEW, _EARLY_SHARE = 0.5, 0.02
# Or, if that is more, this share of those that a strict descent left broken.
_STUBBORN = 0.5
# While `is_strict`, each weight is this many times the soft costs.
STRICT = 1e4
_FIRST_RATE, _RATE = 3.0, 0.02
_URGENT, _AMPLE_LOOKS = 0.3, 3000
_SPAN = 1e6
_PATIENCE = 150  # looks
_FIRST_WIDTH, _LAST_WIDTH = 0.4, 0.04  # of a soft maximum, as a share of the largest amount


class Weights:
    """Works on the ledger's weights, through one for each unit of slots that share it."""

    def __init__(self, ledger: Any) -> None:
        self._ledger = ledger
        hard = [account for account in ledger.accounts if account.term.hard and account.slots]
        self._counts = counts = np.array([-(-a.slots // a.share) for a in hard], np.int64)
        firsts = np.cumsum([0, *counts])
        units = [
            first + np.arange(a.slots) // a.share for a, first in zip(hard, firsts, strict=False)
        ]
        self._slots = np.flatnonzero(ledger.role == HARD)
        self._unit = np.concatenate([np.zeros(0, int), *units])
        self._term = np.repeat(np.arange(len(hard)), counts)
        self._pooled = [
            (n, a.first) for n, a in enumerate(hard) if a.term.kind == "each_pair" and a.slots == 1
        ]
        self.has_costs = any(a.slots and not a.term.hard for a in ledger.accounts)
        self._soft = np.flatnonzero(ledger.role == SOFT)
        # `scale` is the size of the soft costs, from the first state that is looked at.
        self.memory: dict[str, Any] = {
            "looks": 0,
            "fewest": np.inf,
            "stuck": 0,
            "is_strict": False,
            "stubborn": np.zeros(len(hard)),
            "scale": 1.0,
            "terms": np.ones(len(hard)),
            "units": np.ones(firsts[-1]),
        }

    @property
    def has_rules(self) -> bool:
        """Whether there are hard terms."""
        return bool(len(self._slots))

    def set_all(self, weight: float) -> None:
        """One weight for every hard term, until the next `adapt`."""
        self._ledger.memory.weight[self._slots] = weight

    def adapt(self, progress: float, decisions: int, *, has_plan: bool) -> float:
        """Change the weights, given the current amounts, and give the new cost."""
        ledger, memory = self._ledger, self.memory
        amounts, soft = ledger.amount[self._slots], ledger.amount[self._soft]
        ledger.soft, ledger.hard = float(soft.sum()), float(amounts.sum())
        cost = self._weighed(soft) + self._smooth(progress)
        if not len(amounts):
            return cost
        terms, units = memory["terms"], memory["units"]
        broken = self._unit[amounts > KEPT]
        counts = np.bincount(self._term[broken], minlength=len(terms)).astype(float)
        for term, slot in self._pooled:  # such amounts are mostly 1 for each link that is broken
            counts[term] *= max(1.0, ledger.amount[slot])
        if not memory["looks"]:
            is_soft = (ledger.role == SOFT) | (ledger.role == WORST)
            costs = (ledger.amount * ledger.memory.weight)[is_soft]
            memory["scale"] = float(np.abs(costs).sum()) or 1.0
            terms[:] = memory["scale"] / max(decisions, 1) if self.has_costs else 1.0
        if memory["is_strict"]:
            memory["stubborn"][:] = counts
            self.set_all(memory["scale"] * STRICT)
            return cost + memory["scale"] * STRICT * ledger.hard
        memory["looks"] += 1
        usual = _EARLY_SHARE * np.minimum(self._counts, decisions)
        allowed = _FEW / len(terms) + np.maximum(usual, _STUBBORN * memory["stubborn"]) * max(
            0.0, 1 - 2 * progress
        )
        # The first weights may be far off, so they move fast at first.
        early = _FIRST_RATE / (memory["looks"] + 5)
        excess = np.minimum(counts - allowed, 1.0)
        # A short run has few looks left in which to find its first legal plan.
        is_urgent = not has_plan and progress > _URGENT
        haste = min(max(1.0, _AMPLE_LOOKS * progress / memory["looks"]), 8.0) if is_urgent else 1.0
        terms *= np.exp(
            haste * _RATE * np.maximum(excess, -1.0)
            + early * np.clip(excess / allowed, -1, 1) * (early > _RATE)
        )
        self._thaw_if_stuck(float(counts.sum()), float(allowed.sum()))
        if not self.has_costs:  # only their ratios count, and the temperature does the rest
            terms /= terms.max()
            np.maximum(terms, 1 / _SPAN**0.5, out=terms)
        np.clip(terms, memory["scale"] / _SPAN**1.5, memory["scale"] * _SPAN, out=terms)
        units *= _EASE
        units[broken] *= _RISE**haste / _EASE
        np.clip(units, 1.0, 1000.0, out=units)
        ledger.memory.weight[self._slots] = weights = (units * terms[self._term])[self._unit]
        return cost + float((weights * amounts).sum())

    def _weighed(self, soft: Any) -> float:
        """What the SOFT amounts cost. Several objectives' totals shed their rounding errors."""
        ledger = self._ledger
        if not ledger.has_objectives:
            return ledger.soft
        ledger.totals[:] = np.bincount(ledger.objective[self._soft], soft, len(ledger.totals))
        return float(ledger.totals @ ledger.factors)

    def _thaw_if_stuck(self, broken: float, allowed: float) -> None:
        """Weights that only rise freeze a broken plan, so they then fall back, to try again."""
        memory = self.memory
        if broken <= allowed or broken < memory["fewest"]:
            memory["fewest"], memory["stuck"] = broken, 0
        elif memory["stuck"] < _PATIENCE:
            memory["stuck"] += 1
        else:
            memory["terms"] *= np.exp(-1.5 * _RATE * _PATIENCE)
            memory["fewest"], memory["stuck"] = np.inf, 0

    def _smooth(self, progress: float) -> float:
        """Fit each soft maximum to the current amounts, and give what they then cost."""
        ledger, cost = self._ledger, 0.0
        for first, end in ledger.worst.tolist():
            amounts = ledger.amount[first:end]
            top = float(amounts.max())
            width = (
                _FIRST_WIDTH
                * (_LAST_WIDTH / _FIRST_WIDTH) ** progress
                * (float(np.abs(amounts).max()) or 1.0)
            )
            ledger.memory.width[first:end] = width
            ledger.memory.level[first:end] = top + width * np.log(
                np.exp((amounts - top) / width).sum()
            )
            # The parts of a soft maximum add up to its width.
            cost += width * float(ledger.memory.weight[first])
        return cost
