"""The paper's methods: its starting solution (section 3.1) and its annealer (section 3.2)."""

import heapq
import math
from collections.abc import Callable
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._decoder import (
    BETWEEN_STOPS,
    ORDER,
    TRIAL,
    Data,
    decoded,
    finish_in_haste,
    lay_out,
)
from tempra_plugins.ship_blocks._schema import ShipBlocks
from tempra_plugins.ship_blocks._states import free_state
from tempra_plugins.ship_blocks._yard import (
    BEFORE,
    BEFORE_END,
    DURATION,
    HEAD,
    SOLID,
    START,
    as_solution,
    as_time,
    in_precedence_order,
    makespan,
    successors,
)


def first_order(
    instance: ShipBlocks, data: Data, rng: Any, is_halted: Callable[[], bool] = bool
) -> Any:
    """Blocks in the order that they become ready; then the larger, the slower, the longer.

    It leaves the plan in `data.plans[TRIAL]`, finished in haste once `is_halted`.
    """
    blocks, after = data.yard.blocks, successors(data.yard)
    ready, solid = blocks[HEAD].tolist(), blocks[SOLID].tolist()
    pending = (blocks[BEFORE_END] - blocks[BEFORE]).tolist()

    def entry(index: int) -> tuple[Any, ...]:
        block = instance.blocks[index]
        area, longer = round(block.length * block.width, 9), max(block.length, block.width)
        # A dummy goes first, so that its successors compete with the others that are ready.
        return ready[index], solid[index], -area, -block.duration, -longer, index

    state = free_state(np.arange(len(ready)))
    place = toolkit.compiled(lay_out, data, state, 0, 0)
    waiting = sorted(entry(index) for index, count in enumerate(pending) if not count)
    for position in range(len(ready)):
        if position and not position % BETWEEN_STOPS and is_halted():
            keys = np.array(ready)
            keys[state[ORDER, :position]] = np.arange(-position, 0)
            state[ORDER] = in_precedence_order(data.yard, keys)
            finish_in_haste(data, state, position)
            break
        index = state[ORDER, position] = heapq.heappop(waiting)[-1]
        place(data, state, position, position + 1)
        end = int(data.plans[TRIAL, START, index] + blocks[DURATION, index])
        for later in after[index]:
            ready[later] = max(ready[later], end)
            pending[later] -= 1
            if not pending[later]:
                heapq.heappush(waiting, entry(later))
    return free_state(state[ORDER])


def first_plan(run: tempra.Run) -> Any:
    """The plan of the warm start, or else of the first order."""
    if run.start:
        return decoded(run.data, run.first_state(), lambda: run.halted)
    first_order(run.instance, run.data, run.rng, lambda: run.halted)
    return run.data.plans[TRIAL].copy()


def _construct(run: tempra.Run) -> None:
    yard, plan = run.data.yard, first_plan(run)
    run.offer(as_time(yard, makespan(yard, plan)), as_solution(run.instance, yard, plan))


@tempra.kernel
def _tolerance(params: Any, now: toolkit.Now, rng: Any) -> float:
    return -now.temperature * math.log(1.0 - rng.random()) / params.scale


SCALED_METROPOLIS = tempra.Acceptance(
    "scaled-metropolis",
    tolerance=_tolerance,
    help="Take a worsening with probability exp(scale x gain / T).",
    parameters=[
        tempra.Parameter(
            "scale", 10.0, "Multiplies the gain.", low=1e-9, high=1e9, tune=(1, 100), log=True
        )
    ],
)

BLF = tempra.Algorithm(
    "blf", _construct, help="The paper's starting solution, by Bottom-Left-Fill.", seconds=None
)

BLF_SA = tempra.Algorithm(
    "blf-sa",
    help="The paper's annealer, from the blf solution.",
    uses={"neighbourhood": "swap-blocks", "acceptance": "scaled-metropolis", "cooling": "plateaus"},
    defaults={
        "T0": tempra.Parameter(
            "T0", 20.0, "The first temperature.", low=0, tune=(1, 500), log=True
        ),
        "T_end": tempra.Parameter(
            "T_end", 1.0, "The last temperature.", low=0, tune=(0.05, 10), log=True
        ),
        "rate": 0.95,
        "plateau": 200,
        "smoothing": tempra.Parameter(
            "smoothing",
            0.0,
            "The weight of late work beside the makespan; the paper has none.",
            low=0,
            high=1e6,
            tune=(0, 5),
            on_request=True,
        ),
        "heat": tempra.Parameter("heat", 1.0, "No effect: T0 is given.", low=0),
        "chill": tempra.Parameter("chill", 1.0, "No effect: T_end is given.", low=0),
    },
)
