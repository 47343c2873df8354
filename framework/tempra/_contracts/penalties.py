"""A guide whose penalties change during the run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Penalties:
    """How a model lets the search cross broken states. Each function takes the run's `data`.

    - `begin(run)` sets the first weights and has them checkpointed. Every loop calls it.
    - `period(data)` gives the moves from one call of `reweigh` to the next.
      `repair_period(data)` gives the places that a repair prices in that time.
    - `reweigh(data)` changes the weights, given the cache of the current state, and gives the new
      cost of that state, minimised. That cost also sheds the rounding error of summed deltas.
    - `is_least_broken(data, _)`, a kernel, says whether the current state is the least broken yet.
    - `follow(data, state)`, a kernel, does as `refresh` and gives the guide's value. The cache must
      be of some state already, as it may look only at what differs from that.
    """

    begin: Callable[[Any], None]
    period: Callable[[Any], int]
    repair_period: Callable[[Any], int]
    reweigh: Callable[[Any], float]
    is_least_broken: Callable[[Any, bool], bool]
    follow: Callable[[Any, Any], float]
