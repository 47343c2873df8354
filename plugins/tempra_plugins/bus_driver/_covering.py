"""Covers of the pieces by duties of the pool, and schedules from covers."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._master import IN_USE
from tempra_plugins.bus_driver._operators import PoolView

_PAIRS_PER_DUTY = 0.1


def greedy_cover(pool: PoolView, costs: Any, count: int, halted: Callable[[], bool]) -> Any:
    """Algorithm 2: the duty of least cost per piece not yet covered, again and again."""
    new = (pool.pieces != at.NONE).sum(axis=1).astype(float)
    ratios, is_covered, cover = costs / new, np.zeros(count + 1, bool), []
    is_covered[at.NONE] = True
    while not halted() and new[duty := int(ratios.argmin())]:
        cover.append(duty)
        for piece in pool.pieces[duty][~is_covered[pool.pieces[duty]]]:
            holders, is_covered[piece] = pool.holding(piece), True
            new[holders] -= 1
            ratios[holders] = costs[holders] / np.maximum(new[holders], 1e-30)
    return np.array(cover, np.int64)


def needed_duties(duties: list[list[int]], values: Any) -> list[int]:
    """Which duties of a fractional cover remain when needless ones go, the least first."""
    holders = Counter(itertools.chain(*duties))
    kept = []
    for index in np.argsort(values, kind="stable"):
        if all(holders[piece] > 1 for piece in duties[index]):
            holders.subtract(duties[index])
        else:
            kept.append(int(index))
    return kept


def without_overcover(table: at.Timetable, cover: list[list[int]]) -> list[list[int]]:
    """Each piece stays with the duty that would gain least from losing it; lost pieces go alone."""
    holders: dict[int, list[list[int]]] = {piece: [] for piece in range(len(table.pieces))}
    duties = [list(duty) for duty in cover]
    for duty in duties:
        for piece in duty:
            holders[piece].append(duty)

    def burden(duty: list[int]) -> int:
        if not duty:
            return -at.NEVER
        excess, surcharge, _, _ = at.assess(table, duty, 0, len(duty))
        return 1000 * excess + surcharge

    for piece, sharing in holders.items():
        if not sharing:
            duties.append([piece])
        elif len(sharing) > 1:
            gains = [burden(d) - burden([p for p in d if p != piece]) for d in sharing]
            del sharing[gains.index(min(gains))]
            for duty in sharing:
                duty.remove(piece)
    return [duty for duty in duties if duty]


def ryan_foster_pairs(
    duties: list[list[int]], values: Any, decided: Iterable[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Pairs of pieces whose common duties add up to a fraction (formula 18), the greatest first.

    A few are branched on at once, as long as they share no piece and are more together than apart.
    """
    together: Counter[tuple[int, int]] = Counter()
    for duty, value in zip(duties, values.tolist(), strict=True):
        together.update(dict.fromkeys(itertools.combinations(duty, 2), value))
    for pair in decided:
        del together[pair]
    pairs: list[tuple[int, int]] = []
    seen: set[int] = set()
    most = 1 + int(values.sum() * _PAIRS_PER_DUTY)
    for pair, share in together.most_common():
        if len(pairs) == most or share < (0.5 if pairs else IN_USE):
            break
        if share < 1 - IN_USE and seen.isdisjoint(pair):
            pairs.append(pair)
            seen.update(pair)
    return pairs
