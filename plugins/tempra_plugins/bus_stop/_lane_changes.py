"""The first half of a step. Numbers in brackets are the paper's formulas.

Vehicles decide one at a time, from the outer lane inwards and from the front, and each sees the
changes made before it. Two can therefore never take the same gap.
"""

from typing import Any

import tempra
from tempra_plugins.bus_stop._road import (
    CAR_LENGTH,
    DUE,
    DWELLING,
    LANES,
    LONG_SPEED,
    OPEN_ROAD,
    PRIVATE,
    SERVED,
    Keys,
    Road,
    chance,
    scramble,
    top_speed,
)

# By (1): an empty cell ahead, the shortest vehicle, and more than the lower top speed behind.
_LEAST_OPENING = 1 + CAR_LENGTH + LONG_SPEED + 1


@tempra.kernel
def _place_in(lane: Any, count: int, head: int) -> int:
    """The index of the first vehicle whose head is not ahead of `head`."""
    place = 0
    while place < count and lane[place]["head"] > head:
        place += 1
    return place


@tempra.kernel
def _next_opening(lane: Any, count: int, place: int, head: int) -> int:
    """As `_place_in`, from `place` on, but past gaps too short for (1): a whole queue at once."""
    while place < count and (
        lane[place]["head"] > head or _ahead(lane, place, lane[place]["head"])[0] < _LEAST_OPENING
    ):
        place += 1
    return place


@tempra.kernel
def _ahead(lane: Any, place: int, head: int) -> tuple[int, int]:
    """The gap to the vehicle before `place`, negative if they overlap, and that vehicle's speed."""
    if place == 0:
        return OPEN_ROAD, 0
    return lane[place - 1]["head"] - lane[place - 1]["length"] - head, lane[place - 1]["speed"]


@tempra.kernel
def _behind(lane: Any, count: int, place: int, me: Any) -> tuple[int, int]:
    """As `_ahead`, for the vehicle at `place`."""
    if place == count:
        return OPEN_ROAD, 0
    return me["head"] - me["length"] - lane[place]["head"], lane[place]["speed"]


@tempra.kernel
def _is_safe(lane: Any, count: int, place: int, me: Any) -> bool:
    """The last condition of (1)."""
    return place == count or _behind(lane, count, place, me)[0] > top_speed(lane[place]["length"])


@tempra.kernel
def _can_squeeze_in(lane: Any, count: int, place: int, me: Any) -> bool:
    """(2), and no overlap."""
    front_gap, front_speed = _ahead(lane, place, me["head"])
    back_gap, back_speed = _behind(lane, count, place, me)
    clear_ahead = front_gap >= max(0, me["speed"] - front_speed)
    return clear_ahead and back_gap >= max(0, back_speed - me["speed"])


@tempra.kernel
def _signal(road: Road, lane: Any, count: int, place: int, me: Any, luck: float) -> bool:
    """(3): whether a driver who is too fast to let the bus in has braked for it."""
    back_gap, back_speed = _behind(lane, count, place, me)
    urgency = (me["head"] - road.zone_start) / (road.stop_end - road.zone_start)
    if 0 <= back_gap < back_speed - me["speed"] and luck < urgency:
        lane[place]["speed"] = back_gap
        return True
    return False


@tempra.kernel
def _can_pull_out(road: Road, lane: Any, count: int, place: int, me: Any, luck: float) -> bool:
    """(4)."""
    back_gap, back_speed = _behind(lane, count, place, me)
    has_room = back_gap > back_speed and _ahead(lane, place, me["head"])[0] >= 0
    return has_room and luck * road.longest_wait < me["stood"]


@tempra.kernel
def _transfer(fleet: Any, counts: Any, source: int, index: int, target: int) -> None:
    place = _place_in(fleet[target], counts[target], fleet[source, index]["head"])
    for later in range(counts[target], place, -1):
        fleet[target, later] = fleet[target, later - 1]
    fleet[target, place] = fleet[source, index]
    counts[target] += 1
    counts[source] -= 1
    for later in range(index, counts[source]):
        fleet[source, later] = fleet[source, later + 1]


@tempra.kernel
def _lane_in_zone(
    road: Road, fleet: Any, counts: Any, tally: Any, number: int, index: int, luck: float
) -> int:
    """Where a bus that is due, or any vehicle in the kerb lane, goes while it is in the zone."""
    me = fleet[number, index]
    target = number - 1 if number else 1
    lane, count = fleet[target], counts[target]
    place = _place_in(lane, count, me["head"])
    if number:
        if road.drivers_yield:
            tally["yields"] += _signal(road, lane, count, place, me, luck)
        changes = _can_squeeze_in(lane, count, place, me)
        tally["side_entries"] += changes and target == 0 and me["head"] > road.stop_start
    elif me["stage"] == SERVED and road.buses_pull_out and index > 0:
        is_blocked = fleet[0, index - 1]["stage"] == DWELLING
        changes = is_blocked and _can_pull_out(road, lane, count, place, me, luck)
        tally["pull_outs"] += changes
    else:
        changes = me["stage"] == PRIVATE and _can_squeeze_in(lane, count, place, me)
    return target if changes else number


@tempra.kernel
def change_lanes(
    road: Road, fleet: Any, counts: Any, tally: Any, keys: Keys, step: int, number: int
) -> None:
    """Let each vehicle in one lane change to a neighbouring one, at most once in a step."""
    key = scramble(keys.courtesy if number else keys.impatience, step)
    # A lane at the edge has the middle one for both neighbours.
    inward, outward = abs(number - 1), number + 1 if number + 1 < LANES else number - 1
    lane, inner, outer = fleet[number], fleet[inward], fleet[outward]
    index = inner_place = outer_place = 0
    walled_in_from = OPEN_ROAD  # from this cell on, neither neighbouring lane has an opening left
    while index < counts[number]:
        head, target = lane[index]["head"], number
        in_zone = road.zone_start < head <= road.stop_end
        if in_zone and (number == 0 or lane[index]["stage"] == DUE):
            if lane[index]["changed_at"] != step:
                luck = chance(key, lane[index]["number"])
                target = _lane_in_zone(road, fleet, counts, tally, number, index, luck)
        elif head < walled_in_from and lane[index]["changed_at"] != step:
            me, gap = lane[index], _ahead(lane, index, head)[0]
            if gap < min(me["speed"] + 1, top_speed(me["length"])):
                inner_place = _next_opening(inner, counts[inward], inner_place, head)
                outer_place = _next_opening(outer, counts[outward], outer_place, head)
                inner_gap = _ahead(inner, inner_place, head)[0]
                outer_gap = _ahead(outer, outer_place, head)[0]
                walled_in_from = head + max(inner_gap, outer_gap)
                if outer_gap > gap and _is_safe(outer, counts[outward], outer_place, me):
                    target = outward
                elif inner_gap > gap and _is_safe(inner, counts[inward], inner_place, me):
                    target = number if in_zone and inward == 0 else inward
        if target == number:
            index += 1
        else:
            lane[index]["changed_at"] = step
            _transfer(fleet, counts, number, index, target)
