"""A neighbourhood that hands the engine whole points, which some method has worked out."""

from typing import Any, NamedTuple

import numpy as np

from tempra._compiler.marks import kernel
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Neighbourhood
from tempra._contracts.moments import Now
from tempra._engine.interpreted import on_lists, uniform_draws
from tempra._engine.machine import Machine

ROWS = 64


class Points(NamedTuple):
    """The `rows` give values to the `free` entries. `cursor[0]` is the next to be priced."""

    rows: Any
    free: Any
    cursor: Any


@uniform_draws
@kernel
def _propose(data: Any, state: Any, rng: Any, params: Points) -> int:
    return params.cursor[0]


@kernel(inline=False)
def _apply(data: Any, state: Any, move: int, params: Points) -> None:
    for column in range(len(params.free)):
        state[params.free[column]] = params.rows[move, column]


def _apply_at_once(data: Any, state: Any, move: int, params: Points) -> None:
    state[params.free] = params.rows[move]


@on_lists(_apply_at_once)
def _apply_to_list(data: Any, state: list[Any], move: int, params: Points) -> None:
    for entry, value in zip(params.free.tolist(), params.rows[move].tolist(), strict=True):
        state[entry] = value


def point_moves(points: Points, *, is_plain: bool) -> Neighbourhood:
    """Each move goes to the next row."""
    apply = _apply_at_once if is_plain else _apply
    return Neighbourhood("point", _propose, apply, setup=lambda params, run: points)


def noting_costs(attempt: Routine) -> Routine:
    """The attempt, which also notes each row's cost in the engine's books."""

    def noted(arm: int, m: Machine, now: Now, sampling: bool) -> tuple[int, float]:
        outcome, after = attempt(arm, m, now, sampling)
        cursor = m.moves[-1].cursor
        m.acceptance.costs[cursor[0]] = after
        cursor[0] += 1
        return outcome, after

    return noted


def new_points(free: Any, dtype: Any) -> Points:
    """Room for `ROWS` points."""
    return Points(np.zeros((ROWS, len(free)), dtype), free, np.zeros(1, np.int64))
