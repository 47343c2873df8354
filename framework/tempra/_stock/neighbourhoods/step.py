"""A step in one entry, of a width that each entry learns for itself.

A width grows when a step is taken and shrinks when it is not, as in Rechenberg's one-fifth rule. It
sees which from the state, so it learns under any algorithm. Some steps are wider, on a log scale up
to the whole range, to leave a local optimum; and some are about as long as the last that did.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._compiler.primitives import present
from tempra._contracts.components import Neighbourhood
from tempra._engine.interpreted import uniform_draws
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.neighbourhoods.entries import limits_of
from tempra._stock.neighbourhoods.reassign import assign

# So few whole numbers may well be labels, of which no two are nearer than any others.
MOST_LABELS = 32
# A draw below each of these, and above the one before, makes a step of that kind.
_ANYWHERE, _WIDER, _AS_BEFORE = 0.15, 0.4, 0.55
_LEAP = 10.0
_GROWTH, _SHRINKAGE = 2.0, 0.6


class _Steps(NamedTuple):
    low: Any
    high: Any
    free: Any
    widths: Any
    last: Any
    is_whole: bool


def _setup(params: Any, run: Any) -> _Steps:
    low, high, free = limits_of(run)
    last = cells(np.float64, entry=-1.0, value=0.0, size=0.0, is_own=0.0, leap=0.0)
    return _Steps(low, high, free, (high - low) / 4, last, low.dtype.kind == "i")


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any, params: _Steps) -> Any:
    low, high, free, widths, memory, is_whole = params
    if len(free) == 0:
        return None
    last = memory[0]
    if last["entry"] >= 0:
        before = int(last["entry"])
        if state[before] == last["value"]:
            if last["size"] > _LEAP * widths[before]:
                last["leap"] = last["size"]
            widths[before] = _GROWTH * (widths[before] if last["is_own"] else last["size"] / 8)
        elif last["is_own"]:
            widths[before] *= _SHRINKAGE
    i = int(free[random_index(rng, len(free))])
    least, most, old = float(low[i]), float(high[i]), float(state[i])
    span, kind, draw = most - least, rng.random(), rng.random()
    finest = 1.0 if is_whole else max(4e-16 * abs(old), 1e-30 * span)
    width = widths[i] = min(max(float(widths[i]), finest), span)
    if kind < _ANYWHERE or (is_whole and span < MOST_LABELS):
        value = least + draw * span
        if is_whole:
            value = float(math.floor(value))
            value += value >= old
    else:
        size = abs(2.0 * draw - 1.0)
        if kind >= _AS_BEFORE:
            size *= width
        elif kind >= _WIDER and last["leap"] > 0.0:
            off = 2.0 * size - 1.0
            size = float(last["leap"]) * (1.0 + off * off * off)
        else:
            size = span * max(width / span, 1e-9) ** size
        size = float(math.floor(size)) + 1.0 if is_whole else size
        is_up = old == least or (draw >= 0.5 and old < most)
        value = old + size if is_up else old - size
    value = min(max(value, least), most)
    last["entry"], last["value"], last["size"] = i, value, abs(value - old)
    last["is_own"] = 1.0 if kind >= _AS_BEFORE else 0.0
    return i, value


@uniform_draws
@kernel
def _propose_whole(data: Any, state: Any, rng: Any, params: _Steps) -> Any:
    move = _propose(data, state, rng, params)
    if move is None:
        return None
    i, value = present(move)
    # Beyond 2**53 a float may round past a limit.
    return i, min(max(int(value), int(params.low[i])), int(params.high[i]))


STEP = Neighbourhood(
    "step",
    _propose,
    assign,
    help="Change entry i by a step whose width adapts to any scale. Move: (i, value).",
    setup=_setup,
    representations=("integer-vector", "real-vector"),
    _proposals={"integer-vector": (_propose_whole, _setup)},
)
