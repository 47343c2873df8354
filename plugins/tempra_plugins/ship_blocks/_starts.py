"""`blf`: the paper's starting solution (section 3.1)."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import BETWEEN_STOPS, decoded, finish_in_haste, lay_out
from tempra_plugins.ship_blocks._model import TRIAL, Data
from tempra_plugins.ship_blocks._plans import rank_of
from tempra_plugins.ship_blocks._schema import ShipBlocks
from tempra_plugins.ship_blocks._states import free_state, rows_of
from tempra_plugins.ship_blocks._ties import offer
from tempra_plugins.ship_blocks._urgency import urgency
from tempra_plugins.ship_blocks._yard import has_dues, in_precedence_order, successors


def _paper_order(instance: ShipBlocks, data: Data, is_halted: Callable[[], bool]) -> Any:
    """Blocks in the order that they become ready; then the larger, the slower, the longer."""
    blocks, after = data.yard.blocks, successors(data.yard)
    ready, solid = blocks["head"].tolist(), blocks["solid"].tolist()
    pending = (blocks["before_end"] - blocks["before"]).tolist()

    def entry(index: int) -> tuple[Any, ...]:
        block = instance.blocks[index]
        area, longer = round(block.length * block.width, 9), max(block.length, block.width)
        # A dummy goes first, so that its successors compete with the others that are ready.
        return ready[index], solid[index], -area, -block.duration, -longer, index

    state = free_state(np.arange(len(ready)))
    rows, place = rows_of(state), toolkit.compiled(lay_out, data, state, 0, 0)
    waiting = sorted(entry(index) for index, count in enumerate(pending) if not count)
    for position in range(len(ready)):
        if position and not position % BETWEEN_STOPS and is_halted():
            keys = np.array(ready)
            keys[rows.order[:position]] = np.arange(-position, 0)
            rows.order[:] = in_precedence_order(data.yard, keys)
            finish_in_haste(data, state, position)
            break
        index = rows.order[position] = heapq.heappop(waiting)[-1]
        place(data, state, position, position + 1)
        end = int(data.plans[TRIAL, index]["start"] + blocks[index]["duration"])
        for later in after[index]:
            ready[later] = max(ready[later], end)
            pending[later] -= 1
            if not pending[later]:
                heapq.heappush(waiting, entry(later))
    return free_state(rows.order)


def first_order(
    instance: ShipBlocks, data: Data, rng: Any, is_halted: Callable[[], bool] = bool
) -> Any:
    """The paper's order or, if that is better, that of the latest starts that are on time.

    It leaves the plan in `data.plans[TRIAL]`, finished in haste once `is_halted`.
    """
    yard = data.yard
    if not has_dues(yard):
        return _paper_order(instance, data, is_halted)
    by_due = free_state(in_precedence_order(yard, urgency(yard)[0]))
    plan = decoded(data, by_due, is_halted)
    if not is_halted():
        state = _paper_order(instance, data, is_halted)
        if rank_of(yard, data.plans[TRIAL]) <= rank_of(yard, plan):
            return state
    data.plans[TRIAL] = plan
    return by_due


def first_plan(run: tempra.Run) -> Any:
    """The plan of the warm start, or else of the first order."""
    if run.start:
        return decoded(run.data, run.first_state(), lambda: run.halted)
    first_order(run.instance, run.data, run.rng, lambda: run.halted)
    return run.data.plans[TRIAL].copy()


def _construct(run: tempra.Run) -> None:
    offer(run, first_plan(run))


BLF = tempra.Algorithm(
    "blf", _construct, help="The paper's starting solution, by Bottom-Left-Fill.", seconds=None
)
