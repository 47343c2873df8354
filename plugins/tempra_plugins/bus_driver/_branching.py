"""From the relaxation to whole duties: a dive for a good schedule, and a tree for the proof."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._master import IN_USE, Master
from tempra_plugins.bus_driver._paths import NOTHING
from tempra_plugins.bus_driver._pricing import Decision
from tempra_plugins.bus_driver._relaxation import Cutoff, Relaxation

_SURE = 0.7
_BOLD_SHARE = 0.05
_RETRIES = 3
_TOLERATED_RISE = 0.002
_WHOLE = 1 - 1e-4


def rounded(master: Master) -> list[list[int]]:
    """Each piece goes to the duty of the greatest value that holds it, or else stands alone."""
    used = np.flatnonzero(master.values > IN_USE)
    left = set(range(master.pieces))
    duties = []
    for duty in at.unpadded(master.duties[used[np.argsort(-master.values[used], kind="stable")]]):
        duties.append([piece for piece in duty if piece in left])
        left.difference_update(duty)
    return [duty for duty in duties if duty] + [[piece] for piece in sorted(left)]


def _fixing(duties: list[list[int]]) -> list[Decision]:
    pairs = (itertools.pairwise([NOTHING, *duty, NOTHING]) for duty in duties)
    return [(before, after, True) for before, after in itertools.chain(*pairs)]


def _steps(master: Master, fixed: list[list[int]], most: int, rng: Any) -> list[list[list[int]]]:
    """Sets of duties to fix next: a bold one, then single duties. Empty if all are whole."""
    values = np.where(np.isin(master.duties[:, 0], [duty[0] for duty in fixed]), 0.0, master.values)
    fractional = np.flatnonzero((values > IN_USE) & (values < _WHOLE))
    if not len(fractional):
        return []
    merit = values[fractional] * rng.uniform(0.8, 1.0, len(fractional))
    candidates = at.unpadded(master.duties[fractional[np.argsort(-merit, kind="stable")]])
    bold: list[list[int]] = []
    held: set[int] = set()
    sure = at.unpadded(master.duties[values > _SURE])
    for duty in sure + candidates:
        if len(bold) < len(sure) + most and held.isdisjoint(duty):
            bold.append(duty)
            held.update(duty)
    return [bold, *([duty] for duty in candidates[:_RETRIES] if [duty] != bold)]


def dive(relaxation: Relaxation, cutoff: Callable[[int], float], rng: Any) -> Iterator[int]:
    """Fix duties of a solved relaxation until it is whole, or no longer under `cutoff(drivers)`.

    A step that raises the bound much is tried again with other duties, and the best try is kept.
    If all reach the cutoff, the dive goes on with one more driver, unless that cutoff is 0.
    """
    drivers = relaxation.drivers
    fixed: list[list[int]] = []

    def solve(step: list[list[int]], centre: Any, limit: float = math.inf) -> Iterator[int]:
        guesses, decisions = [centre, relaxation.first_guess], _fixing(fixed + step)
        return relaxation.solve(drivers, decisions, guesses, lambda: min(limit, cutoff(drivers)))

    while relaxation.bound < cutoff(drivers):
        most = max(1, int(_BOLD_SHARE * (drivers - len(fixed))))
        steps = _steps(relaxation.master, fixed, most, rng)
        if not steps:
            return
        centre = relaxation.centre
        bounds: list[float] = []
        tolerated = relaxation.bound * (1 + _TOLERATED_RISE)
        for step in steps:
            yield from solve(step, centre, min(bounds, default=math.inf))
            bounds.append(relaxation.bound)
            if relaxation.bound <= tolerated and relaxation.bound < cutoff(drivers):
                break
        else:
            step = steps[int(np.argmin(bounds))]
            if step is not steps[-1] and min(bounds) < cutoff(drivers):
                yield from solve(step, centre)
        while relaxation.bound >= cutoff(drivers) and cutoff(drivers + 1) > 0:
            drivers += 1
            yield from solve(step, centre)
        fixed += step


def _branching_pair(master: Master, decisions: Sequence[Decision]) -> tuple[int, int] | None:
    """The connection that is most nearly, but not wholly, made."""
    used = master.values > IN_USE
    flows: Counter[tuple[int, int]] = Counter()
    for duty, value in zip(at.unpadded(master.duties[used]), master.values[used], strict=True):
        flows.update(dict.fromkeys(itertools.pairwise(duty), value))
    for before, after, _ in decisions:
        del flows[before, after]
    open_pairs = [pair for pair, flow in flows.items() if 1 - _WHOLE < flow < _WHOLE]
    return min(open_pairs, key=lambda pair: abs(flows[pair] - 0.6), default=None)


class _Node(NamedTuple):
    bound: float
    decisions: tuple[Decision, ...]
    centre: Any


class Tree:
    """Branch and price for one number of drivers, on whether one piece directly follows another."""

    def __init__(self, relaxation: Relaxation) -> None:
        """The root is the relaxation as it has just been solved."""
        self._relaxation, self._drivers = relaxation, relaxation.drivers
        self._open = [_Node(relaxation.bound, (), relaxation.centre)]
        self._unsettled = math.inf
        self.nodes = 0

    @property
    def bound(self) -> float:
        """On the surcharge of any schedule with these drivers that is under the cutoff."""
        return min([self._unsettled, *(node.bound for node in self._open)])

    def search(self, cutoff: Cutoff, report: Callable[[list[list[int]]], None]) -> Iterator[int]:
        relaxation, master = self._relaxation, self._relaxation.master
        while self._open:
            bound, decisions, centre = self._open[-1]
            if bound < cutoff():
                self.nodes += 1
                yield from relaxation.solve(self._drivers, decisions, [centre], cutoff)
                bound = max(bound, relaxation.bound)
            pair = _branching_pair(master, decisions) if bound < cutoff() else None
            if bound < cutoff() and pair is None:
                report(rounded(master))
                if bound < cutoff():  # pricing ran out of memory, so this leaf proves nothing
                    self._unsettled = min(self._unsettled, bound)
            self._open.pop()
            if pair is not None:
                for is_forced in (False, True):
                    branch = (*decisions, (*pair, is_forced))
                    self._open.append(_Node(bound, branch, relaxation.centre))
