"""A greedy rule that builds along time: take the earliest free box, and the block that suits it."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._nodes import (
    CHOICE,
    CHOICE_BITS,
    PLACED,
    PLACES_PER_ROW,
    Beam,
    waiting_list,
)
from tempra_plugins.ship_blocks._space import T0, box_at, occupy, store
from tempra_plugins.ship_blocks._yard import NEVER, footprint, penalty

_FAIR_SAMPLE = 12

# The terms of a score, tuned on generated yards. They are fixed-point, so that the scan vectorises.
POINT = 1 << 40
_EXACT_FIT = POINT // 4
_LOST_STRIP = 3 * POINT // 2
_ENDS_TOGETHER = 2 * POINT // 5
URGENT = 4 * POINT // 5
_TOO_LATE = POINT


@tempra.kernel
def _earliest_box(floors: Any, places: Any) -> tuple[int, int]:
    """Among equals, the box nearest to a corner of its place, and then the largest."""
    found, start, distance, size = (0, 0), NEVER, NEVER, 0
    for place in range(len(floors)):
        floor = floors[place]
        for row in range(1, floor[0, 0] + 1):
            if floor[row, T0] <= start:
                x0, x1, y0, y1, t0, _ = box_at(floor, row)
                away = min(x0, places[place, 0] - x1) + min(y0, places[place, 1] - y1)
                girth = x1 - x0 + y1 - y0
                if t0 < start or away < distance or (away == distance and girth > size):
                    found, start, distance, size = (place, row), t0, away, girth
    return found


@tempra.kernel
def _merging_times(floor: Any, row: int) -> tuple[int, int]:
    """The next two times at which a neighbour leaves and the box becomes part of a larger one."""
    x0, x1, y0, y1, t0, _ = box_at(floor, row)
    first = second = NEVER
    for other in range(1, floor[0, 0] + 1):
        a0, a1, b0, b1, opens, _ = box_at(floor, other)
        is_wider = (x0 - a0) | (a1 - x1) | (y0 - b0) | (b1 - y1) | (opens - t0 - 1) >= 0
        opens = opens if is_wider and opens != first else NEVER
        first, second = min(first, opens), min(second, max(first, opens))
    return first, second


@tempra.kernel
def _snugness(spare: int, narrowest: int, loss: int) -> int:
    """A gap that no block fits in is lost; the thinner the better."""
    spare = min(max(spare, 0), narrowest)
    return _EXACT_FIT - spare * loss if spare < narrowest else 0


@tempra.kernel
def _score_all(beam: Beam, node: int, place: int, row: int) -> tuple[int, int]:
    """Fill `scores` for a box. Gives the best, and when the first block that fits is ready."""
    waiting, floor, scores = waiting_list(beam.tables[node]), beam.floors[node, place], beam.scores
    x0, x1, y0, y1, now, _ = box_at(floor, row)
    length, width, narrowest = x1 - x0, y1 - y0, beam.yard.least[0]
    loss_x, loss_y = _LOST_STRIP // length, _LOST_STRIP // width
    first, second = _merging_times(floor, row)
    target, calm, near = beam.dials[0]["target"], beam.dials[0]["calm"], beam.typical_stay // 4 + 1
    per_near, per_calm = _ENDS_TOGETHER // near, beam.dials[0]["urgency"] // calm
    masks, bit = waiting.places[place // PLACES_PER_ROW], 1 << place % PLACES_PER_ROW

    best, soonest = -1, NEVER
    for column in range(beam.counts[node]["count"]):
        end = now + waiting.stay[column]
        off = min(abs(end - first), abs(end - second), abs(end - target), near)
        slack = min(max(min(target - waiting.span[column], waiting.latest[column]) - now, 0), calm)
        score = waiting.priority[column] - off * per_near - slack * per_calm
        score -= _TOO_LATE if end > target else 0

        spare_x, spare_y = length - waiting.along[column], width - waiting.across[column]
        fit = _snugness(spare_x, narrowest, loss_x) + _snugness(spare_y, narrowest, loss_y)
        straight = (score + fit) << CHOICE_BITS | 2 * column if spare_x | spare_y >= 0 else -1
        spare_x, spare_y = length - waiting.turned_along[column], width - waiting.along[column]
        fit = _snugness(spare_x, narrowest, loss_x) + _snugness(spare_y, narrowest, loss_y)
        turned = (score + fit) << CHOICE_BITS | 2 * column + 1 if spare_x | spare_y >= 0 else -1

        ready = waiting.ready[column]
        ready = ready if (masks[column] & bit != 0) & (max(straight, turned) >= 0) else NEVER
        straight, turned = straight if ready <= now else -1, turned if ready <= now else -1
        scores[0, column], scores[1, column] = straight, turned
        best, soonest = max(best, straight, turned), min(soonest, ready)
    return best, soonest


@tempra.kernel
def _postpone(beam: Beam, node: int, place: int, row: int, soonest: int) -> None:
    """Close a box until a block for it could be ready, or drop it if a larger one opens by then."""
    counts, floor = beam.counts[node], beam.floors[node, place]
    waiting = waiting_list(beam.tables[node])
    x0, x1, y0, y1, now, _ = box_at(floor, row)
    is_whole = x1 - x0 + y1 - y0 == beam.yard.places[place, 0] + beam.yard.places[place, 1]
    # A box that fits none of many waiting blocks will hardly fit one of a few still to come.
    if is_whole or soonest < NEVER or counts["count"] < _FAIR_SAMPLE + counts["to_come"]:
        for column in range(counts["count"]):
            end = max(waiting.ready[column], now) + waiting.stay[column]
            soonest = min(soonest, end if waiting.span[column] > waiting.stay[column] else NEVER)
    if is_whole or soonest < _merging_times(floor, row)[0]:
        floor[row, T0] = soonest
    else:
        store(floor, row, box_at(floor, floor[0, 0]))
        floor[0, 0] -= 1


@tempra.kernel(inline=False)
def choose(beam: Beam, node: int, horizon: int) -> int:
    """The best choice for the earliest box that can be used, or -1 if that is past the horizon."""
    beam = toolkit.borrow(beam)
    floors, places = beam.floors[node], beam.yard.places
    while True:
        place, row = _earliest_box(floors, places)
        floor = floors[place]
        now = beam.counts[node]["now"] = floor[row, T0]
        if now >= horizon:
            return -1
        best, soonest = _score_all(beam, node, place, row)
        if best >= 0:
            beam.dials[0]["at_place"], beam.dials[0]["at_row"] = place, row
            return best & CHOICE
        _postpone(beam, node, place, row, soonest)


@tempra.kernel(inline=False)
def admit(beam: Beam, node: int, block: int) -> None:
    """Let a block wait, or finish it if it is placed or needs no room; and so with successors."""
    beam = toolkit.borrow(beam)
    table, counts, blocks = beam.tables[node], beam.counts[node], beam.yard.blocks
    plan, pending, waiting = beam.plans[node], beam.pending[node], waiting_list(table)
    stack, depth = beam.scores[0], 1
    stack[0] = block
    while depth:
        depth -= 1
        block = stack[depth]
        if blocks[block]["solid"] and pending[block] != PLACED:
            for row in range(len(table)):
                table[row, counts["count"]] = beam.columns[row, block]
            waiting.ready[counts["count"]] = plan[block]["start"]
            counts["count"] += 1
            counts["to_come"] -= 1
            continue
        pending[block] = PLACED
        end = plan[block]["start"] + blocks[block]["duration"]
        counts["reach"] = max(counts["reach"], end + blocks[block]["tail"])
        counts["penalties"] += penalty(beam.yard, block, end)
        for link in range(blocks[block]["after"], blocks[block]["after_end"]):
            later = beam.yard.links[link]
            plan[later]["start"] = max(plan[later]["start"], end)
            pending[later] -= 1
            if pending[later] == 0:
                stack[depth] = later
                depth += 1


@tempra.kernel(inline=False)
def put(beam: Beam, node: int, place: int, row: int, choice: int) -> None:
    """Put a waiting block in a box, on the side nearest to the place's edge."""
    beam = toolkit.borrow(beam)
    yard, table, floor = beam.yard, beam.tables[node], beam.floors[node, place]
    waiting, column, turned = waiting_list(table), choice >> 1, choice & 1
    block = waiting.block[column]
    length, width = footprint(yard.blocks, block, turned)
    x0, x1, y0, y1, start, _ = box_at(floor, row)
    x = x0 if x0 <= yard.places[place, 0] - x1 else x1 - length
    y = y0 if y0 <= yard.places[place, 1] - y1 else y1 - width
    taken = (x, x + length, y, y + width, start, start + waiting.stay[column])
    occupy(floor, beam.scratch, taken, yard.least, np.int64(5))  # type: ignore[arg-type]
    spot = beam.plans[node, block]
    spot["place"], spot["x"], spot["y"], spot["turned"], spot["start"] = place, x, y, turned, start
    beam.pending[node, block] = PLACED
    beam.counts[node]["count"] -= 1
    for line in range(len(table)):
        table[line, column] = table[line, beam.counts[node]["count"]]
    admit(beam, node, block)
