"""The first half of a step. Numbers in brackets are the paper's formulas.

Vehicles decide one at a time, from the outer lane inwards and from the front, and each sees the
changes made before it. Two can therefore never take the same gap.
"""

from typing import Any

import tempra
from tempra_plugins.bus_stop._road import (
    CHANGED_AT,
    COLUMNS,
    COURTESY,
    DUE,
    DWELLING,
    HEAD,
    IMPATIENCE,
    LANES,
    LENGTH,
    NUMBER,
    OPEN_ROAD,
    PRIVATE,
    PULL_OUTS,
    SERVED,
    SIDE_ENTRIES,
    SPEED,
    STAGE,
    STOOD,
    YIELDS,
    Road,
    chance,
    scramble,
    top_speed,
)


@tempra.kernel
def _place_in(lane: Any, count: int, place: int, head: int) -> int:
    """The index of the first vehicle, from `place` on, whose head is not ahead of `head`."""
    while place < count and lane[place, HEAD] > head:
        place += 1
    return place


@tempra.kernel
def _ahead(lane: Any, place: int, head: int) -> tuple[int, int]:
    """The gap to the vehicle before `place`, negative if they overlap, and that vehicle's speed."""
    if place == 0:
        return OPEN_ROAD, 0
    return lane[place - 1, HEAD] - lane[place - 1, LENGTH] - head, lane[place - 1, SPEED]


@tempra.kernel
def _behind(lane: Any, count: int, place: int, me: Any) -> tuple[int, int]:
    """As `_ahead`, for the vehicle at `place`."""
    if place == count:
        return OPEN_ROAD, 0
    return me[HEAD] - me[LENGTH] - lane[place, HEAD], lane[place, SPEED]


@tempra.kernel
def _is_better_and_safe(lane: Any, count: int, place: int, me: Any, gap: int) -> bool:
    """(1), for a driver who is held up."""
    if _ahead(lane, place, me[HEAD])[0] <= gap:
        return False
    return place == count or _behind(lane, count, place, me)[0] > top_speed(lane[place, LENGTH])


@tempra.kernel
def _can_squeeze_in(lane: Any, count: int, place: int, me: Any) -> bool:
    """(2), and no overlap."""
    front_gap, front_speed = _ahead(lane, place, me[HEAD])
    back_gap, back_speed = _behind(lane, count, place, me)
    return front_gap >= max(0, me[SPEED] - front_speed) and back_gap >= max(
        0, back_speed - me[SPEED]
    )


@tempra.kernel
def _signal(road: Road, lane: Any, count: int, place: int, me: Any, luck: float) -> bool:
    """(3): whether a driver who is too fast to let the bus in has braked for it."""
    back_gap, back_speed = _behind(lane, count, place, me)
    urgency = (me[HEAD] - road.zone_start) / (road.stop_end - road.zone_start)
    if 0 <= back_gap < back_speed - me[SPEED] and luck < urgency:
        lane[place, SPEED] = back_gap
        return True
    return False


@tempra.kernel
def _can_pull_out(road: Road, lane: Any, count: int, place: int, me: Any, luck: float) -> bool:
    """(4)."""
    back_gap, back_speed = _behind(lane, count, place, me)
    has_room = back_gap > back_speed and _ahead(lane, place, me[HEAD])[0] >= 0
    return has_room and luck * road.longest_wait < me[STOOD]


@tempra.kernel
def _transfer(fleet: Any, counts: Any, source: int, index: int, target: int, place: int) -> None:
    for later in range(counts[target], place, -1):
        for column in range(COLUMNS):
            fleet[target, later, column] = fleet[target, later - 1, column]
    for column in range(COLUMNS):
        fleet[target, place, column] = fleet[source, index, column]
    counts[target] += 1
    counts[source] -= 1
    for later in range(index, counts[source]):
        for column in range(COLUMNS):
            fleet[source, later, column] = fleet[source, later + 1, column]


@tempra.kernel
def change_lanes(
    road: Road, fleet: Any, counts: Any, tally: Any, keys: Any, step: int, number: int
) -> None:
    """Let each vehicle in one lane change to a neighbouring one, at most once in a step."""
    courtesy, impatience = scramble(keys[COURTESY], step), scramble(keys[IMPATIENCE], step)
    inward, outward = max(number - 1, 0), min(number + 1, LANES - 1)
    lane, inner, outer = fleet[number], fleet[inward], fleet[outward]
    index = inner_place = outer_place = 0
    while index < counts[number]:
        me = lane[index]
        head, stage = me[HEAD], me[STAGE]
        in_zone = road.zone_start < head <= road.stop_end
        target = number
        if me[CHANGED_AT] == step:
            pass
        elif in_zone and number == 0:
            outer_place = _place_in(outer, counts[outward], outer_place, head)
            if stage == PRIVATE:
                if _can_squeeze_in(outer, counts[outward], outer_place, me):
                    target = outward
            elif stage == SERVED and not road.fifo and index > 0:
                is_blocked = lane[index - 1, STAGE] == DWELLING
                luck = chance(impatience, me[NUMBER])
                if is_blocked and _can_pull_out(
                    road, outer, counts[outward], outer_place, me, luck
                ):
                    target = outward
                    tally[PULL_OUTS] += 1
        elif in_zone and stage == DUE:
            inner_place = _place_in(inner, counts[inward], inner_place, head)
            if not road.fifo:
                luck = chance(courtesy, me[NUMBER])
                tally[YIELDS] += _signal(road, inner, counts[inward], inner_place, me, luck)
            if _can_squeeze_in(inner, counts[inward], inner_place, me):
                target = inward
                tally[SIDE_ENTRIES] += inward == 0 and head > road.stop_start
        else:
            gap = _ahead(lane, index, head)[0]
            if gap < min(me[SPEED] + 1, top_speed(me[LENGTH])):
                if outward != number:
                    outer_place = _place_in(outer, counts[outward], outer_place, head)
                    if _is_better_and_safe(outer, counts[outward], outer_place, me, gap):
                        target = outward
                if target == number and number > 0 and not (in_zone and inward == 0):
                    inner_place = _place_in(inner, counts[inward], inner_place, head)
                    if _is_better_and_safe(inner, counts[inward], inner_place, me, gap):
                        target = inward
        if target == number:
            index += 1
        else:
            me[CHANGED_AT] = step
            place = outer_place if target > number else inner_place
            _transfer(fleet, counts, number, index, target, place)
