"""The representation: states made at random, from solutions and from two parents."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import decoded
from tempra_plugins.ship_blocks._model import Data
from tempra_plugins.ship_blocks._plans import SPOT, as_solution
from tempra_plugins.ship_blocks._schema import ShipBlocks, millionths
from tempra_plugins.ship_blocks._states import FREE, free_state, pinned_state, rows_of, set_free
from tempra_plugins.ship_blocks._yard import footprint, in_precedence_order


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
    plan, misplaced = np.zeros(len(ids), SPOT), []
    for block, row in enumerate(rows[name] for name in ids):
        place = places.get(row["place"], FREE)
        turned = int(row["rotated"] and yard.blocks[block]["length"] != yard.blocks[block]["width"])
        x, y = millionths(row["x"]) // yard.cell, millionths(row["y"]) // yard.cell
        plan[block] = place, x, y, turned, millionths(row["start"])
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
    made, position_in_first, filled = rows_of(child), rows_of(first).position, 0
    for step in range(cut + count):
        given = rows_of(first if step < cut else second)
        block = given.order[step if step < cut else step - cut]
        if step < cut or position_in_first[block] >= cut:
            made.turns[block], made.corner[block] = given.turns[block], given.corner[block]
            made.pin_x[block], made.pin_y[block] = given.pin_x[block], given.pin_y[block]
            made.only_place[block] = given.only_place[block]
            made.order[filled], made.position[block] = block, filled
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
