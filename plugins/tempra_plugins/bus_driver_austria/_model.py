"""The Austrian agreement for regional buses, as Kletzander and Musliu (2020) state it."""

from typing import Any

import numpy as np

from tempra import model
from tempra_plugins.bus_driver_austria._schema import Network

_SPLIT = 180

duties = model.lists("legs", sorted_by="start", name="duties", items_as="pieces")


def lookups(instance: Network) -> dict[str, Any]:
    tours = np.unique([leg.tour for leg in instance.legs], return_inverse=True)[1]
    return {"tour": tours, "distances": instance.distances.astype(float)}


def _ride(data: Any, a: int, b: int) -> float:
    return 0.0 if data.to[a] == data.origin[b] else data.distances[data.to[a], data.origin[b]]


def _measure(data: Any, legs: Any) -> tuple[float, float, float, float, float]:
    """The span, the work, all the rest, the rest that proper ones lack, and the extra costs."""
    on = data.start[legs[0]] - data.start_work[data.origin[legs[0]]]
    off = data.end[legs[-1]] + data.end_work[data.to[legs[-1]]]
    split = rest = longest = unpaid = extras = 0.0
    is_early, most_unpaid = False, 60.0
    for n in range(1, len(legs)):
        a, b = legs[n - 1], legs[n]
        ride = _ride(data, a, b)
        begin, end = data.end[a], data.start[b] - ride
        extras += ride + 30 * (data.tour[a] != data.tour[b])
        if end - begin >= _SPLIT:
            split, extras = split + end - begin, extras + 180
        elif end - begin >= 15:
            rest, longest = rest + end - begin, max(longest, end - begin)
            is_early |= begin - on - split <= 360
            inside = min(end, off - 120) - max(begin, on + 120)
            unpaid += inside if inside >= 15 else 0.0
            if min(end, off - 180) - max(begin, on + 180) >= 30:
                most_unpaid = 90.0
    lacking = max(30 - longest, 0.0 if is_early else 15.0)
    work = off - on - split - (0.0 if lacking else min(unpaid, most_unpaid))
    return off - on, work, rest, lacking, extras


@duties.each_step(hard=True)
def connection(data: Any, a: int, b: int) -> float:
    stays = data.tour[a] == data.tour[b] and data.to[a] == data.origin[b]
    needed = 0.0 if stays else data.distances[data.to[a], data.origin[b]]
    return min(max(0.0, data.end[a] + needed - data.start[b]), 120.0)


@duties.each_list
def cost(data: Any, duty: int, legs: Any) -> float:
    span, work, _, _, extras = _measure(data, legs)
    return 2 * max(work, 390.0) + span + extras


@duties.each_list(hard=True)
def working_time(data: Any, duty: int, legs: Any) -> float:
    span, work, rest, lacking, _ = _measure(data, legs)
    too_long = max(0.0, span - 840) + max(0.0, work - 600)
    return too_long + max(0.0, min(work - 359, lacking)) + max(0.0, min(work - 540, 45 - rest))


@duties.each_list(hard=True)
def driving_time(data: Any, duty: int, legs: Any) -> float:
    total = block = over = 0.0
    of_20 = of_15 = 0
    for n, leg in enumerate(legs):
        gap = data.start[leg] - data.end[legs[n - 1]] if n else 0.0
        of_20, of_15 = of_20 + (gap >= 20), of_15 + (gap >= 15)
        if gap >= 30 or of_20 == 2 or of_15 == 3:
            over, block, of_20, of_15 = over + max(0.0, block - 240), 0.0, 0, 0
        block += data.end[leg] - data.start[leg]
        total += data.end[leg] - data.start[leg]
    return over + max(0.0, block - 240) + max(0.0, total - 540)
