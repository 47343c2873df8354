"""The memory of a beam search. A node is a partial plan, with a floor per place."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.ship_blocks._yard import Yard

PLACED = -1
PLACES_PER_ROW = 62
# A score ends in its choice: twice the waiting column, plus 1 if the block is turned.
CHOICE_BITS = 16
CHOICE = (1 << CHOICE_BITS) - 1

COUNTS = np.dtype(
    [
        ("count", "i8"),  # the blocks that wait
        ("to_come", "i8"),  # the solid ones that do not yet
        ("now", "i8"),  # the time of the last choice
        ("reach", "i8"),  # the least makespan that the node can lead to
    ],
    align=True,
)
# The first two are the box of the last `choose`.
DIALS = np.dtype(
    [(name, "i8") for name in ("at_place", "at_row", "target", "horizon", "best")], align=True
)
# A way on from a node: a box, and the choice for it.
STEP = np.dtype([(name, "i8") for name in ("node", "place", "row", "choice")], align=True)


class Waiting(NamedTuple):
    """The blocks whose predecessors are placed. Rows, not records, so that a scan vectorises."""

    block: Any
    ready: Any
    along: Any
    across: Any
    turned_along: Any
    stay: Any
    span: Any
    priority: Any
    places: Any  # a bit for each place that the block may use, in as many rows as that takes


WAITING_ROWS = len(Waiting._fields) - 1  # before those of `places`


@tempra.kernel
def waiting_list(rows: Any) -> Waiting:
    """Views of a table's rows."""
    return Waiting(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7], rows[8:])


class Beam(NamedTuple):
    """From `plans` to `counts`, the first index is the node."""

    yard: Yard
    typical_stay: int
    columns: Any  # each block's column for the waiting list
    worth: Any  # each block's value per tick
    plans: Any  # until a block is placed, its start is when it could start
    pending: Any  # each block's open predecessors, or PLACED
    tables: Any  # the waiting list
    floors: Any
    counts: Any
    dials: Any
    scores: Any
    scratch: Any
    best_plan: Any
