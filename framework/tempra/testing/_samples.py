"""Small problems on which a strategy or an algorithm can be tried."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance
from tempra._stock.representations.binary import binary
from tempra._stock.representations.permutation import permutation
from tempra._stock.representations.vector import integers, reals

_SIZE = 12


@kernel
def _ruggedness(data: Any, state: Any) -> float:
    total = 0.0
    for position in range(len(state)):
        total += (position % 5 + 1) * abs(state[position] - state[position - 1] - position % 3 + 1)
    return total


SAMPLES = [
    Problem(f"sample-{shape.name}", Instance, shape, _ruggedness)
    for shape in (permutation(_SIZE), binary(_SIZE), integers(_SIZE, high=9), reals(_SIZE))
]
