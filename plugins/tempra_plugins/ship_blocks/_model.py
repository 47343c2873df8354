"""What a search works on: the yard, and the decoding of the current state."""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.ship_blocks._bounds import bounds_of
from tempra_plugins.ship_blocks._plans import SPOT
from tempra_plugins.ship_blocks._schema import ShipBlocks, millionths
from tempra_plugins.ship_blocks._space import empty_floors, scratch_for
from tempra_plugins.ship_blocks._states import STATE_ROWS
from tempra_plugins.ship_blocks._yard import Yard, build_yard

CURRENT, TRIAL = 0, 1
SNAPSHOTS = 16
_MOST_BOXES = 2048
_MOST_BOXES_IN_ALL = 2**15
_MARK = np.dtype([("reach", "f8"), ("excess", "f8")], align=True)
# The cost and the makespan belong to the cache.
_REALS = np.dtype(
    [(name, "f8") for name in ("smoothing", "floor_area", "cost", "makespan")], align=True
)


class Data(NamedTuple):
    """The cache is `plans[CURRENT]`, with `floors` and `marks` before every `stride`-th position.

    The last of `floors`, `plans[TRIAL]`, `trial` and `scratch` are work space.
    """

    yard: Yard
    bound: int
    stride: int
    floors: Any
    marks: Any
    plans: Any
    reals: Any
    trial: Any
    scratch: Any


def prepare(instance: ShipBlocks) -> Data:
    yard, count = build_yard(instance), len(instance.blocks)
    capacity = min(64 + 16 * count, _MOST_BOXES, _MOST_BOXES_IN_ALL // len(yard.places))
    return Data(
        yard,
        bound=millionths(max(bounds_of(instance, yard).values())) // yard.tick,
        stride=max(3, count // SNAPSHOTS + 1),
        floors=np.stack([empty_floors(yard, capacity)] * (SNAPSHOTS + 1)),
        marks=np.zeros(SNAPSHOTS, _MARK),
        plans=np.zeros((2, count), SPOT),
        reals=np.array([(1.0, yard.places.astype(float).prod(axis=1).sum(), 0.0, 0.0)], _REALS),
        trial=np.zeros((STATE_ROWS, count), np.int64),
        scratch=scratch_for(capacity),
    )


@tempra.kernel
def objective(data: Data, state: Any) -> float:
    return data.reals[0]["makespan"]


def effort(data: Data) -> int:
    """Blocks times free boxes after the last decoding, which its cost follows."""
    return int(data.floors[SNAPSHOTS, :, 0, 0].sum() * data.plans.shape[1])
