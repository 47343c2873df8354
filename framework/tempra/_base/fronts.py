"""Pareto fronts of points whose numbers are all minimised. Whole numbers are compared exactly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

Points = Sequence[Sequence[float]]


def _ranks(points: Points) -> Any:
    """Each number's place in its column, which an array holds whatever the number's size."""
    columns = list(zip(*points, strict=True))
    places = [{value: n for n, value in enumerate(sorted(set(column)))} for column in columns]
    return np.array([[own[v] for v in column] for own, column in zip(places, columns, strict=True)])


def undominated(points: Points) -> list[int]:
    """The indices of the points that no other equals or beats in everything, in ranked order.

    Of equal points the first is kept.
    """
    if not points:
        return []
    ranks = _ranks(points)
    later = ranks[1:]  # in ranked order, no earlier point is worse in the first
    kept: list[int] = []
    held = np.empty_like(later)
    for index in np.lexsort(ranks[::-1]).tolist():
        first = max(len(kept) - 1, 0) if len(later) == 1 else 0
        own = later[:, index]
        if not (held[:, first : len(kept)] <= own[:, None]).all(axis=0).any():
            held[:, len(kept)] = own
            kept.append(index)
    return kept


def front_of(points: Points, most: int) -> list[int]:
    """As `undominated`, cut down to the best of each objective and an even spread between them."""
    kept = undominated(points)
    if len(kept) <= most:
        return kept
    places = np.array([points[index] for index in kept], float)
    places = (places - places.min(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-300)
    apart = np.full(len(kept), np.inf)
    ends, chosen = list(dict.fromkeys([0, *places.argmin(axis=0).tolist()])), []
    for turn in range(most):
        chosen.append(ends[turn] if turn < len(ends) else int(apart.argmax()))
        apart = np.minimum(apart, np.abs(places - places[chosen[-1]]).sum(axis=1))
        apart[chosen[-1]] = -1.0
    return [kept[place] for place in sorted(chosen)]


def as_costs(values: Sequence[float], signs: Sequence[int]) -> tuple[float, ...]:
    """Objectives with the maximised ones turned, so that less is better; or back again."""
    return tuple(sign * value for sign, value in zip(signs, values, strict=True))
