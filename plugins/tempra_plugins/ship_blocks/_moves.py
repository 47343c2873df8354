"""Moves that keep the precedences. Each is a tuple that begins with a position in the order."""

from collections.abc import Callable
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import price_trial, refresh_from
from tempra_plugins.ship_blocks._model import Data
from tempra_plugins.ship_blocks._states import FREE, rows_of, set_free
from tempra_plugins.ship_blocks._ties import settle_ties_at_end
from tempra_plugins.ship_blocks._yard import EITHER

_DRAWS = 8


@tempra.kernel(inline=False)
def leeway(blocks: Any, links: Any, state: Any, position: int) -> tuple[int, int]:
    """The first and last position to which a block could move."""
    rows = rows_of(state)
    block, low, high = rows.order[position], 0, state.shape[1] - 1
    for link in range(blocks[block]["before"], blocks[block]["before_end"]):
        low = max(low, rows.position[links[link]] + 1)
    for link in range(blocks[block]["after"], blocks[block]["after_end"]):
        high = min(high, rows.position[links[link]] - 1)
    return low, high


@tempra.kernel
def _draw_shift(data: Data, state: Any, rng: Any) -> tuple[int, int]:
    """A position, and another that its block may take; or the same one, if there is none."""
    source = toolkit.random_index(rng, state.shape[1])
    low, high = leeway(data.yard.blocks, data.yard.links, state, source)
    target = low + toolkit.random_index(rng, high - low)
    return source, target + int(low < high and target >= source)


@tempra.kernel
def _propose_swap(data: Data, state: Any, rng: Any) -> tuple[int, int] | None:
    for _ in range(_DRAWS if state.shape[1] else 0):
        first, second = _draw_shift(data, state, rng)
        low, high = leeway(data.yard.blocks, data.yard.links, state, second)
        if first != second and low <= first <= high:
            return first, second
    return None


@tempra.kernel
def _propose_shift(data: Data, state: Any, rng: Any) -> tuple[int, int] | None:
    for _ in range(_DRAWS if state.shape[1] else 0):
        source, target = _draw_shift(data, state, rng)
        if source != target:
            return source, target
    return None


@tempra.kernel
def _put(state: Any, position: int, block: int) -> None:
    rows = rows_of(state)
    rows.order[position], rows.position[block] = block, position
    if rows.pin_x[block] != FREE:
        set_free(state, block)


@tempra.kernel
def _swap(data: Data, state: Any, move: tuple[int, int]) -> None:
    rows = rows_of(state)
    first, second = rows.order[move[0]], rows.order[move[1]]
    _put(state, move[0], second)
    _put(state, move[1], first)


@tempra.kernel
def shift(data: Data, state: Any, move: tuple[int, int]) -> None:
    rows = rows_of(state)
    source, target = move
    block, step = rows.order[source], 1 if source < target else -1
    for position in range(source, target, step):
        passed = rows.order[position + step]
        rows.order[position], rows.position[passed] = passed, position
    _put(state, target, block)


@tempra.kernel
def _propose_steer(data: Data, state: Any, rng: Any) -> tuple[int, int, int, int, int] | None:
    """The position (twice, like the other moves), then the block's turns, place and corner."""
    rows = rows_of(state)
    if not state.shape[1]:
        return None
    position = toolkit.random_index(rng, state.shape[1])
    place = toolkit.random_index(rng, len(data.yard.places))
    turns = min(1 + toolkit.random_index(rng, 4), EITHER)
    if not data.yard.fits[rows.order[position], place] & turns:
        place, turns = FREE, EITHER
    elif rng.random() < 0.7:
        place = FREE
    return position, position, turns, place, max(toolkit.random_index(rng, 6) - 2, 0)


@tempra.kernel
def _steer(data: Data, state: Any, move: tuple[int, int, int, int, int]) -> None:
    rows = rows_of(state)
    block = rows.order[move[0]]
    set_free(state, block)
    rows.turns[block], rows.only_place[block], rows.corner[block] = move[2], move[3], move[4]


@tempra.kernel
def _update(data: Data, state: Any, move: Any) -> None:
    refresh_from(data, state, min(move[0], move[1]))


def _set_up(params: Any, run: tempra.Run) -> Any:
    settle_ties_at_end(run)
    run.data.reals[0]["smoothing"] = params.smoothing
    return params


_SMOOTHING = tempra.Parameter(
    "smoothing",
    1.0,
    "The weight of late work beside the makespan, in the cost that the search walks on.",
    low=0,
    high=1e6,
    tune=(0.05, 20),
    log=True,
)


def _neighbourhood(
    name: str, propose: Callable[..., Any], apply: Callable[..., None], help: str
) -> tempra.Neighbourhood:
    @tempra.kernel
    def delta(data: Data, state: Any, move: Any, limit: float) -> float:
        toolkit.copy_state(data.trial, state)
        apply(data, data.trial, move)
        return price_trial(data, min(move[0], move[1]), limit)

    return tempra.Neighbourhood(
        name,
        propose,
        apply,
        delta=delta,
        update=_update,
        setup=_set_up,
        parameters=[_SMOOTHING],
        help=help,
    )


NEIGHBOURHOODS = (
    _neighbourhood("swap-blocks", _propose_swap, _swap, "Swap two blocks that may go together."),
    _neighbourhood("shift-block", _propose_shift, shift, "Move a block to another position."),
    _neighbourhood("steer-block", _propose_steer, _steer, "Set a block's turn, place and corner."),
)
