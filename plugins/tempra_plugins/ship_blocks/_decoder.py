"""Bottom-Left-Fill: each block of an order goes to its earliest time, then least y, then x."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._model import BEST, CURRENT, SNAPSHOTS, TRIAL, Data
from tempra_plugins.ship_blocks._schema import MILLIONTHS
from tempra_plugins.ship_blocks._space import box_at, copy_floors, occupy, thinned
from tempra_plugins.ship_blocks._states import FREE, rows_of
from tempra_plugins.ship_blocks._yard import NEVER, Yard, as_tardiness, footprint, penalty

# Blocks placed between two looks at the clock.
BETWEEN_STOPS = 128
_HASTY_BOXES_IN_ALL = 128


@tempra.kernel(inline=False)
def _settle(yard: Yard, floors: Any, scratch: Any, state: Any, plan: Any, block: int) -> None:
    """Find a block's spot, write it in the plan and take it out of the free space."""
    yard, floors, scratch, state, plan = toolkit.borrow((yard, floors, scratch, state, plan))
    blocks, rows = yard.blocks, rows_of(state)
    ready, duration, solid = (
        blocks[block]["head"],
        blocks[block]["duration"],
        blocks[block]["solid"],
    )
    for link in range(blocks[block]["before"], blocks[block]["before_end"]):
        earlier = yard.links[link]
        ready = max(ready, plan[earlier]["start"] + blocks[earlier]["duration"])
    only, corner = rows.only_place[block], rows.corner[block]
    pin_x, pin_y = rows.pin_x[block], rows.pin_y[block]
    lengthwise = int(blocks[block]["length"] < blocks[block]["width"])

    best_start = best_up = best_across = NEVER
    best = (0, 0, 0, 0)
    for place in range(max(only, 0), len(floors) if only == FREE else only + 1):
        floor = floors[place]
        for attempt in range(2):
            turned = attempt ^ lengthwise
            if not yard.fits[block, place] & rows.turns[block] & (1 + turned):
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
    spot = plan[block]
    spot["place"], spot["x"], spot["y"], spot["turned"] = best
    spot["start"] = best_start
    if solid:
        length, width = footprint(blocks, block, turned)
        taken = (x, x + length, y, y + width, best_start, best_start + duration)
        occupy(floors[place], scratch, taken, yard.least, np.int64(6))  # type: ignore[arg-type]


@tempra.kernel
def lay_out(data: Data, state: Any, begin: int, end: int) -> None:
    """Decode some positions into the trial plan, going on from the call before."""
    floors, rows = data.floors[SNAPSHOTS], rows_of(state)
    if begin == 0:
        copy_floors(floors, data.floors[0])
    for position in range(begin, end):
        _settle(data.yard, floors, data.scratch, state, data.plans[TRIAL], rows.order[position])


@tempra.kernel
def _keep_if_best(data: Data, objective: float, tie_break: float) -> None:
    reals = data.reals[0]
    if (objective, tie_break) < (reals["best_objective"], reals["best_tie_break"]):
        reals["best_objective"] = math.inf  # Ctrl-C may cut the copy short
        toolkit.copy_state(data.plans[BEST], data.plans[CURRENT])
        reals["best_objective"], reals["best_tie_break"] = objective, tie_break


@tempra.kernel(inline=False)
def _decode(data: Data, state: Any, first: int, limit: float, keep: bool) -> float:
    """The guide of a state that equals the current one before position `first`.

    All of its terms only grow along the order, so decoding stops once it passes `limit`.
    With `keep`, the state becomes the current one.
    """
    data, state = toolkit.borrow((data, state))
    blocks, marks, floors = data.yard.blocks, data.marks, data.floors[SNAPSHOTS]
    plan, rows = data.plans[CURRENT if keep else TRIAL], rows_of(state)
    snapshot = first // data.stride
    copy_floors(floors, data.floors[snapshot])
    for position in range(snapshot * data.stride):
        block = rows.order[position]
        plan[block]["start"] = data.plans[CURRENT, block]["start"]
    reach, excess = marks[snapshot]["reach"], marks[snapshot]["excess"]
    penalties, reals = marks[snapshot]["penalties"], data.reals[0]
    weight = reals["smoothing"] / reals["floor_area"]
    most = reals["objective"] if reals["holds_objective"] and not keep else math.inf
    slope = 5.0 / max(data.bound, 1)

    cost = objective = tie_break = 0.0
    for position in range(snapshot * data.stride, state.shape[1]):
        if keep and position == (snapshot + 1) * data.stride:
            snapshot += 1
            copy_floors(data.floors[snapshot], floors)
            marks[snapshot]["reach"], marks[snapshot]["excess"] = reach, excess
            marks[snapshot]["penalties"] = penalties
        block = rows.order[position]
        _settle(data.yard, floors, data.scratch, state, plan, block)
        end = plan[block]["start"] + blocks[block]["duration"]
        reach = max(reach, float(end + blocks[block]["tail"]))
        if end > data.bound and blocks[block]["solid"]:
            low, high = max(plan[block]["start"] - data.bound, 0), end - data.bound
            area = float(blocks[block]["length"]) * float(blocks[block]["width"])
            excess += area * (high - low) * (1.0 + slope * (high + low))
        penalties += penalty(data.yard, block, end)
        objective, tie_break = (
            reach * data.yard.tick / MILLIONTHS,
            as_tardiness(data.yard, penalties),
        )
        cost = (reach + weight * excess) * data.yard.tick / MILLIONTHS
        cost = reals["for_makespan"] * cost + reals["for_tardiness"] * tie_break
        if data.yard.is_tardiness_first:
            objective, tie_break = tie_break, objective
        if objective > most:
            return math.inf
        if cost > limit:
            return cost
    if keep:
        reals["cost"], reals["objective"] = cost, objective
        _keep_if_best(data, objective, tie_break)
    return cost


@tempra.kernel
def _decode_from(data: Data, state: Any, first: int, limit: float, keep: bool) -> float:
    # The casts keep numba from compiling the decoder anew for each literal argument.
    return _decode(data, state, np.int64(first), limit, np.bool_(keep))  # type: ignore[arg-type]


@tempra.kernel
def guide(data: Data, state: Any) -> float:
    """A weighted sum of the tardiness and a smoothed makespan.

    That is the makespan, plus the volume built after its lower bound, the later the heavier.
    """
    return _decode_from(data, state, 0, math.inf, False)


@tempra.kernel
def refresh(data: Data, state: Any) -> None:
    _decode_from(data, state, 0, math.inf, True)


@tempra.kernel
def refresh_from(data: Data, state: Any, first: int) -> None:
    _decode_from(data, state, first, math.inf, True)


@tempra.kernel
def price_trial(data: Data, first: int, limit: float) -> float:
    """The change in the guide if `data.trial`, changed from position `first` on, were taken."""
    cost = data.reals[0]["cost"]
    # The margin keeps rounding from passing off a decoding that was cut short as a whole one.
    return _decode_from(data, data.trial, first, (cost + limit) * (1 + 1e-9), False) - cost


def finish_in_haste(data: Data, state: Any, begin: int) -> None:
    """As `lay_out` up to the end, but with only a few free boxes: the plan is valid and poor."""
    floors = thinned(data.floors[SNAPSHOTS], max(2, _HASTY_BOXES_IN_ALL // len(data.yard.places)))
    data = data._replace(floors=np.stack([floors] * (SNAPSHOTS + 1)))
    toolkit.compiled(lay_out, data, state, 0, 0)(data, state, begin, state.shape[1])


def decoded(data: Data, state: Any, is_halted: Callable[[], bool] = bool) -> Any:
    """A state's plan, finished in haste once `is_halted`. The cache is left alone."""
    place, count = toolkit.compiled(lay_out, data, state, 0, 0), state.shape[1]
    for begin in range(0, count, BETWEEN_STOPS):
        if begin and is_halted():
            finish_in_haste(data, state, begin)
            break
        place(data, state, begin, min(begin + BETWEEN_STOPS, count))
    return data.plans[TRIAL].copy()
