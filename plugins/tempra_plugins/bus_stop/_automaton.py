"""The cellular automaton: lane changes, driving, standing at the stop, leaving and entering."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.bus_stop._lane_changes import change_lanes
from tempra_plugins.bus_stop._road import (
    CAR_LENGTH,
    DUE,
    DWELLING,
    LANES,
    LONG_LENGTH,
    OPEN_ROAD,
    PRIVATE,
    SERVED,
    Keys,
    Road,
    chance,
    scramble,
    top_speed,
)


@tempra.kernel
def make_vehicle(road: Road, keys: Keys, number: int, me: Any) -> None:
    """Fill in all but the head and the speed of the `number`-th vehicle."""
    kind = chance(keys.kind, number)
    is_long = kind < road.bus_share + (1 - road.bus_share) * road.coach_share
    dwells = road.longest_dwell - road.shortest_dwell + 1
    me["length"] = LONG_LENGTH if is_long else CAR_LENGTH
    me["stage"] = DUE if kind < road.bus_share else PRIVATE
    me["number"] = number
    me["dwell"] = road.shortest_dwell + int(chance(keys.boarding, number) * dwells)
    me["stood"] = 0
    me["changed_at"] = -1


@tempra.kernel
def _drive(road: Road, lane: Any, count: int, number: int, tally: Any, key: int) -> None:
    """The Nagel-Schreckenberg rules. All move at once: gaps are those before the step."""
    stop_line = road.waiting_line if number > 0 else road.stop_end
    free_until = OPEN_ROAD
    covered = moved = 0
    for index in range(count):
        me = lane[index]
        head, length, stage = me["head"], me["length"], me["stage"]
        speed = min(me["speed"] + 1, top_speed(length), free_until - head)
        free_until = head - length
        if stage == DUE:
            speed = min(speed, stop_line - head)
        elif stage == DWELLING:
            speed = 0
        if speed > 0 and chance(key, me["number"]) < road.slowdown:
            speed -= 1
        me["head"], me["speed"] = head + speed, speed
        covered += length
        moved += length * speed
        if speed == 0 and number == 0 and road.stop_start + length <= head <= road.stop_end:
            _stand_at_stop(me, tally)
    tally["covered"] += covered
    tally["moved"] += moved


@tempra.kernel
def _stand_at_stop(me: Any, tally: Any) -> None:
    if me["stage"] == DUE:
        me["stage"] = DWELLING
    elif me["stage"] != PRIVATE:
        me["stood"] += 1
        if me["stage"] == DWELLING and me["stood"] >= me["dwell"]:
            me["stage"] = SERVED
            tally["buses_served"] += 1


@tempra.kernel
def _leave(road: Road, lane: Any, count: int, tally: Any) -> int:
    """The new count. Only the first can pass the end: the second stops short of where it was."""
    if count == 0 or lane[0]["head"] <= road.length:
        return count
    for index in range(count - 1):
        lane[index] = lane[index + 1]
    tally["left"] += 1
    return count - 1


@tempra.kernel
def _enter(road: Road, lane: Any, count: int, tally: Any, keys: Keys) -> int:
    """The new count. A newcomer has its head on cell 1 and its tail still off the road."""
    room = lane[count - 1]["head"] - lane[count - 1]["length"] - 1 if count else OPEN_ROAD
    if room <= 0:
        return count
    me = lane[count]
    make_vehicle(road, keys, tally["entered"], me)
    me["head"], me["speed"] = 1, min(room, top_speed(me["length"]))
    tally["entered"] += 1
    return count + 1


@tempra.kernel
def advance(road: Road, memory: tuple[Any, Any, Any, Keys], first: int, last: int) -> None:
    """Carry out the steps from `first` up to `last`."""
    fleet, counts, tallies, keys = toolkit.borrow(memory)
    tally = tallies[0]
    for step in range(first, last):
        for number in range(LANES - 1, -1, -1):
            change_lanes(road, fleet, counts, tally, keys, step, number)
        slowdown, entry = scramble(keys.slowdown, step), scramble(keys.entry, step)
        for number in range(LANES):
            lane = fleet[number]
            _drive(road, lane, counts[number], number, tally, slowdown)
            counts[number] = _leave(road, lane, counts[number], tally)
            if chance(entry, number) < road.entry:
                counts[number] = _enter(road, lane, counts[number], tally, keys)
