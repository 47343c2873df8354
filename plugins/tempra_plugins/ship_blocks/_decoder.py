"""Bottom-Left-Fill: each block of an order goes to its earliest time, then least y, then least x.

A state has a column per block and these rows. ORDER lists the blocks, predecessors first, and
POSITION is its inverse. The others narrow a block's choice: TURNS, ONLY_PLACE, the CORNER of the
place that it is pushed to, and a pinned spot, with which a state can stand for any schedule.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._bounds import bounds_of
from tempra_plugins.ship_blocks._schema import MILLIONTHS, ShipBlocks, millionths
from tempra_plugins.ship_blocks._space import (
    box_at,
    copy_floors,
    empty_floors,
    occupy,
    scratch_for,
    thinned,
)
from tempra_plugins.ship_blocks._yard import (
    BEFORE,
    BEFORE_END,
    DURATION,
    HEAD,
    IS_TURNED,
    LENGTH,
    NEVER,
    PLACE,
    PLAN_ROWS,
    SOLID,
    START,
    TAIL,
    WIDTH,
    X,
    Y,
    Yard,
    build_yard,
)

ORDER, POSITION, TURNS, ONLY_PLACE, CORNER, PIN_X, PIN_Y = range(7)
STATE_ROWS = 7
FREE = -1
# Entries of `Data.reals`. COST and MAKESPAN belong to the cache.
SMOOTHING, FLOOR_AREA, COST, MAKESPAN = range(4)
CURRENT, TRIAL = 0, 1
# Blocks placed between two looks at the clock.
BETWEEN_STOPS = 128
_SNAPSHOTS = 16
_MOST_BOXES = 2048
_MOST_BOXES_IN_ALL = 2**15
_HASTY_BOXES_IN_ALL = 128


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
        stride=max(3, count // _SNAPSHOTS + 1),
        floors=np.stack([empty_floors(yard, capacity)] * (_SNAPSHOTS + 1)),
        marks=np.zeros((_SNAPSHOTS, 2)),
        plans=np.zeros((2, PLAN_ROWS, count), np.int64),
        reals=np.array([1.0, yard.places.astype(float).prod(axis=1).sum(), 0.0, 0.0]),
        trial=np.zeros((STATE_ROWS, count), np.int64),
        scratch=scratch_for(capacity),
    )


@tempra.kernel
def footprint(blocks: Any, block: int, turned: int) -> tuple[int, int]:
    return blocks[LENGTH + turned, block], blocks[WIDTH - turned, block]


@tempra.kernel(inline=False)
def _settle(yard: Yard, floors: Any, scratch: Any, state: Any, plan: Any, block: int) -> None:
    """Find a block's spot, write it in the plan and take it out of the free space."""
    yard, floors, scratch, state, plan = toolkit.borrow((yard, floors, scratch, state, plan))
    blocks = yard.blocks
    ready, duration, solid = blocks[HEAD, block], blocks[DURATION, block], blocks[SOLID, block]
    for link in range(blocks[BEFORE, block], blocks[BEFORE_END, block]):
        earlier = yard.links[link]
        ready = max(ready, plan[START, earlier] + blocks[DURATION, earlier])
    only, corner = state[ONLY_PLACE, block], state[CORNER, block]
    pin_x, pin_y = state[PIN_X, block], state[PIN_Y, block]
    lengthwise = int(blocks[LENGTH, block] < blocks[WIDTH, block])

    best_start = best_up = best_across = NEVER
    best = (0, 0, 0, 0)
    for place in range(max(only, 0), len(floors) if only == FREE else only + 1):
        floor = floors[place]
        for attempt in range(2):
            turned = attempt ^ lengthwise
            if not yard.fits[block, place] & state[TURNS, block] & (1 + turned):
                continue
            length, width = footprint(blocks, block, turned)
            if not solid:
                best_start, best = ready, (place, 0, 0, turned)
                continue
            for row in range(1, floor[0, 0] + 1):
                x0, x1, y0, y1, t0, t1 = box_at(floor, row)
                start = max(t0, ready)
                spare = (x1 - x0 - length) | (y1 - y0 - width) | (t1 - start - duration)
                if spare | (best_start - start) < 0:
                    continue
                x, y = x1 - length if corner & 1 else x0, y1 - width if corner & 2 else y0
                if pin_x != FREE:
                    x, y = pin_x, pin_y
                    if not (x0 <= x <= x1 - length and y0 <= y <= y1 - width):
                        continue
                across = yard.places[place, 0] - x1 if corner & 1 else x0
                up = yard.places[place, 1] - y1 if corner & 2 else y0
                if start < best_start or up < best_up or (up == best_up and across < best_across):
                    best_start, best_up, best_across = start, up, across
                    best = (place, x, y, turned)

    place, x, y, turned = best
    plan[PLACE, block], plan[X, block], plan[Y, block], plan[IS_TURNED, block] = best
    plan[START, block] = best_start
    if solid:
        length, width = footprint(blocks, block, turned)
        taken = (x, x + length, y, y + width, best_start, best_start + duration)
        occupy(floors[place], scratch, taken, yard.least, np.int64(6))  # type: ignore[arg-type]


@tempra.kernel
def lay_out(data: Data, state: Any, begin: int, end: int) -> None:
    """Decode some positions into the trial plan, going on from the call before."""
    floors = data.floors[_SNAPSHOTS]
    if begin == 0:
        copy_floors(floors, data.floors[0])
    for position in range(begin, end):
        _settle(data.yard, floors, data.scratch, state, data.plans[TRIAL], state[ORDER, position])


@tempra.kernel(inline=False)
def _decode(data: Data, state: Any, first: int, limit: float, keep: bool) -> float:
    """The guide of a state that equals the current one before position `first`.

    Both of its terms only grow along the order, so decoding stops once it passes `limit`.
    With `keep`, the state becomes the current one.
    """
    data, state = toolkit.borrow((data, state))
    blocks, marks, floors = data.yard.blocks, data.marks, data.floors[_SNAPSHOTS]
    plan = data.plans[CURRENT if keep else TRIAL]
    snapshot = first // data.stride
    copy_floors(floors, data.floors[snapshot])
    for position in range(snapshot * data.stride):
        block = state[ORDER, position]
        plan[START, block] = data.plans[CURRENT, START, block]
    reach, excess = marks[snapshot, 0], marks[snapshot, 1]
    weight = data.reals[SMOOTHING] / data.reals[FLOOR_AREA]
    slope = 5.0 / max(data.bound, 1)

    cost = 0.0
    for position in range(snapshot * data.stride, state.shape[1]):
        if keep and position == (snapshot + 1) * data.stride:
            snapshot += 1
            copy_floors(data.floors[snapshot], floors)
            marks[snapshot, 0], marks[snapshot, 1] = reach, excess
        block = state[ORDER, position]
        _settle(data.yard, floors, data.scratch, state, plan, block)
        end = plan[START, block] + blocks[DURATION, block]
        reach = max(reach, float(end + blocks[TAIL, block]))
        if end > data.bound and blocks[SOLID, block]:
            low, high = max(plan[START, block] - data.bound, 0), end - data.bound
            area = float(blocks[LENGTH, block]) * float(blocks[WIDTH, block])
            excess += area * (high - low) * (1.0 + slope * (high + low))
        cost = (reach + weight * excess) * data.yard.tick / MILLIONTHS
        if cost > limit:
            return cost
    if keep:
        data.reals[COST], data.reals[MAKESPAN] = cost, reach * data.yard.tick / MILLIONTHS
    return cost


@tempra.kernel
def _decode_from(data: Data, state: Any, first: int, limit: float, keep: bool) -> float:
    # The casts keep numba from compiling the decoder anew for each literal argument.
    return _decode(data, state, np.int64(first), limit, np.bool_(keep))  # type: ignore[arg-type]


@tempra.kernel
def guide(data: Data, state: Any) -> float:
    """The makespan, plus the volume built after the lower bound, the later the heavier."""
    return _decode_from(data, state, 0, math.inf, False)


@tempra.kernel
def objective(data: Data, state: Any) -> float:
    return data.reals[MAKESPAN]


@tempra.kernel
def refresh(data: Data, state: Any) -> None:
    _decode_from(data, state, 0, math.inf, True)


@tempra.kernel
def refresh_from(data: Data, state: Any, first: int) -> None:
    _decode_from(data, state, first, math.inf, True)


@tempra.kernel
def price_trial(data: Data, first: int, limit: float) -> float:
    """The change in the guide if `data.trial`, changed from position `first` on, were taken."""
    cost = data.reals[COST]
    # The margin keeps rounding from passing off a decoding that was cut short as a whole one.
    return _decode_from(data, data.trial, first, (cost + limit) * (1 + 1e-9), False) - cost


def finish_in_haste(data: Data, state: Any, begin: int) -> None:
    """As `lay_out` up to the end, but with only a few free boxes: the plan is valid and poor."""
    floors = thinned(data.floors[_SNAPSHOTS], max(2, _HASTY_BOXES_IN_ALL // len(data.yard.places)))
    data = data._replace(floors=np.stack([floors] * (_SNAPSHOTS + 1)))
    toolkit.compiled(lay_out, data, state, 0, 0)(data, state, begin, state.shape[1])


def effort(data: Data) -> int:
    """Blocks times free boxes after the last decoding, which its cost follows."""
    return int(data.floors[_SNAPSHOTS, :, 0, 0].sum() * data.plans.shape[2])


def decoded(data: Data, state: Any, is_halted: Callable[[], bool] = bool) -> Any:
    """A state's plan, finished in haste once `is_halted`. The cache is left alone."""
    place, count = toolkit.compiled(lay_out, data, state, 0, 0), state.shape[1]
    for begin in range(0, count, BETWEEN_STOPS):
        if begin and is_halted():
            finish_in_haste(data, state, begin)
            break
        place(data, state, begin, min(begin + BETWEEN_STOPS, count))
    return data.plans[TRIAL].copy()
