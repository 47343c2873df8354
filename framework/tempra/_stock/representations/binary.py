"""A choice of things."""

from typing import Any

import numpy as np

from tempra._contracts.components import Representation
from tempra._stock.representations.crossover import uniform_crossover
from tempra._stock.representations.sizes import Over, indices, labels, size


def binary(over: Over = None) -> Representation:
    """A 0 or 1 for each of a table's rows (by default the first table's), or `over` of them.

    The solution is `{"selected": ids}`.
    """

    def create(instance: Any, data: Any, rng: np.random.Generator) -> Any:
        return rng.integers(2, size=size(instance, over))

    def write(instance: Any, data: Any, state: Any) -> dict[str, Any]:
        pairs = zip(labels(instance, over), state, strict=True)
        return {"selected": [label for label, chosen in pairs if chosen]}

    def read(instance: Any, data: Any, solution: Any) -> Any:
        state = np.zeros(size(instance, over), np.int64)
        state[indices(instance, over, solution, "selected")] = 1
        return state

    def none_or_all(instance: Any, data: Any) -> list[Any]:
        return [np.full(size(instance, over), value, np.int64) for value in (0, 1)]

    return Representation(
        "binary",
        create,
        write,
        read,
        help="A 0 or 1 for each of a table's rows.",
        neighbourhoods=("flip", "swap"),
        crossover=uniform_crossover,
        fallbacks=none_or_all,
    )


BINARY = binary()
