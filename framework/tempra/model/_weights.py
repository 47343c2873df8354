"""The weights of hard terms, which adapt so that nobody chooses a big M.

A weight rises while its list, row or link is broken, and all fall while nothing is. So the search
keeps near the edge of what is legal, where the good solutions are, and crosses it often.
"""

from typing import Any

import numpy as np

from tempra.model._ledger import HARD, SOFT
from tempra.model._terms import KEPT

_RISE, _FALL, _EASE = 1.1, 0.97, 1.0
_FIRST_STEP = 1.5
_SPAN = 1e6
_WIDTH = 0.02


class Weights:
    """Works on the ledger's weights, through one for each unit of slots that share it."""

    def __init__(self, ledger: Any) -> None:
        self._ledger = ledger
        hard = [account for account in ledger.accounts if account.term.hard and account.slots]
        counts = [-(-account.slots // account.share) for account in hard]
        firsts = np.cumsum([0, *counts])
        units = [
            first + np.arange(a.slots) // a.share for a, first in zip(hard, firsts, strict=False)
        ]
        self._slots = np.flatnonzero(ledger.role == HARD)
        self._unit = np.concatenate([np.zeros(0, int), *units])
        self._term = np.repeat(np.arange(len(hard)), counts)
        self._soft = np.flatnonzero(ledger.role == SOFT)
        self.adapts = bool(hard) or ledger.smooths
        # `scale` is the size of the soft costs, and 0 until the first state has shown it.
        self.memory: dict[str, Any] = {
            "scale": 0.0,
            "units": np.ones(firsts[-1]),
            "was_broken": np.zeros(len(hard), bool),
        }

    def set_all(self, weight: float) -> None:
        """One weight for every hard term, until the next `adapt`."""
        self._ledger.memory.weight[self._slots] = weight

    def adapt(self, progress: float, decisions: int) -> float:
        """Change the weights, given the current amounts, and give the new cost."""
        ledger, memory = self._ledger, self.memory
        amounts = ledger.amount[self._slots]
        ledger.soft, ledger.hard = float(ledger.amount[self._soft].sum()), float(amounts.sum())
        smoothed = self._smooth(progress)
        if not len(amounts):
            return ledger.soft + smoothed
        units, was_broken = memory["units"], memory["was_broken"]
        size = float(np.abs(ledger.amount[self._soft]).sum()) + abs(smoothed)
        if not memory["scale"]:
            memory["scale"] = size or 1.0
            units[:] = memory["scale"] / max(decisions, 1)
        broken = np.zeros(len(units), bool)
        broken[self._unit[amounts > KEPT]] = True
        # A term's first weight may be far off, so it moves fast until it has been on both sides.
        is_broken = np.zeros_like(was_broken)
        is_broken[self._term[broken]] = True
        if ledger.broken:
            units *= np.where(broken, _RISE, _EASE ** (1 - progress))
        else:
            units *= _FALL
            units[~was_broken[self._term]] /= _FIRST_STEP**0.2
        was_broken |= is_broken
        np.clip(units, memory["scale"] / _SPAN**1.5, memory["scale"] * _SPAN, out=units)
        ledger.memory.weight[self._slots] = weights = units[self._unit]
        return ledger.soft + smoothed + float((weights * amounts).sum())

    def _smooth(self, progress: float) -> float:
        """Fit each soft maximum to the current amounts, and give what they then cost."""
        ledger, cost = self._ledger, 0.0
        for first, end in ledger.worst.tolist():
            amounts = ledger.amount[first:end]
            top = float(amounts.max())
            width = _WIDTH * (1 - 0.9 * progress) * (float(np.abs(amounts).max()) or 1.0)
            ledger.memory.width[first:end] = width
            ledger.memory.level[first:end] = top + width * np.log(
                np.exp((amounts - top) / width).sum()
            )
            cost += width  # the parts of a soft maximum add up to its width
        return cost
