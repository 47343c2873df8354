"""The cheapest duty from each first piece at given dual prices: a shortest path with resources.

With the first piece fixed, the working time and the cost depend on the last piece alone. A backward
pass that ignores driving and spells bounds every completion. A greedy walk along those bounds is
often a proof already; where it is not, labels pruned by the bounds and by dominance settle it.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _model as at
from tempra_plugins.bus_driver._model import AFTER, END, NONE, REACH, START, Timetable
from tempra_plugins.bus_driver._schema import MIDDLE_STARTS_BEFORE

TOLERANCE = 1e-6
NOTHING = -2  # as a forced neighbour: the duty starts or ends here
_WORK_PER_CALL = 3_000_000

# Columns of `ties`; rows of `reals` and of `marks`; the fields of a label. _ONWARD bounds the value
# from a piece to the duty's end; _LEAST is the least of those from there on, and _CHEAPEST has it.
# Each of the three has a second row, for a duty that is split: it has had a middle duty's gap.
FORCED_NEXT, FORCED_BEFORE, HAS_BAN = range(3)
DUAL, _ONWARD, _LEAST, FOUND, FLOOR = 0, 1, 3, 5, 6
_CHEAPEST, LABELS = 0, 2
_VALUE, _DRIVING, _UNBROKEN, _SPELLS, _SPLIT, _PARENT = range(6)
LABEL_FIELDS = _PARENT + 1


class Graph(NamedTuple):
    table: Timetable
    ties: Any
    banned: Any
    kind_duals: Any
    reals: Any
    marks: Any
    labels: Any
    paths: Any  # by first piece: the duty found, then its overtime and type


@tempra.kernel
def _allowed(graph: Graph, before: int, after: int) -> bool:
    ties = graph.ties
    if ties[before, FORCED_NEXT] != NONE or ties[after, FORCED_BEFORE] != NONE:
        return ties[before, FORCED_NEXT] == after
    if ties[before, HAS_BAN]:
        for ban in range(len(graph.banned)):
            if graph.banned[ban, 0] == before and graph.banned[ban, 1] == after:
                return False
    return at.connects(graph.table, before, after)


@tempra.kernel
def _closing(graph: Graph, first: int, last: int, split: int) -> float:
    """What it costs to end the duty here."""
    pieces, rules = graph.table.pieces, graph.table.rules
    span = pieces[last, END] - pieces[first, START]
    kind, longest = pieces[first, at.KIND], rules[at.MAX_SPAN]
    if split and at.is_middle(pieces, first, last):
        kind, longest = at.MIDDLE, rules[at.MIDDLE_SPAN]
    if span > longest or span < rules[at.MIN_SPAN] or graph.ties[last, FORCED_NEXT] >= 0:
        return np.inf
    return max(0, span - rules[at.NORMAL_SPAN]) - graph.kind_duals[kind]


@tempra.kernel
def _successors(graph: Graph, first: int, piece: int, split: int) -> tuple[int, int, int]:
    """The range of pieces that may be next, and from which of them on the duty is split."""
    pieces, forced = graph.table.pieces, graph.ties[piece, FORCED_NEXT]
    low, high = pieces[piece, AFTER], pieces[first, REACH]
    later = min(pieces[piece, at.LATER], high) if _may_split(graph.table, first) else high
    if forced != NONE:
        low, high = (forced, forced + 1) if 0 <= forced < high else (high, high)
    return low, high, 0 if split else later


@tempra.kernel
def _may_split(table: Timetable, first: int) -> bool:
    is_early = table.pieces[first, START] < MIDDLE_STARTS_BEFORE
    return is_early and table.rules[at.MIDDLE_BREAK] < at.NEVER


@tempra.kernel
def _least_from(graph: Graph, piece: int, after: int, later: int) -> float:
    """No way on from `piece` through `after`, or through a later piece, has a lower value."""
    if graph.ties[piece, FORCED_NEXT] != NONE:
        return graph.reals[_ONWARD + int(after >= later), after]
    least = graph.reals[_LEAST + 1, max(after, later)]
    return least if after >= later else min(least, graph.reals[_LEAST, after])


@tempra.kernel(inline=False)
def _bound_completions(graph: Graph, first: int, split: int) -> int:
    pieces, reals, marks = graph.table.pieces, graph.reals, graph.marks
    reach, work = pieces[first, REACH], 0
    reals[_LEAST, reach] = reals[_LEAST + 1, reach] = np.inf
    piece = reach - 1
    while piece >= first:
        best = _closing(graph, first, piece, split)
        after, high, later = _successors(graph, first, piece, split)
        while after < high and _least_from(graph, piece, after, later) < best:
            layer = int(after >= later)
            if reals[_ONWARD + layer, after] < best and _allowed(graph, piece, after):
                best = reals[_ONWARD + layer, after]
            is_settled = reals[_LEAST + layer, after] >= best
            if not is_settled and _allowed(graph, piece, marks[_CHEAPEST + layer, after]):
                best, is_settled = reals[_LEAST + layer, after], True
            after = (high if layer else later) if is_settled else after + 1
            work += 1
        best -= reals[DUAL, piece]
        least, cheapest = reals[_LEAST + split, piece + 1], marks[_CHEAPEST + split, piece + 1]
        if best < least and graph.ties[piece, FORCED_BEFORE] == NONE:
            least, cheapest = best, piece
        reals[_ONWARD + split, piece], reals[_LEAST + split, piece] = best, least
        marks[_CHEAPEST + split, piece] = cheapest
        # Pieces that start before the first has ended are of no use.
        piece = first if first < piece <= pieces[first, AFTER] else piece - 1
    return work + reach - first


@tempra.kernel(inline=False)
def _walk(graph: Graph, first: int) -> tuple[float, int]:
    """The value and length of the duty that always takes the most promising legal step."""
    table, reals, path = graph.table, graph.reals, graph.paths[first]
    driving = unbroken = table.pieces[first, END] - table.pieces[first, START]
    spells, split, piece = 1, 0, first
    value, best, length, best_length = 0.0, np.inf, 0, 0
    while piece != NONE:
        path[length] = piece
        length += 1
        value -= reals[DUAL, piece]
        closed = value + _closing(graph, first, piece, split)
        if closed < best:
            best, best_length = closed, length
        chosen, promise = NONE, best - value - TOLERANCE / 8
        low, high, later = _successors(graph, first, piece, split)
        for after in range(low, high):
            if _least_from(graph, piece, after, later) >= promise:
                break
            onward = reals[_ONWARD + int(after >= later), after]
            fits = at.extended(table, piece, after, driving, unbroken, spells)[0]
            if onward < promise and fits and _allowed(graph, piece, after):
                chosen, promise = after, onward
        if chosen != NONE:
            _, driving, unbroken, spells = at.extended(
                table, piece, chosen, driving, unbroken, spells
            )
        piece, split = chosen, int(chosen >= later)
    return best, best_length


@tempra.kernel
def _dominates(rules: Any, one: Any, other: Any) -> bool:
    return (
        one[_VALUE] <= other[_VALUE]
        and one[_SPLIT] == other[_SPLIT]
        and (one[_DRIVING] <= other[_DRIVING] or rules[at.MAX_DRIVING] == at.NEVER)
        and (one[_UNBROKEN] <= other[_UNBROKEN] or rules[at.MAX_UNBROKEN] == at.NEVER)
        and (one[_SPELLS] <= other[_SPELLS] or rules[at.MAX_SPELLS] == at.NEVER)
    )


@tempra.kernel(inline=False)
def _keep(graph: Graph, piece: int, label: Any) -> float:
    """Add a label to a piece's. If there is no room the dearest goes, and this gives its value."""
    labels, rules = graph.labels[piece], graph.table.rules
    count, slot, lost = graph.marks[LABELS, piece], 0, np.inf
    while slot < count:
        if _dominates(rules, labels[slot], label):
            return lost
        if _dominates(rules, label, labels[slot]):
            count -= 1
            graph.marks[LABELS, piece] = count
            for field in range(LABEL_FIELDS):
                labels[slot, field] = labels[count, field]
        else:
            slot += 1
    if count < len(labels):
        graph.marks[LABELS, piece] = count + 1
    else:
        slot = 0
        for other in range(count):
            if labels[other, _VALUE] > labels[slot, _VALUE]:
                slot = other
        if labels[slot, _VALUE] <= label[_VALUE]:
            return label[_VALUE]
        lost = labels[slot, _VALUE]
    for field in range(LABEL_FIELDS):
        labels[slot, field] = label[field]
    return lost


@tempra.kernel(inline=False)
def _label(graph: Graph, first: int, ceiling: float) -> tuple[float, int, float, int]:
    """The value and length of the best duty under `ceiling` (0 if none), a bound, and the work."""
    table, reals, labels, counts = graph.table, graph.reals, graph.labels, graph.marks[LABELS]
    width, reach = labels.shape[1], table.pieces[first, REACH]
    for piece in range(first, reach):
        counts[piece] = 0
    length = float(table.pieces[first, END] - table.pieces[first, START])
    _keep(graph, first, (-reals[DUAL, first], length, length, 1.0, 0.0, -1.0))
    best, floor, work, may_split = NONE, np.inf, 0, int(_may_split(table, first))
    for piece in range(first, reach):
        for slot in range(counts[piece]):
            if work > 10 * _WORK_PER_CALL:
                floor = reals[_ONWARD, first]
                break
            value, driven, since_break, spelled, split, _ = labels[piece, slot]
            closed, link = value + _closing(graph, first, piece, int(split)), piece * width + slot
            if closed < ceiling:
                ceiling, best = closed, link
            room = ceiling - value - TOLERANCE / 8
            low, high, later = _successors(graph, first, piece, int(split))
            for after in range(low, high):
                if _least_from(graph, piece, after, later) >= room:
                    break
                work, layer = work + 1, int(after >= later)
                if reals[_ONWARD + layer, after] >= room or not _allowed(graph, piece, after):
                    continue
                fits, driving, unbroken, spells = at.extended(
                    table, piece, after, int(driven), int(since_break), int(spelled)
                )
                if fits:
                    used = (float(driving), float(unbroken), float(spells), float(layer))
                    lost = _keep(graph, after, (value - reals[DUAL, after], *used, float(link)))
                    onward = min(reals[_ONWARD, after], reals[_ONWARD + may_split, after])
                    floor = min(floor, lost + reals[DUAL, after] + onward)
                    work += 4 + counts[after]
    count, link = 0, best
    while link != NONE:
        count, link = count + 1, int(labels[link // width, link % width, _PARENT])
    for position in range(count - 1, -1, -1):
        graph.paths[first, position] = best // width
        best = int(labels[best // width, best % width, _PARENT])
    return ceiling, count, min(floor, ceiling), work


@tempra.kernel
def price_from(owned: Graph, firsts: Any, ceiling: float, spreads: bool) -> tuple[int, int]:
    """Price from as many first pieces as take some milliseconds; gives how many, and the work."""
    graph = toolkit.borrow(owned)
    reals, work, done = graph.reals, 0, 0
    while done < len(firsts) and work < _WORK_PER_CALL:
        first, done = firsts[done], done + 1
        for split in range(int(_may_split(graph.table, first)), -1, -1):
            work += _bound_completions(graph, first, split)
        found, length, floor = np.inf, 0, reals[_ONWARD, first]
        if floor < ceiling - TOLERANCE:
            found, length = _walk(graph, first)
            if not spreads and found > floor + TOLERANCE:
                value, count, floor, effort = _label(graph, first, min(found, ceiling))
                work += effort
                if count:
                    found, length = value, count
        reals[FOUND, first], reals[FLOOR, first] = found, floor
        if found < ceiling - TOLERANCE:
            path = graph.paths[first]
            for position in range(length, len(path) - 2):
                path[position] = NONE
            _, path[-2], path[-1], _ = at.assess(graph.table, path, at.ZERO, length)
            for position in range(length if spreads else 0):
                reals[DUAL, path[position]] -= (ceiling - found) / length
    return done, work
