"""The cheapest duty from each first piece at given dual prices: a shortest path with resources.

With the first piece fixed, the working time depends on the last piece alone. A backward pass that
ignores driving and spells, and takes all of the unpaid break as had, bounds every completion. A
greedy walk along those bounds is often a proof already; where it is not, labels pruned by the
bounds and by dominance settle it.
"""

from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_driver import _timetable as at
from tempra_plugins.bus_driver._schema import MIDDLE_STARTS_BEFORE
from tempra_plugins.bus_driver._timetable import NONE, Rules, Timetable

TOLERANCE = 1e-6
NOTHING = -2  # as a forced neighbour: the duty starts or ends here
_WORK_PER_CALL = 3_000_000

TIE = np.dtype([("forced_next", np.int64), ("forced_before", np.int64), ("has_ban", np.int64)])
BAN = np.dtype([("before", np.int64), ("after", np.int64)])
COMPLETION = np.dtype(
    [
        ("onward", np.float64),  # a bound on the value from the piece to the duty's end
        ("least", np.float64),  # of those bounds, from the piece on
        ("cheapest", np.int64),  # the piece that has the least
    ]
)
OUTCOME = np.dtype(
    [("found", np.float64), ("floor", np.float64), ("surcharge", np.int64), ("kind", np.int64)]
)
NODE = np.dtype([("dual", np.float64), ("labels", np.int64)])
LABEL = np.dtype(
    [("value", np.float64)]
    + [
        (field, np.int64)
        for field in ("driving", "unbroken", "spells", "unpaid", "split", "parent")
    ]
)


class Graph(NamedTuple):
    table: Timetable
    ties: Any
    banned: Any
    kind_duals: Any
    nodes: Any  # by piece: its dual, and how many labels it has
    completions: Any  # by piece; the second row is for a split duty, which has had a middle's gap
    labels: Any  # a row per piece, and a last one in which a new label is drafted
    paths: Any  # by first piece: the duty found
    outcomes: Any  # by first piece


@tempra.kernel
def _allowed(graph: Graph, before: int, after: int) -> bool:
    ties = graph.ties
    if ties["forced_next"][before] != NONE or ties["forced_before"][after] != NONE:
        return ties["forced_next"][before] == after
    if ties["has_ban"][before]:
        for ban in range(len(graph.banned)):
            if graph.banned["before"][ban] == before and graph.banned["after"][ban] == after:
                return False
    return at.connects(graph.table, before, after)


@tempra.kernel
def _closing(graph: Graph, first: int, last: int, split: int, unpaid: int) -> float:
    """What it costs to end the duty here."""
    pieces, rules = graph.table.pieces, graph.table.rules
    span = at.span_of(graph.table, first, last)
    kind, longest = pieces["kind"][first], rules.max_span
    if split and at.is_middle(pieces, first, last):
        kind, longest = at.MIDDLE, rules.middle_span
    if span > longest or span < rules.min_span or graph.ties["forced_next"][last] >= 0:
        return np.inf
    return at.overtime_surcharge(rules, span - unpaid) - graph.kind_duals[kind]


@tempra.kernel
def _toll(table: Timetable, before: int, after: int) -> int:
    return 0 if table.pieces["aboard"][before] == after else table.rules.per_change


@tempra.kernel
def _successors(graph: Graph, first: int, piece: int, split: int) -> tuple[int, int, int]:
    """The range of pieces that may be next, and from which of them on the duty is split."""
    pieces, forced = graph.table.pieces, graph.ties["forced_next"][piece]
    low, high = pieces["after"][piece], pieces["reach"][first]
    later = min(pieces["later"][piece], high) if _may_split(graph.table, first) else high
    if forced != NONE:
        low, high = (forced, forced + 1) if 0 <= forced < high else (high, high)
    return low, high, 0 if split else later


@tempra.kernel
def _may_split(table: Timetable, first: int) -> bool:
    is_early = table.pieces["start"][first] < MIDDLE_STARTS_BEFORE
    return is_early and table.rules.middle_break < at.NEVER


@tempra.kernel
def _least_from(graph: Graph, piece: int, after: int, later: int) -> float:
    """No way on from `piece` through `after`, or through a later piece, has a lower value."""
    if graph.ties["forced_next"][piece] != NONE:
        return graph.completions["onward"][int(after >= later), after]
    least = graph.completions["least"][1, max(after, later)]
    return least if after >= later else min(least, graph.completions["least"][0, after])


@tempra.kernel(inline=False)
def _bound_completions(graph: Graph, first: int, split: int) -> int:
    pieces, completions = graph.table.pieces, graph.completions
    reach, work, rules = pieces["reach"][first], 0, graph.table.rules
    completions["least"][0, reach] = completions["least"][1, reach] = np.inf
    piece = reach - 1
    while piece >= first:
        best = _closing(graph, first, piece, split, rules.unpaid_break)
        after, high, later = _successors(graph, first, piece, split)
        aboard = pieces["aboard"][piece]
        if rules.per_change and after <= aboard < high and _allowed(graph, piece, aboard):
            best = min(best, completions["onward"][int(aboard >= later), aboard])
        best -= rules.per_change  # which every other way on has to pay
        while after < high and _least_from(graph, piece, after, later) < best:
            layer = int(after >= later)
            way = completions[layer, after]
            if way["onward"] < best and _allowed(graph, piece, after):
                best = way["onward"]
            is_settled = way["least"] >= best
            if not is_settled and _allowed(graph, piece, way["cheapest"]):
                best, is_settled = way["least"], True
            after = (high if layer else later) if is_settled else after + 1
            work += 1
        best += rules.per_change - graph.nodes["dual"][piece]
        here, beyond = completions[split, piece], completions[split, piece + 1]
        least, cheapest = beyond["least"], beyond["cheapest"]
        if best < least and graph.ties["forced_before"][piece] == NONE:
            least, cheapest = best, piece
        here["onward"], here["least"], here["cheapest"] = best, least, cheapest
        # Pieces that start before the first has ended are of no use.
        piece = first if first < piece <= pieces["after"][first] else piece - 1
    return work + reach - first


@tempra.kernel(inline=False)
def _walk(graph: Graph, first: int) -> tuple[float, int]:
    """The value and length of the duty that always takes the most promising legal step."""
    table, completions, path = graph.table, graph.completions, graph.paths[first]
    driving = unbroken = table.pieces["end"][first] - table.pieces["start"][first]
    spells, split, unpaid, piece = 1, 0, at.ZERO, first
    value, best, length, best_length = 0.0, np.inf, 0, 0
    while piece != NONE:
        path[length] = piece
        length += 1
        value -= graph.nodes["dual"][piece]
        closed = value + _closing(graph, first, piece, split, unpaid)
        if closed < best:
            best, best_length = closed, length
        chosen, promise = NONE, best - value - TOLERANCE / 8
        low, high, later = _successors(graph, first, piece, split)
        for after in range(low, high):
            if _least_from(graph, piece, after, later) >= promise:
                break
            onward = completions["onward"][int(after >= later), after] + _toll(table, piece, after)
            fits = at.extended(table, piece, after, driving, unbroken, spells)[0]
            if onward < promise and fits and _allowed(graph, piece, after):
                chosen, promise = after, onward
        if chosen != NONE:
            value += _toll(table, piece, chosen)
            unpaid = at.unpaid_after(table, piece, chosen, unpaid)
            _, driving, unbroken, spells = at.extended(
                table, piece, chosen, driving, unbroken, spells
            )
        piece, split = chosen, int(chosen >= later)
    return best, best_length


@tempra.kernel
def _dominates(rules: Rules, one: Any, other: Any) -> bool:
    return (
        one["value"] <= other["value"]
        and one["split"] == other["split"]
        and one["unpaid"] >= other["unpaid"]
        and (one["driving"] <= other["driving"] or rules.max_driving == at.NEVER)
        and (one["unbroken"] <= other["unbroken"] or rules.max_unbroken == at.NEVER)
        and (one["spells"] <= other["spells"] or rules.max_spells == at.NEVER)
    )


@tempra.kernel(inline=False)
def _keep(graph: Graph, piece: int, label: Any) -> float:
    """Add a label to a piece's. If there is no room the dearest goes, and this gives its value."""
    labels, rules = graph.labels[piece], graph.table.rules
    node = graph.nodes[piece]
    count, slot, lost = node["labels"], 0, np.inf
    while slot < count:
        if _dominates(rules, labels[slot], label):
            return lost
        if _dominates(rules, label, labels[slot]):
            count -= 1
            node["labels"] = count
            labels[slot] = labels[count]
        else:
            slot += 1
    if count < len(labels):
        node["labels"] = count + 1
    else:
        slot = 0
        for other in range(count):
            if labels[other]["value"] > labels[slot]["value"]:
                slot = other
        if labels[slot]["value"] <= label["value"]:
            return label["value"]
        lost = labels[slot]["value"]
    labels[slot] = label
    return lost


@tempra.kernel(inline=False)
def _label(graph: Graph, first: int, ceiling: float) -> tuple[float, int, float, int]:
    """The value and length of the best duty under `ceiling` (0 if none), a bound, and the work."""
    table, nodes, completions, labels = graph.table, graph.nodes, graph.completions, graph.labels
    width, reach = labels.shape[1], table.pieces["reach"][first]
    for piece in range(first, reach):
        nodes["labels"][piece] = 0
    new = labels[-1, 0]
    new["driving"] = new["unbroken"] = table.pieces["end"][first] - table.pieces["start"][first]
    new["value"], new["spells"], new["split"], new["parent"] = -nodes["dual"][first], 1, 0, NONE
    new["unpaid"] = 0
    _keep(graph, first, new)
    best, floor, work, may_split = NONE, np.inf, 0, int(_may_split(table, first))
    for piece in range(first, reach):
        for slot in range(nodes["labels"][piece]):
            if work > 10 * _WORK_PER_CALL:
                floor = completions["onward"][0, first]
                break
            label = labels[piece, slot]
            value, split, unpaid = label["value"], label["split"], label["unpaid"]
            closed = value + _closing(graph, first, piece, split, unpaid)
            link = piece * width + slot
            if closed < ceiling:
                ceiling, best = closed, link
            room = ceiling - value - TOLERANCE / 8
            low, high, later = _successors(graph, first, piece, split)
            for after in range(low, high):
                if _least_from(graph, piece, after, later) >= room:
                    break
                work, layer = work + 1, int(after >= later)
                toll = _toll(table, piece, after)
                may_pay = completions["onward"][layer, after] + toll < room
                if not (may_pay and _allowed(graph, piece, after)):
                    continue
                fits, new["driving"], new["unbroken"], new["spells"] = at.extended(
                    table, piece, after, label["driving"], label["unbroken"], label["spells"]
                )
                if fits:
                    dual = nodes["dual"][after]
                    new["value"], new["split"], new["parent"] = value + toll - dual, layer, link
                    new["unpaid"] = at.unpaid_after(table, piece, after, unpaid)
                    lost = _keep(graph, after, new)
                    onward = min(
                        completions["onward"][0, after], completions["onward"][may_split, after]
                    )
                    floor = min(floor, lost + dual + onward)
                    work += 4 + nodes["labels"][after]
    count, link = 0, best
    while link != NONE:
        count, link = count + 1, labels[link // width, link % width]["parent"]
    for position in range(count - 1, -1, -1):
        graph.paths[first, position] = best // width
        best = labels[best // width, best % width]["parent"]
    return ceiling, count, min(floor, ceiling), work


@tempra.kernel
def price_from(owned: Graph, firsts: Any, ceiling: float, spreads: bool) -> tuple[int, int]:
    """Price from as many first pieces as take some milliseconds; gives how many, and the work."""
    graph = toolkit.borrow(owned)
    completions, work, done = graph.completions, 0, 0
    while done < len(firsts) and work < _WORK_PER_CALL:
        first, done = firsts[done], done + 1
        for split in range(int(_may_split(graph.table, first)), -1, -1):
            work += _bound_completions(graph, first, split)
        found, length, floor = np.inf, 0, completions["onward"][0, first]
        if floor < ceiling - TOLERANCE:
            found, length = _walk(graph, first)
            if not spreads and found > floor + TOLERANCE:
                value, count, floor, effort = _label(graph, first, min(found, ceiling))
                work += effort
                if count:
                    found, length = value, count
        outcome = graph.outcomes[first]
        outcome["found"], outcome["floor"] = found, floor
        if found < ceiling - TOLERANCE:
            path = graph.paths[first]
            for position in range(length, len(path)):
                path[position] = NONE
            _, outcome["surcharge"], outcome["kind"], _ = at.assess(
                graph.table, path, at.ZERO, length
            )
            for position in range(length if spreads else 0):
                graph.nodes["dual"][path[position]] -= (ceiling - found) / length
    return done, work
