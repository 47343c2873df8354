"""The representation: states made at random, from plans, from solutions and from two parents."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import (
    CORNER,
    FREE,
    ONLY_PLACE,
    ORDER,
    PIN_X,
    PIN_Y,
    POSITION,
    STATE_ROWS,
    TURNS,
    Data,
    decoded,
    footprint,
)
from tempra_plugins.ship_blocks._schema import ShipBlocks, millionths
from tempra_plugins.ship_blocks._yard import (
    EITHER,
    IS_TURNED,
    LENGTH,
    PLACE,
    PLAN_ROWS,
    START,
    WIDTH,
    X,
    Y,
    Yard,
    as_solution,
    in_precedence_order,
)


def free_state(order: Any) -> Any:
    """The state that leaves every choice but the order to the decoder."""
    state = np.full((STATE_ROWS, len(order)), FREE, np.int64)
    state[ORDER], state[POSITION] = order, np.argsort(order)
    state[TURNS], state[CORNER] = EITHER, 0
    return state


def pinned_state(yard: Yard, plan: Any) -> Any:
    """The state that keeps each block of a plan on its spot, and starts it no later."""
    state = free_state(in_precedence_order(yard, plan[START]))
    state[[ONLY_PLACE, PIN_X, PIN_Y]] = plan[[PLACE, X, Y]]
    state[TURNS] = 1 + plan[IS_TURNED]
    return state


@tempra.kernel
def set_free(state: Any, block: int) -> None:
    state[TURNS, block], state[ONLY_PLACE, block], state[CORNER, block] = EITHER, FREE, 0
    state[PIN_X, block] = state[PIN_Y, block] = FREE


def _create(instance: ShipBlocks, data: Data, rng: np.random.Generator) -> Any:
    return free_state(in_precedence_order(data.yard, rng.random(len(instance.blocks))))


def _write(instance: ShipBlocks, data: Data, state: Any) -> dict[str, Any]:
    return as_solution(instance, data.yard, decoded(data, state))


def _read(instance: ShipBlocks, data: Data, solution: Any) -> Any:
    """A block whose spot is not allowed (any more) keeps only its turn in the order."""
    yard, ids = data.yard, [block.id for block in instance.blocks]
    listed = (row["id"] for row in solution["blocks"])
    if faults := toolkit.sequence_violations(listed, ids, "block"):
        raise tempra.InputError(f"{faults[0]}.")
    rows = {row["id"]: row for row in solution["blocks"]}
    places = {place.id: index for index, place in enumerate(instance.places)}
    plan, misplaced = np.zeros((PLAN_ROWS, len(ids)), np.int64), []
    for block, row in enumerate(rows[name] for name in ids):
        place = places.get(row["place"], FREE)
        turned = int(row["rotated"] and yard.blocks[LENGTH, block] != yard.blocks[WIDTH, block])
        x, y = millionths(row["x"]) // yard.cell, millionths(row["y"]) // yard.cell
        plan[:, block] = place, x, y, turned, millionths(row["start"])
        spare_x, spare_y = yard.places[place] - footprint(yard.blocks, block, turned)
        is_allowed = place != FREE and yard.fits[block, place] & (1 + turned)
        if not (is_allowed and 0 <= x <= spare_x and 0 <= y <= spare_y):
            misplaced.append(block)
    state = pinned_state(yard, plan)
    for block in misplaced:
        set_free(state, block)
    return state


@tempra.kernel
def _crossover(data: Data, child: Any, first: Any, second: Any, rng: Any) -> None:
    """The first parent up to a random position, then the other blocks as the second has them."""
    count = child.shape[1]
    cut = toolkit.random_index(rng, count)
    filled = 0
    for step in range(cut + count):
        parent = first if step < cut else second
        block = parent[ORDER, step if step < cut else step - cut]
        if step < cut or first[POSITION, block] >= cut:
            child[ORDER, filled], child[POSITION, block] = block, filled
            for row in range(TURNS, STATE_ROWS):
                child[row, block] = parent[row, block]
            filled += 1


BLOCK_ORDER = tempra.Representation(
    "block-order",
    _create,
    _write,
    _read,
    help="An order of the blocks, decoded by Bottom-Left-Fill.",
    neighbourhoods=("swap-blocks", "shift-block", "steer-block"),
    crossover=_crossover,
)
