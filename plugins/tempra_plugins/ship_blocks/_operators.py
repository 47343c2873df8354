"""Destroy and repair, for large neighbourhood search. A block that is out keeps its position."""

import math
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import guide
from tempra_plugins.ship_blocks._model import Data
from tempra_plugins.ship_blocks._moves import leeway, shift
from tempra_plugins.ship_blocks._states import rows_of, set_free
from tempra_plugins.ship_blocks._ties import settle_ties_at_end

_OUT = -1
_TRIES = 4
# A repair cannot be interrupted, so on a large yard it prices few positions, or none.
_MOST_PLACEMENTS = 10_000


@tempra.kernel
def _remove(data: Data, state: Any, count: int, rng: Any) -> int:
    rows = rows_of(state)
    removed = 0
    for _ in range(min(count, state.shape[1])):
        block = toolkit.random_index(rng, state.shape[1])
        removed += int(rows.corner[block] != _OUT)
        rows.corner[block] = _OUT
    return removed


@tempra.kernel
def _reinsert(data: Data, state: Any, count: int, rng: Any) -> int:
    rows = rows_of(state)
    tries, priced = min(_TRIES, _MOST_PLACEMENTS // max(count * state.shape[1], 1)), 0
    for block in range(state.shape[1]):
        if rows.corner[block] != _OUT:
            continue
        set_free(state, block)
        low, high = leeway(data.yard.blocks, data.yard.links, state, rows.position[block])
        best, least = low + toolkit.random_index(rng, high - low + 1), math.inf
        for _ in range(tries):
            position = low + toolkit.random_index(rng, high - low + 1)
            shift(data, state, (rows.position[block], position))
            cost = guide(data, state)
            priced += 1
            if cost < least:
                best, least = position, cost
        shift(data, state, (rows.position[block], best))
    return max(priced, 1)


def _set_up(params: Any, run: tempra.Run) -> Any:
    settle_ties_at_end(run)
    return params


OPERATORS = (
    tempra.Operator("block-removal", "destroy", _remove, help="Take out random blocks."),
    tempra.Operator(
        "block-insertion",
        "repair",
        _reinsert,
        setup=_set_up,
        help="Put each in the best of a few positions.",
    ),
)
