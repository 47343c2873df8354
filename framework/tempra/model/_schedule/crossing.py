"""A child's list of tasks, and which tasks follow the second parent.

Two tasks that both parents have in one order keep it, so the child keeps the precedences.
"""

from typing import Any

import numpy as np

from tempra.model._schedule.frame import Frame, Plan

_STRETCHES_TRIED = 3


def blended(first: Plan, second: Plan, rng: Any) -> tuple[Any, Any]:
    """A point near the middle of the way from one parent's starts to the other's."""
    share = rng.uniform(0.3, 0.7)
    keys = (1 - share) * first.start + share * second.start
    order = first.order[np.argsort(keys[first.order], kind="stable")]
    return order, rng.random(len(order)) < share


def spliced(frame: Frame, first: Plan, second: Plan, rng: Any) -> tuple[Any, Any]:
    """The first parent, with a stretch that uses the resources poorly in the second's order."""
    count, mode, start = len(first.order), first.mode[first.order], first.start[first.order]
    shares = (frame.need[mode] / np.maximum(frame.capacity, 1)).sum(axis=1)
    work = np.cumsum(np.append(0, shares * frame.modes.duration[mode]))
    time = np.append(start, first.end.max())
    idle = time / max(time[-1], 1) - work / (work[-1] or 1)
    cuts = np.sort(rng.integers(count + 1, size=(_STRETCHES_TRIED, 2)))
    low, high = cuts[np.diff(idle[cuts]).argmax()]
    is_left = np.ones(count, bool)
    is_left[first.order[:low]] = False
    middle = second.order[is_left[second.order]][: high - low]
    is_left[middle] = False
    is_seconds = np.zeros(count, bool)
    is_seconds[middle] = True
    return np.concatenate(
        [first.order[:low], middle, first.order[is_left[first.order]]]
    ), is_seconds
