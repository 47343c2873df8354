"""A plan: an array with the spot of each block, in the yard's cells and ticks."""

from typing import Any, NamedTuple

import numpy as np

from tempra_plugins.ship_blocks._schema import ShipBlocks, from_millionths
from tempra_plugins.ship_blocks._yard import Yard, as_tardiness, as_time

# The order of the fields is that of the rows in a checkpoint.
SPOT_FIELDS = ("place", "x", "y", "turned", "start")
SPOT = np.dtype([(name, "i8") for name in SPOT_FIELDS], align=True)


def makespan(yard: Yard, plan: Any) -> int:
    """In ticks."""
    return int((plan["start"] + yard.blocks["duration"] + yard.blocks["tail"]).max(initial=0))


class Rank(NamedTuple):
    """What a plan is worth, in the instance's own units. The less the better."""

    objective: float
    tie_break: float


def ranked(yard: Yard, makespan: float, tardiness: float) -> Rank:
    return Rank(tardiness, makespan) if yard.is_tardiness_first else Rank(makespan, tardiness)


def rank_of_ends(yard: Yard, ends: Any) -> Rank:
    """From each block's end in millionths."""
    penalties = float(yard.dues["weight"] @ np.maximum(ends - yard.dues["time"], 0))
    return ranked(yard, from_millionths(int(ends.max(initial=0))), as_tardiness(yard, penalties))


def rank_of(yard: Yard, plan: Any) -> Rank:
    return rank_of_ends(yard, (plan["start"] + yard.blocks["duration"]) * yard.tick)


def mirrored(yard: Yard, plan: Any) -> Any:
    """A plan of this yard as a plan of the yard reversed in time."""
    mirror = plan.copy()
    mirror["start"] = makespan(yard, plan) - plan["start"] - yard.blocks["duration"]
    return mirror


def as_solution(instance: ShipBlocks, yard: Yard, plan: Any) -> dict[str, Any]:
    rows: list[dict[str, Any]] = [
        {
            "id": block.id,
            "place": instance.places[place].id,
            "x": from_millionths(x * yard.cell),
            "y": from_millionths(y * yard.cell),
            "start": as_time(yard, start),
            "rotated": bool(turned),
        }
        for block, (place, x, y, turned, start) in zip(instance.blocks, plan.tolist(), strict=True)
    ]
    dates = instance.dates_of([row["start"] for row in rows])
    return {"blocks": [row | days for row, days in zip(rows, dates, strict=True)]}
