"""A repair for destroy-and-repair methods."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop._insertion import (
    insert_next,
)
from tempra_plugins.flow_shop._model import Data, mend_heads


@tempra.kernel
def _repair(data: Data, order: Any, count: int, rng: Any) -> int:
    priced = 0
    mend_heads(data, order, 0, len(order) - count)
    for placed in range(len(order) - count, len(order)):
        insert_next(data, order, placed, toolkit.random_index(rng, placed + 1))
        priced += placed + 1
    return priced


TAILLARD_REPAIR = tempra.Operator(
    "taillard-insertion",
    "repair",
    _repair,
    help="Put each job back at its best place, pricing all places at once.",
)
