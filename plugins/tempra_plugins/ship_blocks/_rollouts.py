"""The inner loop of the beam search: each choice is judged by building on from it greedily."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._best_fit import admit, choose, put
from tempra_plugins.ship_blocks._nodes import CHOICE, CHOICE_BITS, PLACED, Beam, waiting_list
from tempra_plugins.ship_blocks._space import copy_floors
from tempra_plugins.ship_blocks._yard import NEVER

# The choice of the step that leads from the blank node to the root.
BEGIN = -1
LONGEST_ROLLOUT = 400
# Tells plans apart that are equally late.
_EARLY = 1e-3


@tempra.kernel(inline=False)
def _copy_node(beam: Beam, target: int, source: int) -> None:
    beam = toolkit.borrow(beam)
    for row in range(beam.tables.shape[1]):
        into, out_of = beam.tables[target, row], beam.tables[source, row]
        for column in range(beam.counts[source]["count"]):
            into[column] = out_of[column]
    toolkit.copy_state(beam.plans[target], beam.plans[source])
    toolkit.copy_state(beam.pending[target], beam.pending[source])
    beam.counts[target] = beam.counts[source]
    copy_floors(beam.floors[target], beam.floors[source])


@tempra.kernel
def _may_win(beam: Beam, node: int) -> bool:
    """Whether a node can still lead to a better plan than the best."""
    counts, dials = beam.counts[node], beam.dials[0]
    if counts["penalties"] != dials["best_penalties"] and (
        beam.yard.is_tardiness_first or counts["reach"] == dials["best"]
    ):
        return counts["penalties"] < dials["best_penalties"]
    return counts["reach"] < dials["best"]


@tempra.kernel
def _build_on(beam: Beam, node: int, blocks: int, horizon: int) -> None:
    """Place some blocks greedily. A plan that gets whole is kept, if it is the best."""
    counts, dials = beam.counts[node], beam.dials[0]
    for _ in range(blocks):
        choice = choose(beam, node, horizon) if counts["count"] else -1
        if choice < 0:
            break
        put(beam, node, dials["at_place"], dials["at_row"], choice)
    if counts["count"] == 0 and _may_win(beam, node):
        dials["best"], dials["best_penalties"] = counts["reach"], counts["penalties"]
        toolkit.copy_state(beam.best_plan, beam.plans[node])


@tempra.kernel
def _expected_penalties(beam: Beam, node: int) -> float:
    """The blocks that are not placed flow through the yard in their order, like a fluid."""
    plan, pending, yard = beam.plans[node], beam.pending[node], beam.yard
    now = min(beam.counts[node]["now"], beam.dials[0]["horizon"])
    # A full yard holds work for about half a stay.
    clock, total, starts = now - 0.5 * beam.typical_stay, beam.counts[node]["penalties"], 0.0
    for block in range(len(plan)):
        if pending[block] == PLACED:
            end = plan[block]["start"] + yard.blocks[block]["duration"]
            clock += beam.share[block] * max(end - now, 0)
            starts += beam.share[block] * plan[block]["start"]
    for block in beam.queue:
        if pending[block] != PLACED:
            duration, due = yard.blocks[block]["duration"], yard.dues[block]
            clock += beam.share[block] * duration
            start = max(clock, float(max(now, plan[block]["start"])))
            total += due["weight"] * max((start + duration) * yard.tick - due["time"], 0.0)
            starts += beam.share[block] * start
    return total + _EARLY * yard.tick * starts


@tempra.kernel
def _value(beam: Beam, node: int) -> float:
    """The worth of what is built by the horizon, less that of what would miss the target."""
    plan, waiting, blocks = beam.plans[node], waiting_list(beam.tables[node]), beam.yard.blocks
    target, overrun, value = beam.dials[0]["target"], beam.dials[0]["overrun"], 0.0
    horizon = min(beam.dials[0]["horizon"], target)
    for block in range(len(plan)):
        if beam.pending[node, block] == PLACED:
            start = plan[block]["start"]
            end = start + blocks[block]["duration"]
            late = max(end + blocks[block]["tail"] - target, 0)
            value += beam.worth[block] * (min(end, horizon) - min(start, horizon) - overrun * late)
    for column in range(beam.counts[node]["count"]):
        start = max(waiting.ready[column], beam.counts[node]["now"])
        late = max(start + waiting.span[column] - target, 0)
        value -= beam.worth[waiting.block[column]] * overrun * late
    if beam.dials[0]["per_penalty"]:
        value -= beam.dials[0]["per_penalty"] * _expected_penalties(beam, node)
    return value


@tempra.kernel
def _list_choices(beam: Beam, node: int, steps: Any) -> int:
    """Fill steps with the best choices for the next box. Blocks that are alike count once."""
    choose(beam, node, np.int64(NEVER))  # type: ignore[arg-type]
    ceiling = NEVER * 4
    for found in range(len(steps)):
        best = -1
        for turned in range(2):
            for column in range(beam.counts[node]["count"]):
                score = beam.scores[turned, column]
                best = max(best, score if score < ceiling else -1)
        if best < 0:
            return found
        # Both turns of a block may score the same, and both are worth trying.
        twin = beam.scores[0, (best & CHOICE) >> 1]
        ceiling = best if twin == best - 1 else best >> CHOICE_BITS << CHOICE_BITS
        step = steps[found]
        step["node"], step["place"], step["row"] = (
            node,
            beam.dials[0]["at_place"],
            beam.dials[0]["at_row"],
        )
        step["choice"] = best & CHOICE
    return len(steps)


@tempra.kernel
def expand(
    beam: Beam, steps: Any, first_node: int, skip: int, branches: int, children: Any, values: Any
) -> int:
    """Take each step into a node of its own, add `skip` blocks, and judge the next choices.

    These go to `children` and `values`, while there is room. Gives how many there are.
    """
    beam, steps, children, values = toolkit.borrow((beam, steps, children, values))
    blocks, trial, filled = beam.yard.blocks, len(beam.tables) - 1, 0
    for index in range(len(steps)):
        node, step = first_node + index, steps[index]
        _copy_node(beam, node, step["node"])
        if step["choice"] != BEGIN:
            put(beam, node, step["place"], step["row"], step["choice"])
        for block in range(len(blocks) if step["choice"] == BEGIN else 0):
            if blocks[block]["before"] == blocks[block]["before_end"]:
                admit(beam, node, block)
        _build_on(beam, node, skip, np.int64(NEVER))  # type: ignore[arg-type]
        if beam.counts[node]["count"] == 0 or not _may_win(beam, node):
            continue
        for _ in range(_list_choices(beam, node, children[filled : filled + branches])):
            child = children[filled]
            _copy_node(beam, trial, node)
            put(beam, trial, child["place"], child["row"], child["choice"])
            _build_on(beam, trial, LONGEST_ROLLOUT, beam.dials[0]["horizon"])
            values[filled] = _value(beam, trial)
            filled += 1
    return filled
