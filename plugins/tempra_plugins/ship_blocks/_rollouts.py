"""The inner loop of the beam search: each choice is judged by building on from it greedily."""

from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._best_fit import (
    AT_PLACE,
    AT_ROW,
    BEST,
    CHOICE,
    CHOICE_BITS,
    COUNT,
    HORIZON,
    NOW,
    PENDING,
    PLACED,
    REACH,
    READY,
    SPAN,
    TARGET,
    WAITING,
    Beam,
    admit,
    choose,
    put,
)
from tempra_plugins.ship_blocks._space import copy_floors
from tempra_plugins.ship_blocks._yard import (
    BEFORE,
    BEFORE_END,
    DURATION,
    NEVER,
    PLAN_ROWS,
    START,
    TAIL,
)

# A step is a row: a node, the place and row of a box, and the choice for it. With the choice BEGIN
# it leads from the blank node to the root.
BEGIN = -1
LONGEST_ROLLOUT = 400
_LATENESS = 2.0


@tempra.kernel(inline=False)
def _copy_node(beam: Beam, target: int, source: int) -> None:
    beam = toolkit.borrow(beam)
    for row in range(beam.tables.shape[1]):
        into, out_of = beam.tables[target, row], beam.tables[source, row]
        for column in range(len(into) if row < WAITING else beam.counts[source, COUNT]):
            into[column] = out_of[column]
    for entry in range(beam.counts.shape[1]):
        beam.counts[target, entry] = beam.counts[source, entry]
    copy_floors(beam.floors[target], beam.floors[source])


@tempra.kernel
def _build_on(beam: Beam, node: int, blocks: int, horizon: int) -> None:
    """Place some blocks greedily. A plan that gets whole is kept, if it is the best."""
    counts, dials = beam.counts[node], beam.dials
    for _ in range(blocks):
        choice = choose(beam, node, horizon) if counts[COUNT] else -1
        if choice < 0:
            break
        put(beam, node, dials[AT_PLACE], dials[AT_ROW], choice)
    if counts[COUNT] == 0 and counts[REACH] < dials[BEST]:
        dials[BEST] = counts[REACH]
        for row in range(PLAN_ROWS):
            for block in range(beam.best_plan.shape[1]):
                beam.best_plan[row, block] = beam.tables[node, row, block]


@tempra.kernel
def _value(beam: Beam, node: int) -> float:
    """The worth of what is built by the horizon, less that of what would miss the target."""
    table, blocks = beam.tables[node], beam.yard.blocks
    target, value = beam.dials[TARGET], 0.0
    horizon = min(beam.dials[HORIZON], target)
    for block in range(table.shape[1]):
        if table[PENDING, block] == PLACED:
            start = table[START, block]
            end = start + blocks[DURATION, block]
            late = max(end + blocks[TAIL, block] - target, 0)
            value += beam.worth[block] * (
                min(end, horizon) - min(start, horizon) - _LATENESS * late
            )
    for column in range(beam.counts[node, COUNT]):
        start = max(table[READY, column], beam.counts[node, NOW])
        late = max(start + table[SPAN, column] - target, 0)
        value -= beam.worth[table[WAITING, column]] * _LATENESS * late
    return value


@tempra.kernel
def _list_choices(beam: Beam, node: int, steps: Any) -> int:
    """Fill steps with the best choices for the next box. Blocks that are alike count once."""
    choose(beam, node, np.int64(NEVER))  # type: ignore[arg-type]
    ceiling = NEVER * 4
    for found in range(len(steps)):
        best = -1
        for turned in range(2):
            for column in range(beam.counts[node, COUNT]):
                score = beam.scores[turned, column]
                best = max(best, score if score < ceiling else -1)
        if best < 0:
            return found
        # Both turns of a block may score the same, and both are worth trying.
        twin = beam.scores[0, (best & CHOICE) >> 1]
        ceiling = best if twin == best - 1 else best >> CHOICE_BITS << CHOICE_BITS
        step = steps[found]
        step[0], step[1], step[2] = node, beam.dials[AT_PLACE], beam.dials[AT_ROW]
        step[3] = best & CHOICE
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
        _copy_node(beam, node, step[0])
        if step[3] != BEGIN:
            put(beam, node, step[1], step[2], step[3])
        for block in range(blocks.shape[1] if step[3] == BEGIN else 0):
            if blocks[BEFORE, block] == blocks[BEFORE_END, block]:
                admit(beam, node, block)
        _build_on(beam, node, skip, np.int64(NEVER))  # type: ignore[arg-type]
        if beam.counts[node, COUNT] == 0 or beam.counts[node, REACH] >= beam.dials[BEST]:
            continue
        for _ in range(_list_choices(beam, node, children[filled : filled + branches])):
            _copy_node(beam, trial, node)
            put(beam, trial, children[filled, 1], children[filled, 2], children[filled, 3])
            _build_on(beam, trial, LONGEST_ROLLOUT, beam.dials[HORIZON])
            values[filled] = _value(beam, trial)
            filled += 1
    return filled
