"""The tabu list: which values may not return to which entries of the state, and until when.

It compares states and never looks at a move, so it serves any neighbourhood. As in Taillard's
robust tabu search (1991), a move is tabu only if every entry that it changes is.
"""

import pickle
import zlib
from typing import Any

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine

SLOTS = 16_381
UNCHANGED, FORBIDDEN, FREE = range(3)


@kernel
def _slot(entry: int, value: Any) -> int:
    key = abs(value * 7919.0 + entry * 104_729.0)
    return int(key) % SLOTS if key < 1e18 else 0


@kernel(inline=False)
def _compare(old: Any, new: Any, expiry: Any, salt: int, step: int, until: int) -> int:
    verdict = UNCHANGED
    for position in range(min(len(old), len(new))):
        if old[position] != new[position]:
            if until:
                expiry[_slot(salt + position, old[position])] = until
            elif expiry[_slot(salt + position, new[position])] <= step:
                return FREE
            verdict = FORBIDDEN
    return verdict


def _compare_grids(old: Any, new: Any, expiry: Any, salt: int, step: int, until: int) -> int:
    return _compare(old.ravel(), new.ravel(), expiry, salt, step, until)


def _compare_wholes(old: Any, new: Any, expiry: Any, salt: int, step: int, until: int) -> int:
    before, after = ([zlib.crc32(pickle.dumps(state))] for state in (old, new))
    return _compare(before, after, expiry, salt, step, until)


def _compare_nothing(old: Any, new: Any, expiry: Any, salt: int, step: int, until: int) -> int:
    return UNCHANGED


def _with_part(others: Routine, index: int, compare: Routine) -> Routine:
    def both(old: Any, new: Any, expiry: Any, salt: int, step: int, until: int) -> int:
        verdict = compare(old[index], new[index], expiry, salt + 5003 * index, step, until)
        return (
            FREE if verdict == FREE else max(verdict, others(old, new, expiry, salt, step, until))
        )

    return both


def comparer(state: Any) -> Routine:
    """`compare(old, new, expiry, salt, step, until)` for states shaped like this one.

    With `until` 0 it says whether the change is FORBIDDEN at this step. Otherwise it forbids
    undoing the change until that step.
    """
    if isinstance(state, tuple):
        compare: Routine = _compare_nothing
        for index, part in enumerate(state):
            compare = _with_part(compare, index, comparer(part))
        return compare
    if isinstance(state, np.ndarray) and state.dtype.kind in "biuf":
        return _compare if state.ndim == 1 else _compare_grids
    if isinstance(state, list) and state and all(isinstance(x, int | float) for x in state):
        return _compare
    if isinstance(state, np.ndarray | np.generic | int | float):
        return _compare_nothing
    return _compare_wholes
