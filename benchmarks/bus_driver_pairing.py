"""Cut-and-pair, the hand method: cut each block into spells, and pair those by a matching."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import rustworkx

import tempra
from tempra_plugins.bus_driver._check import duty_faults
from tempra_plugins.bus_driver._shifts import Roads

Spell = list[Any]

_SHORTENINGS = (0, 20, 40)  # minutes under half a duty
_LONGEST_LAYOVER = 60


def _runs(instance: Any) -> Iterator[Spell]:
    """Each vehicle's work, divided where it stands for long or changes its agency or mode."""
    following = {
        before.id: after
        for before, after in instance.successions()
        if 0 <= after.start - before.end <= _LONGEST_LAYOVER
        and instance.crew(before) == instance.crew(after)
    }
    follows = {piece.id for piece in following.values()}
    for run in ([piece] for piece in instance.pieces if piece.id not in follows):
        while run[-1].id in following:
            run.append(following[run[-1].id])
        yield run


def _cut(run: Spell, longest: float, most_driving: float) -> list[Spell]:
    spells = [run[:1]]
    for piece in run[1:]:
        driving = sum(p.end - p.start for p in [*spells[-1], piece])
        if piece.end - spells[-1][0].start > longest or driving > most_driving:
            spells.append([])
        spells[-1].append(piece)
    return spells


def _cut_evenly(run: Spell, longest: float, most_driving: float) -> list[Spell]:
    """Into as few spells, with the longest as short as it can be."""
    spells = _cut(run, longest, most_driving)
    for limit in range(int(longest) - 5, 0, -5):
        shorter = _cut(run, limit, most_driving)
        if len(shorter) > len(spells):
            break
        spells = shorter
    return spells


def _paired(instance: Any, spells: list[Spell]) -> list[Spell]:
    roads, graph = Roads(instance), rustworkx.PyGraph()
    graph.add_nodes_from(spells)
    for (one, early), (other, late) in itertools.permutations(enumerate(spells), 2):
        fits = (
            early[-1].end <= late[0].start
            and late[-1].end - early[0].start <= instance.longest_time
        )
        if fits and not duty_faults(instance, roads.shift(early + late)):
            graph.add_edge(one, other, None)
    pairs = rustworkx.max_weight_matching(graph, max_cardinality=True)
    alone = set(range(len(spells))).difference(*pairs)
    return [spells[one] + spells[other] for one, other in pairs] + [spells[one] for one in alone]


def cut_and_pair(instance: Any) -> int:
    """The fewest drivers of six ways to cut. The checker has passed that schedule."""
    half = (instance.max_time - instance.sign_on - instance.sign_off - instance.break_time) / 2
    driving = min(
        instance.max_driving_without_break or math.inf, (instance.max_driving or math.inf) / 2
    )
    runs, drivers = list(_runs(instance)), []
    for cut, shortening in itertools.product((_cut, _cut_evenly), _SHORTENINGS):
        spells = [spell for run in runs for spell in cut(run, half + 5 - shortening, driving)]
        duties = [{"pieces": [p.id for p in duty]} for duty in _paired(instance, spells)]
        if tempra.verify("bus-driver", instance, {"duties": duties}).feasible:
            drivers.append(len(duties))
    return min(drivers)
