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

TOLERANCE = 1e-6
NOTHING = -2  # as a forced neighbour: the duty starts or ends here
_WORK_PER_CALL = 3_000_000

# Columns of `ties`; rows of `reals` and of `marks`; the fields of a label. _ONWARD bounds the value
# from a piece to the duty's end; _LEAST is the least of those from there on, and _CHEAPEST has it.
FORCED_NEXT, FORCED_BEFORE, HAS_BAN = range(3)
DUAL, _ONWARD, _LEAST, FOUND, FLOOR = range(5)
_CHEAPEST, _LABELS = range(2)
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
def _closing(graph: Graph, first: int, last: int, is_split: bool) -> float:
    """What it costs to end the duty here."""
    pieces, rules = graph.table.pieces, graph.table.rules
    span = pieces[last, END] - pieces[first, START]
    kind, longest = pieces[first, at.KIND], rules[at.MAX_SPAN]
    if is_split and at.is_middle(pieces, first, last):
        kind, longest = at.MIDDLE, rules[at.MIDDLE_SPAN]
    if span > longest or span < rules[at.MIN_SPAN] or graph.ties[last, FORCED_NEXT] >= 0:
        return np.inf
    return max(0, span - rules[at.NORMAL_SPAN]) - graph.kind_duals[kind]


@tempra.kernel(inline=False)
def _bound_completions(graph: Graph, first: int) -> int:
    pieces, reals, cheapest = graph.table.pieces, graph.reals, graph.marks[_CHEAPEST]
    reach, work = pieces[first, REACH], 0
    may_split = graph.table.rules[at.MIDDLE_BREAK] < at.NEVER
    reals[_LEAST, reach] = np.inf
    piece = reach - 1
    while piece >= first:
        best = _closing(graph, first, piece, False)
        if may_split:
            best = min(best, _closing(graph, first, piece, True))
        after, forced = pieces[piece, AFTER], graph.ties[piece, FORCED_NEXT]
        if forced != NONE:
            best, after = reals[_ONWARD, forced] if 0 <= forced < reach else best, reach
        while after < reach and reals[_LEAST, after] < best:
            if _allowed(graph, piece, cheapest[after]):
                best = reals[_LEAST, after]
            elif reals[_ONWARD, after] < best and _allowed(graph, piece, after):
                best = reals[_ONWARD, after]
            after += 1
            work += 1
        reals[_ONWARD, piece] = best = best - reals[DUAL, piece]
        reals[_LEAST, piece], cheapest[piece] = reals[_LEAST, piece + 1], cheapest[piece + 1]
        if best < reals[_LEAST, piece] and graph.ties[piece, FORCED_BEFORE] == NONE:
            reals[_LEAST, piece], cheapest[piece] = best, piece
        # Pieces that start before the first has ended are of no use.
        piece = first if first < piece <= pieces[first, AFTER] else piece - 1
    return work + reach - first


@tempra.kernel
def _successors(graph: Graph, first: int, piece: int) -> tuple[int, int, bool]:
    """The range of pieces that may be next, and whether `_LEAST` bounds it."""
    reach, forced = graph.table.pieces[first, REACH], graph.ties[piece, FORCED_NEXT]
    if forced == NONE:
        return graph.table.pieces[piece, AFTER], reach, True
    return forced, forced + 1 if 0 <= forced < reach else forced, False


@tempra.kernel
def _is_long_gap(table: Timetable, before: int, after: int) -> bool:
    return table.pieces[after, START] - table.pieces[before, END] >= table.rules[at.MIDDLE_BREAK]


@tempra.kernel(inline=False)
def _walk(graph: Graph, first: int) -> tuple[float, int]:
    """The value and length of the duty that always takes the most promising legal step."""
    table, reals, path = graph.table, graph.reals, graph.paths[first]
    driving = unbroken = table.pieces[first, END] - table.pieces[first, START]
    spells, is_split, piece = 1, False, first
    value, best, length, best_length = 0.0, np.inf, 0, 0
    while piece != NONE:
        path[length] = piece
        length += 1
        value -= reals[DUAL, piece]
        closed = value + _closing(graph, first, piece, is_split)
        if closed < best:
            best, best_length = closed, length
        chosen, promise = NONE, best - value - TOLERANCE / 8
        low, high, is_bounded = _successors(graph, first, piece)
        for after in range(low, high):
            if is_bounded and reals[_LEAST, after] >= promise:
                break
            if (
                reals[_ONWARD, after] < promise
                and _allowed(graph, piece, after)
                and at.extended(table, piece, after, driving, unbroken, spells)[0]
            ):
                chosen, promise = after, reals[_ONWARD, after]
        if chosen != NONE:
            _, driving, unbroken, spells = at.extended(
                table, piece, chosen, driving, unbroken, spells
            )
            is_split = is_split or _is_long_gap(table, piece, chosen)
        piece = chosen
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
    count, slot, lost = graph.marks[_LABELS, piece], 0, np.inf
    while slot < count:
        if _dominates(rules, labels[slot], label):
            return lost
        if _dominates(rules, label, labels[slot]):
            count -= 1
            graph.marks[_LABELS, piece] = count
            for field in range(LABEL_FIELDS):
                labels[slot, field] = labels[count, field]
        else:
            slot += 1
    if count < len(labels):
        graph.marks[_LABELS, piece] = count + 1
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
    table, reals, labels, counts = graph.table, graph.reals, graph.labels, graph.marks[_LABELS]
    width, reach = labels.shape[1], table.pieces[first, REACH]
    for piece in range(first, reach):
        counts[piece] = 0
    length = float(table.pieces[first, END] - table.pieces[first, START])
    _keep(graph, first, (-reals[DUAL, first], length, length, 1.0, 0.0, -1.0))
    best, floor, work = NONE, np.inf, 0
    for piece in range(first, reach):
        if work > 30 * _WORK_PER_CALL:
            floor = reals[_ONWARD, first]
            break
        low, high, is_bounded = _successors(graph, first, piece)
        for slot in range(counts[piece]):
            value, driven, since_break, spelled, split, _ = labels[piece, slot]
            closed = value + _closing(graph, first, piece, split > 0)
            if closed < ceiling:
                ceiling, best = closed, piece * width + slot
            room = ceiling - value - TOLERANCE / 8
            for after in range(low, high):
                if is_bounded and reals[_LEAST, after] >= room:
                    break
                work += 1
                if reals[_ONWARD, after] >= room or not _allowed(graph, piece, after):
                    continue
                fits, driving, unbroken, spells = at.extended(
                    table, piece, after, int(driven), int(since_break), int(spelled)
                )
                if fits:
                    used = (float(driving), float(unbroken), float(spells))
                    is_split = 1.0 if _is_long_gap(table, piece, after) else split
                    label = (
                        value - reals[DUAL, after],
                        *used,
                        is_split,
                        1.0 * piece * width + slot,
                    )
                    lost = _keep(graph, after, label)
                    floor = min(floor, lost + reals[DUAL, after] + reals[_ONWARD, after])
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
        work += _bound_completions(graph, first)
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
