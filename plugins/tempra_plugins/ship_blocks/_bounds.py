"""Lower bounds on the makespan and on the weighted tardiness."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from tempra_plugins.ship_blocks._schema import ShipBlocks
from tempra_plugins.ship_blocks._yard import (
    STRAIGHT,
    TURNED,
    Yard,
    as_tardiness,
    as_time,
    build_yard,
    has_dues,
)

# Any choice of groups, roundings and rivals gives a valid bound; these keep the work small.
_MOST_WORK = 400_000
_MOST_RIVALS = 200
_MOST_WEIGHT_LEVELS = 8
# The steps of the dual feasible function along x and along y; 0 leaves a side as it is.
_ROUNDINGS = ((1, 1), (0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1), (2, 2))


def lower_bounds(yard: Yard) -> dict[str, int]:
    """On the makespan, in ticks: by the longest chain, floor area, and blocks that clash."""
    path = int((yard.blocks["head"] + yard.blocks["duration"] + yard.blocks["tail"]).max(initial=0))
    solid = yard.blocks["solid"] > 0
    blocks, fits = yard.blocks[solid], yard.fits[solid]
    areas = yard.places.astype(float).prod(axis=1)
    groups = list(_groups(fits))

    def spread(demands: Any, capacities: Any) -> int:
        loads = (_load(blocks[on], demands[on] / capacities[at].sum()) for at, on in groups)
        return max(loads, default=0)

    by_area = spread(blocks["length"].astype(float) * blocks["width"], areas)
    conflicts = [_load(blocks[clique], 1.0) for clique in _cliques(blocks, fits, yard.places)]
    work = max(fits.size, len(fits) * len(groups), 1)
    for steps in _ROUNDINGS[: 2 * _MOST_WORK // work]:
        capacities = areas if 0 in steps else np.ones_like(areas)
        shares = _least_demands(blocks, fits, yard.places, steps, capacities)
        conflicts.append(spread(shares, capacities))
    return {"critical_path": path, "area": by_area, "conflicts": max(conflicts, default=0)}


def least_tardiness(yard: Yard) -> float:
    """No block ends before its chain allows, and blocks that share a floor queue for it.

    The weights are cut into layers, in each of which the blocks count alike.
    """
    blocks, dues, weights = yard.blocks, yard.dues["time"], yard.dues["weight"]
    alone = np.maximum((blocks["head"] + blocks["duration"]) * yard.tick - dues, 0).astype(float)
    levels = np.unique(weights[weights > 0])
    levels = levels[:: math.ceil(len(levels) / _MOST_WEIGHT_LEVELS)]
    added = np.zeros(len(levels))
    for users, shares in _resources(yard):
        work = blocks["duration"][users] * shares
        for layer, level in enumerate(levels):
            is_in = weights[users] >= level
            if len(queue := users[is_in]):
                ends = _earliest_ends(blocks[queue], work[is_in]) * yard.tick
                late = np.maximum(ends - np.sort(dues[queue]), 0).sum(dtype=float)
                added[layer] = max(added[layer], late - alone[queue].sum())
    return as_tardiness(yard, float(weights @ alone + np.diff(levels, prepend=0) @ added))


def _resources(yard: Yard) -> Iterator[tuple[Any, Any]]:
    """Blocks that share something, and the share of it that each takes."""
    solid = np.flatnonzero(yard.blocks["solid"])
    blocks, fits = yard.blocks[solid], yard.fits[solid]
    areas = yard.places.astype(float).prod(axis=1)
    demands = blocks["length"].astype(float) * blocks["width"]
    counted = _least_demands(blocks, fits, yard.places, _ROUNDINGS[0], np.ones_like(areas))
    for at, on in islice(_groups(fits), 1 + _MOST_WORK // (_MOST_WEIGHT_LEVELS * len(yard.blocks))):
        yield solid[on], demands[on] / areas[at].sum()
        yield solid[on], counted[on] / at.sum()
    for clique in _cliques(blocks, fits, yard.places):
        yield solid[clique], 1.0


def _earliest_ends(blocks: Any, work: Any) -> Any:
    """When the first of some blocks that share a resource can end, the second, and so on."""
    busy = np.ceil(np.cumsum(np.sort(work)) * (1 - 1e-11)).astype(np.int64)
    return np.maximum(blocks["head"].min() + busy, np.sort(blocks["head"] + blocks["duration"]))


class Bounds(NamedTuple):
    """In the instance's own units."""

    by_cause: dict[str, float]
    makespan: float
    tardiness: float


_last: list[tuple[Any, Bounds]] = []


def bounds_of(instance: ShipBlocks, yard: Yard | None = None) -> Bounds:
    """The last are kept, as a run asks again once it has stopped."""
    tables = list(instance.places), list(instance.blocks)
    content = tables, instance.clearance, instance.calendar()
    for known, bounds in _last.copy():
        if known == content:
            return bounds
    yard = yard or build_yard(instance)
    by_cause = {name: as_time(yard, ticks) for name, ticks in lower_bounds(yard).items()}
    tardiness = least_tardiness(yard) if has_dues(yard) else 0.0
    bounds = Bounds(by_cause, max(by_cause.values()), tardiness)
    _last[:] = [(content, bounds)]
    return bounds


def _groups(fits: Any) -> Iterator[tuple[Any, Any]]:
    """Sets of places, each with the blocks that can go nowhere else."""
    masks = [int.from_bytes(row.tobytes()) for row in np.packbits(fits > 0, axis=1)]
    if not masks:
        return
    usable = fits.any(axis=0)
    yield usable, np.ones(len(fits), bool)
    for mask, _ in Counter(masks).most_common(min(100, _MOST_WORK // len(masks))):
        places = fits[masks.index(mask)] > 0
        if (places != usable).any():
            yield places, np.array([not other & ~mask for other in masks])


def _load(blocks: Any, shares: Any) -> int:
    """For blocks that each take a share of one resource: none starts before the least head."""
    work, bound = blocks["duration"] * shares, 0
    blocks, work = blocks[work > 0], work[work > 0]
    for first, last in (("head", "tail"), ("tail", "head")):
        order = np.argsort(-blocks[first])
        busy = np.ceil(np.cumsum(work[order]) * (1 - 1e-11)).astype(np.int64)
        spans = blocks[first][order] + busy + np.minimum.accumulate(blocks[last][order])
        bound = max(bound, int(spans.max(initial=0)))
    return bound


def _rounded(sizes: Any, side: Any, steps: int) -> Any:
    """Fekete and Schepers's function: sizes that fit along a side still add up to 1 at most."""
    if not steps:
        return sizes / side
    whole, rest = np.divmod(sizes * (steps + 1), side)
    return np.where(rest == 0, sizes / side, whole / steps)


def _least_demands(
    blocks: Any, fits: Any, places: Any, steps: tuple[int, int], capacities: Any
) -> Any:
    demands = np.full(len(fits), math.inf)
    for turn, along, across in ((STRAIGHT, "length", "width"), (TURNED, "width", "length")):
        shares = _rounded(blocks[along][:, None], places[:, 0], steps[0])
        shares *= _rounded(blocks[across][:, None], places[:, 1], steps[1])
        demands = np.minimum(demands, np.where(fits & turn, shares * capacities, math.inf).min(1))
    return demands


def _cliques(blocks: Any, fits: Any, places: Any) -> Iterator[list[int]]:
    """Sets of blocks that are bound to one place, and of which no two fit there together."""
    is_bound = np.count_nonzero(fits, axis=1) == 1
    areas = blocks["length"].astype(float) * blocks["width"]
    for place, (length, width) in enumerate(places):
        rivals = np.flatnonzero(is_bound & (fits[:, place] > 0))
        rivals = rivals[np.argsort(-areas[rivals], kind="stable")[:_MOST_RIVALS]]
        sides, turns = (
            np.array([blocks["length"][rivals], blocks["width"][rivals]]),
            fits[rivals, place],
        )
        shortest = np.where(turns == STRAIGHT, sides, sides[::-1])
        along, across = np.where(turns == STRAIGHT | TURNED, sides.min(axis=0), shortest)
        clash = (along[:, None] + along > length) & (across[:, None] + across > width)
        np.fill_diagonal(clash, False)
        for merit in (areas[rivals], blocks[rivals]["duration"] * clash.sum(axis=1)):
            clique, is_open = [], clash.any(axis=1)
            while is_open.any():
                member = np.argmax(np.where(is_open, merit, -1))
                clique.append(rivals[member])
                is_open &= clash[member]
            if clique:
                yield clique
