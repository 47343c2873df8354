"""A state: an order of the blocks, and what narrows each block's choice of a spot."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.ship_blocks._yard import EITHER, Yard, in_precedence_order

FREE = -1


class Rows(NamedTuple):
    """The rows of a state, which is one plain array. All but `order` have an entry per block."""

    order: Any  # the blocks, predecessors first
    position: Any  # the inverse of the order
    turns: Any
    only_place: Any
    corner: Any  # of the place: the block is pushed to it
    pin_x: Any  # with pinned spots, a state can stand for any schedule
    pin_y: Any


STATE_ROWS = len(Rows._fields)


@tempra.kernel
def rows_of(state: Any) -> Rows:
    """Views: to change them is to change the state."""
    return Rows(state[0], state[1], state[2], state[3], state[4], state[5], state[6])


def free_state(order: Any) -> Any:
    """The state that leaves every choice but the order to the decoder."""
    state = np.full((STATE_ROWS, len(order)), FREE, np.int64)
    rows = rows_of(state)
    rows.order[:], rows.position[:] = order, np.argsort(order)
    rows.turns[:], rows.corner[:] = EITHER, 0
    return state


def pinned_state(yard: Yard, plan: Any) -> Any:
    """The state that keeps each block of a plan on its spot, and starts it no later."""
    state = free_state(in_precedence_order(yard, plan["start"]))
    rows = rows_of(state)
    rows.only_place[:], rows.pin_x[:], rows.pin_y[:] = plan["place"], plan["x"], plan["y"]
    rows.turns[:] = 1 + plan["turned"]
    return state


@tempra.kernel
def set_free(state: Any, block: int) -> None:
    rows = rows_of(state)
    rows.turns[block], rows.only_place[block], rows.corner[block] = EITHER, FREE, 0
    rows.pin_x[block] = rows.pin_y[block] = FREE
