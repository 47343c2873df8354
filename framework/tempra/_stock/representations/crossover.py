"""The stock crossovers."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._stock.neighbourhoods.draws import random_pair


@kernel
def uniform_crossover(data: Any, child: Any, first: Any, second: Any, rng: Any) -> None:
    """Each entry comes from either parent."""
    for position in range(len(child)):
        child[position] = first[position] if rng.random() < 0.5 else second[position]


@kernel
def order_crossover(data: Any, child: Any, first: Any, second: Any, rng: Any) -> None:
    """The first parent, with one stretch put in the order that its items have in the second."""
    count = len(child)
    for position in range(count):
        child[position] = first[position]
    if count < 2:
        return
    begin, end = random_pair(rng, count)
    in_stretch = [False] * count
    for position in range(begin, end + 1):
        in_stretch[first[position]] = True
    for item in second:
        if in_stretch[item]:
            child[begin] = item
            begin += 1
