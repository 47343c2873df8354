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
        ("penalties", "f8"),  # of the blocks that are placed
    ],
    align=True,
)
DIALS = np.dtype(
    [
        ("at_place", "i8"),  # the box of the last `choose`
        ("at_row", "i8"),
        ("target", "i8"),
        ("horizon", "i8"),
        ("best", "i8"),  # the makespan and the penalties of `best_plan`
        ("best_penalties", "f8"),
        ("urgency", "i8"),  # what a block loses in its score by a slack of `calm` or more
        ("calm", "i8"),
        ("overrun", "f8"),
        ("per_penalty", "f8"),  # in units of worth; 0 in a pass that ignores due dates
    ],
    align=True,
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
    latest: Any  # the last start that makes no block late
    places: Any  # a bit for each place that the block may use, in as many rows as that takes


WAITING_ROWS = len(Waiting._fields) - 1  # before those of `places`


@tempra.kernel
def waiting_list(rows: Any) -> Waiting:
    """Views of a table's rows."""
    return Waiting(
        rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7], rows[8], rows[9:]
    )


class Beam(NamedTuple):
    """From `plans` to `counts`, the first index is the node."""

    yard: Yard
    typical_stay: int
    columns: Any  # each block's column for the waiting list
    worth: Any  # each block's value per tick
    share: Any  # of the floor that the yard can keep filled
    queue: Any  # the blocks, in the order in which they are expected
    plans: Any  # until a block is placed, its start is when it could start
    pending: Any  # each block's open predecessors, or PLACED
    tables: Any  # the waiting list
    floors: Any
    counts: Any
    dials: Any
    scores: Any
    scratch: Any
    best_plan: Any
