"""`blf`: the paper's starting solution (section 3.1)."""

import heapq
from collections.abc import Callable
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import BETWEEN_STOPS, decoded, finish_in_haste, lay_out
from tempra_plugins.ship_blocks._model import TRIAL, Data
from tempra_plugins.ship_blocks._plans import as_solution, makespan
from tempra_plugins.ship_blocks._schema import ShipBlocks
from tempra_plugins.ship_blocks._states import free_state, rows_of
from tempra_plugins.ship_blocks._yard import as_time, in_precedence_order, successors


def first_order(
    instance: ShipBlocks, data: Data, rng: Any, is_halted: Callable[[], bool] = bool
) -> Any:
    """Blocks in the order that they become ready; then the larger, the slower, the longer.

    It leaves the plan in `data.plans[TRIAL]`, finished in haste once `is_halted`.
    """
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


def first_plan(run: tempra.Run) -> Any:
    """The plan of the warm start, or else of the first order."""
    if run.start:
        return decoded(run.data, run.first_state(), lambda: run.halted)
    first_order(run.instance, run.data, run.rng, lambda: run.halted)
    return run.data.plans[TRIAL].copy()


def _construct(run: tempra.Run) -> None:
    yard, plan = run.data.yard, first_plan(run)
    run.offer(as_time(yard, makespan(yard, plan)), as_solution(run.instance, yard, plan))


BLF = tempra.Algorithm(
    "blf", _construct, help="The paper's starting solution, by Bottom-Left-Fill.", seconds=None
)
