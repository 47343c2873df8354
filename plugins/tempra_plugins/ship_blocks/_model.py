"""What a search works on: the yard, and the decoding of the current state."""

import math
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.ship_blocks._bounds import bounds_of
from tempra_plugins.ship_blocks._plans import SPOT, Rank, ranked
from tempra_plugins.ship_blocks._schema import ShipBlocks, millionths
from tempra_plugins.ship_blocks._space import empty_floors, scratch_for
from tempra_plugins.ship_blocks._states import STATE_ROWS
from tempra_plugins.ship_blocks._yard import Yard, build_yard, floor_area, mean_weight

CURRENT, TRIAL, BEST = 0, 1, 2
SNAPSHOTS = 16
_MOST_BOXES = 2048
_MOST_BOXES_IN_ALL = 2**15
# What a unit of makespan counts for while tardiness is sought, in mean weights.
_MAKESPAN_BESIDE_TARDINESS = 0.1
_MARK = np.dtype([(name, "f8") for name in ("reach", "excess", "penalties")], align=True)
_REALS = np.dtype(
    [
        ("smoothing", "f8"),
        ("floor_area", "f8"),
        ("for_makespan", "f8"),  # the guide's weights
        ("for_tardiness", "f8"),
        ("holds_objective", "f8"),  # 1 if no move may worsen the objective
        ("cost", "f8"),  # these two belong to the cache
        ("objective", "f8"),
        ("best_objective", "f8"),  # those of `plans[BEST]`
        ("best_tie_break", "f8"),
    ],
    align=True,
)


class Data(NamedTuple):
    """The cache is `plans[CURRENT]`, with `floors` and `marks` before every `stride`-th position.

    The last of `floors`, `plans[TRIAL]`, `trial` and `scratch` are work space. `plans[BEST]` is the
    best that has been current, with its tie-break, of which the algorithms know nothing.
    """

    yard: Yard
    bound: int
    least: Rank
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
    bounds = bounds_of(instance, yard)
    data = Data(
        yard,
        bound=millionths(bounds.makespan) // yard.tick,
        least=ranked(yard, float(bounds.makespan), bounds.tardiness),
        stride=max(3, count // SNAPSHOTS + 1),
        floors=np.stack([empty_floors(yard, capacity)] * (SNAPSHOTS + 1)),
        marks=np.zeros(SNAPSHOTS, _MARK),
        plans=np.zeros((3, count), SPOT),
        reals=np.zeros(1, _REALS),
        trial=np.zeros((STATE_ROWS, count), np.int64),
        scratch=scratch_for(capacity),
    )
    reals = data.reals[0]
    reals["smoothing"], reals["floor_area"] = 1.0, floor_area(yard)
    reals["best_objective"] = math.inf
    aim(data, at_tie_break=False)
    return data


def aim(data: Data, *, at_tie_break: bool) -> None:
    """Let the guide seek the objective, or the tie-break at no cost to the objective."""
    reals, yard = data.reals[0], data.yard
    reals["holds_objective"] = at_tie_break
    reals["for_tardiness"] = seeks_tardiness = yard.is_tardiness_first != at_tie_break
    reals["for_makespan"] = not seeks_tardiness
    if seeks_tardiness and not at_tie_break:
        reals["for_makespan"] = _MAKESPAN_BESIDE_TARDINESS * mean_weight(yard)


@tempra.kernel
def objective(data: Data, state: Any) -> float:
    return data.reals[0]["objective"]


def effort(data: Data) -> int:
    """Blocks times free boxes after the last decoding, which its cost follows."""
    return int(data.floors[SNAPSHOTS, :, 0, 0].sum() * data.plans.shape[1])
