"""The instance as arrays of whole numbers, and plans to and from solutions."""

import heapq
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tempra_plugins.ship_blocks._schema import MILLIONTHS, ShipBlocks, from_millionths, millionths

# Rows of `Yard.blocks`. HEAD is the earliest start and TAIL the least time from a block's end to
# the project's. A block that is not SOLID lacks area or duration, and is in nobody's way.
LENGTH, WIDTH, DURATION, SOLID, HEAD, TAIL = range(6)
# The stretches of `Yard.links` that hold a block's predecessors and its successors.
BEFORE, BEFORE_END, AFTER, AFTER_END = range(6, 10)
# Bits of `Yard.fits`.
STRAIGHT, TURNED, EITHER = 1, 2, 3
# Rows of a plan, which has a column per block.
PLACE, X, Y, IS_TURNED, START = range(5)
PLAN_ROWS = 5
NEVER = 2**60


class Yard(NamedTuple):
    """Blocks and places are larger by the clearance, so they may touch.

    `cell` and `tick` are the units of length and time, in millionths. `least` holds the shortest
    short side, long side and duration of any solid block.
    """

    blocks: Any
    links: Any
    places: Any
    fits: Any
    least: tuple[int, int, int]
    cell: int
    tick: int


def _in_millionths(rows: Sequence[Any], *columns: str) -> Any:
    values = np.array([[getattr(row, column) for row in rows] for column in columns], float)
    return np.rint(values * MILLIONTHS).astype(np.int64)


def build_yard(instance: ShipBlocks) -> Yard:
    sizes = _in_millionths(instance.blocks, "length", "width")
    times = _in_millionths(instance.blocks, "duration", "release")
    places = _in_millionths(instance.places, "length", "width")
    solid = sizes.all(axis=0) & (times[0] > 0)
    sizes += millionths(instance.clearance)
    places += millionths(instance.clearance)
    cell = math.gcd(*sizes.ravel().tolist(), *places.ravel().tolist())
    tick = math.gcd(*times.ravel().tolist()) or millionths(1)

    blocks = np.zeros((AFTER_END + 1, len(instance.blocks)), np.int64)
    blocks[[LENGTH, WIDTH]], blocks[[DURATION, HEAD]] = sizes // cell, times // tick
    blocks[SOLID] = solid
    links = _link(blocks, instance.predecessor_rows())
    sides = np.sort(blocks[[LENGTH, WIDTH]], axis=0)
    short, long, brief = (int(row[solid].min(initial=NEVER)) for row in (*sides, blocks[DURATION]))
    fits = _fits(instance, sizes, places)
    yard = Yard(blocks, links, (places // cell).T.copy(), fits, (short, long, brief), cell, tick)
    _add_heads_and_tails(yard)
    return yard


def _link(blocks: Any, before: list[list[int]]) -> Any:
    after: list[list[int]] = [[] for _ in before]
    for block, earlier in enumerate(before):
        for other in earlier:
            after[other].append(block)
    ends = np.cumsum([0, *map(len, before + after)])
    blocks[[BEFORE, AFTER]] = ends[:-1].reshape(2, len(before))
    blocks[[BEFORE_END, AFTER_END]] = ends[1:].reshape(2, len(before))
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
    stretches = zip(*yard.blocks[[AFTER, AFTER_END]].tolist(), strict=True)
    return [links[begin:end] for begin, end in stretches]


def in_precedence_order(yard: Yard, keys: Any) -> list[int]:
    """The blocks by rising key, as far as the precedences allow."""
    by_key = np.argsort(keys, kind="stable")
    blocks, ranks, after = by_key.tolist(), np.argsort(by_key).tolist(), successors(yard)
    pending = (yard.blocks[BEFORE_END] - yard.blocks[BEFORE]).tolist()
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
    durations, heads, tails = yard.blocks[[DURATION, HEAD, TAIL]].tolist()
    order, after = in_precedence_order(yard, yard.blocks[HEAD]), successors(yard)
    for block in order:
        for later in after[block]:
            heads[later] = max(heads[later], heads[block] + durations[block])
    for block in reversed(order):
        for later in after[block]:
            tails[block] = max(tails[block], durations[later] + tails[later])
    yard.blocks[HEAD], yard.blocks[TAIL] = heads, tails


def reversed_in_time(yard: Yard) -> Yard:
    """The same project seen from its end. Release dates become tails."""
    rows = [LENGTH, WIDTH, DURATION, SOLID, TAIL, HEAD, AFTER, AFTER_END, BEFORE, BEFORE_END]
    return yard._replace(blocks=yard.blocks[rows])


def makespan(yard: Yard, plan: Any) -> int:
    """In ticks."""
    return int((plan[START] + yard.blocks[DURATION] + yard.blocks[TAIL]).max(initial=0))


def mirrored(yard: Yard, plan: Any) -> Any:
    """A plan of this yard as a plan of the yard reversed in time."""
    mirror = plan.copy()
    mirror[START] = makespan(yard, plan) - plan[START] - yard.blocks[DURATION]
    return mirror


def as_time(yard: Yard, ticks: int) -> float:
    return from_millionths(ticks * yard.tick)


def as_solution(instance: ShipBlocks, yard: Yard, plan: Any) -> dict[str, Any]:
    rows = [
        {
            "id": block.id,
            "place": instance.places[place].id,
            "x": from_millionths(x * yard.cell),
            "y": from_millionths(y * yard.cell),
            "start": as_time(yard, start),
            "rotated": bool(turned),
        }
        for block, place, x, y, turned, start in zip(instance.blocks, *plan.tolist(), strict=True)
    ]
    return {"blocks": rows}
