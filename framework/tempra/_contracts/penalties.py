"""A guide whose penalties change during the run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Penalties:
    """How a model lets the search cross broken states. Each function takes the run's `data`.

    - `begin(run)` sets the first weights and has them checkpointed. Every loop calls it.
    - `period(data)` gives the moves from one call of `reweigh` to the next.
    - `reweigh(data)` changes the weights, given the cache of the current state, and gives the new
      cost of that state, minimised. That cost also sheds the rounding error of summed deltas.
    - `is_least_broken(data, _)`, a kernel, says whether the current state is the least broken yet.
    """

    begin: Callable[[Any], None]
    period: Callable[[Any], int]
    reweigh: Callable[[Any], float]
    is_least_broken: Callable[[Any, bool], bool]
