"""An order of things."""

from typing import Any

import numpy as np

from tempra._base.errors import InputError
from tempra._contracts.components import Representation
from tempra._stock.representations.crossover import order_crossover
from tempra._stock.representations.sizes import Over, indices, labels, size


def permutation(over: Over = None) -> Representation:
    """An order of a table's rows (by default the first table's), or of `over` positions.

    The state holds row indices; the solution is `{"sequence": ids}`.
    """

    def create(instance: Any, data: Any, rng: np.random.Generator) -> Any:
        return rng.permutation(size(instance, over))

    def write(instance: Any, data: Any, state: Any) -> dict[str, Any]:
        ids = labels(instance, over)
        return {"sequence": [ids[index] for index in state]}

    def read(instance: Any, data: Any, solution: Any) -> Any:
        order = indices(instance, over, solution, "sequence")
        if missing := set(range(size(instance, over))) - set(order):
            raise InputError(f"'sequence' lacks the id '{labels(instance, over)[min(missing)]}'.")
        return np.array(order, np.int64)

    return Representation(
        "permutation",
        create,
        write,
        read,
        help="An order of a table's rows.",
        neighbourhoods=("swap", "insert"),
        crossover=order_crossover,
    )


PERMUTATION = permutation()
