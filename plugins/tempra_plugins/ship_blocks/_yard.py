"""The instance as arrays of whole numbers."""

import heapq
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.ship_blocks._schema import MILLIONTHS, ShipBlocks, from_millionths, millionths

BLOCK = np.dtype(
    [
        ("length", "i8"),
        ("width", "i8"),
        ("duration", "i8"),
        ("solid", "i8"),  # 0 if it lacks area or duration, and so is in nobody's way
        ("head", "i8"),  # its earliest start
        ("tail", "i8"),  # the least time from its end to the project's
        ("before", "i8"),  # the stretch of `Yard.links` that holds its predecessors
        ("before_end", "i8"),
        ("after", "i8"),  # and its successors
        ("after_end", "i8"),
    ],
    align=True,
)
# `time` is in millionths, so that it need not be a whole tick. `weight` is a whole number.
DUE = np.dtype([("time", "i8"), ("weight", "f8")], align=True)
# Bits of `Yard.fits`.
STRAIGHT, TURNED, EITHER = 1, 2, 3
NEVER = 2**60


class Yard(NamedTuple):
    """Blocks and places are larger by the clearance, so they may touch.

    `cell` and `tick` are the units of length and time, in millionths. `least` holds the shortest
    short side, long side and duration of any solid block. A block that is never late has the
    weight 0 in `dues`; `weight_unit` is in millionths too.
    """

    blocks: Any
    links: Any
    places: Any
    fits: Any
    least: tuple[int, int, int]
    cell: int
    tick: int
    dues: Any
    weight_unit: int
    is_tardiness_first: bool


def _in_millionths(rows: Sequence[Any], *columns: str) -> Any:
    return _whole([[getattr(row, column) for row in rows] for column in columns])


def _whole(values: Sequence[Any]) -> Any:
    return np.rint(np.array(values, float) * MILLIONTHS).astype(np.int64)


def build_yard(instance: ShipBlocks) -> Yard:
    sizes = _in_millionths(instance.blocks, "length", "width")
    times = _whole([[block.duration for block in instance.blocks], instance.releases()])
    places = _in_millionths(instance.places, "length", "width")
    solid = sizes.all(axis=0) & (times[0] > 0)
    sizes += millionths(instance.clearance)
    places += millionths(instance.clearance)
    cell = math.gcd(*sizes.ravel().tolist(), *places.ravel().tolist())
    tick = math.gcd(*times.ravel().tolist()) or millionths(1)

    blocks = np.zeros(len(instance.blocks), BLOCK)
    blocks["length"], blocks["width"] = sizes // cell
    blocks["duration"], blocks["head"] = times // tick
    blocks["solid"] = solid
    links = _link(blocks, instance.predecessor_rows())
    sides = np.sort(sizes // cell, axis=0)
    short, long, brief = (
        int(row[solid].min(initial=NEVER)) for row in (*sides, blocks["duration"])
    )
    fits = _fits(instance, sizes, places)
    yard = Yard(
        blocks,
        links,
        (places // cell).T.copy(),
        fits,
        (short, long, brief),
        cell,
        tick,
        *_dues(instance),
        is_tardiness_first=instance.objective == "tardiness",
    )
    _add_heads_and_tails(yard)
    return yard


def _dues(instance: ShipBlocks) -> tuple[Any, int]:
    times = instance.dues()
    weights = _in_millionths(instance.blocks, "weight")[0] * [time is not None for time in times]
    unit = math.gcd(*map(int, weights)) or MILLIONTHS
    dues = np.zeros(len(times), DUE)
    dues["time"], dues["weight"] = _whole([time or 0 for time in times]), weights // unit
    return dues, unit


def _link(blocks: Any, before: list[list[int]]) -> Any:
    after: list[list[int]] = [[] for _ in before]
    for block, earlier in enumerate(before):
        for other in earlier:
            after[other].append(block)
    ends = np.cumsum([0, *map(len, before + after)])
    blocks["before"], blocks["after"] = ends[:-1].reshape(2, len(before))
    blocks["before_end"], blocks["after_end"] = ends[1:].reshape(2, len(before))
    return np.array([block for group in before + after for block in group], np.int64)


def _fits(instance: ShipBlocks, sizes: Any, places: Any) -> Any:
    allowed = np.ones((len(instance.blocks), len(instance.places)), bool)
    for block, rows in enumerate(instance.allowed_places()):
        if len(rows) < len(instance.places):
            allowed[block] = False
            allowed[block, rows] = True
    length, width = sizes[:, :, None]
    may_turn = np.array([b.rotatable and b.length != b.width for b in instance.blocks], bool)
    straight = allowed & (length <= places[0]) & (width <= places[1])
    turned = allowed & (width <= places[0]) & (length <= places[1]) & may_turn[:, None]
    return straight * np.uint8(STRAIGHT) + turned * np.uint8(TURNED)


def successors(yard: Yard) -> list[tuple[int, ...]]:
    links = tuple(yard.links.tolist())
    stretches = yard.blocks[["after", "after_end"]].tolist()
    return [links[begin:end] for begin, end in stretches]


def in_precedence_order(yard: Yard, keys: Any) -> list[int]:
    """The blocks by rising key, as far as the precedences allow."""
    by_key = np.argsort(keys, kind="stable")
    blocks, ranks, after = by_key.tolist(), np.argsort(by_key).tolist(), successors(yard)
    pending = (yard.blocks["before_end"] - yard.blocks["before"]).tolist()
    ready = [rank for rank, block in enumerate(blocks) if not pending[block]]
    order = []
    while ready:
        order.append(blocks[heapq.heappop(ready)])
        for later in after[order[-1]]:
            pending[later] -= 1
            if not pending[later]:
                heapq.heappush(ready, ranks[later])
    return order


def _add_heads_and_tails(yard: Yard) -> None:
    durations, heads, tails = (yard.blocks[name].tolist() for name in ("duration", "head", "tail"))
    order, after = in_precedence_order(yard, yard.blocks["head"]), successors(yard)
    for block in order:
        for later in after[block]:
            heads[later] = max(heads[later], heads[block] + durations[block])
    for block in reversed(order):
        for later in after[block]:
            tails[block] = max(tails[block], durations[later] + tails[later])
    yard.blocks["head"], yard.blocks["tail"] = heads, tails


def reversed_in_time(yard: Yard) -> Yard:
    """The same project seen from its end. Release dates become tails, and due dates are lost."""
    blocks = yard.blocks.copy()
    for one, other in (("head", "tail"), ("before", "after"), ("before_end", "after_end")):
        blocks[one], blocks[other] = yard.blocks[other], yard.blocks[one]
    return without_dues(yard)._replace(blocks=blocks)


def without_dues(yard: Yard) -> Yard:
    return yard._replace(dues=np.zeros_like(yard.dues), is_tardiness_first=False)


def has_dues(yard: Yard) -> bool:
    return bool(yard.dues["weight"].any())


def mean_weight(yard: Yard) -> float:
    """Of the blocks that have one, in the instance's own units."""
    weights = yard.dues["weight"][yard.dues["weight"] > 0]
    return float(weights.mean()) * yard.weight_unit / MILLIONTHS if len(weights) else 1.0


def floor_area(yard: Yard) -> float:
    return float(yard.places.astype(float).prod(axis=1).sum())


def as_time(yard: Yard, ticks: int) -> float:
    return from_millionths(ticks * yard.tick)


@tempra.kernel
def as_tardiness(yard: Yard, penalties: float) -> float:
    """A sum of `penalty` in the instance's own units."""
    return penalties * yard.weight_unit / MILLIONTHS**2


@tempra.kernel
def penalty(yard: Yard, block: int, end: int) -> float:
    """A block's weighted tardiness as a whole number, so that sums in any order agree."""
    return yard.dues[block]["weight"] * max(end * yard.tick - yard.dues[block]["time"], 0)


@tempra.kernel
def footprint(blocks: Any, block: int, turned: int) -> tuple[int, int]:
    length, width = blocks[block]["length"], blocks[block]["width"]
    return (width, length) if turned else (length, width)
