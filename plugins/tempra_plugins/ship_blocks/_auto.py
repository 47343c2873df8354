"""The best method: beam search from both ends of the project, then annealing."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._beam import BeamSearch, progress
from tempra_plugins.ship_blocks._decoder import decoded
from tempra_plugins.ship_blocks._model import Data, effort
from tempra_plugins.ship_blocks._plans import SPOT, SPOT_FIELDS, as_solution, makespan, mirrored
from tempra_plugins.ship_blocks._starts import first_plan
from tempra_plugins.ship_blocks._states import free_state, pinned_state, rows_of
from tempra_plugins.ship_blocks._yard import NEVER, as_time, reversed_in_time

# Where each pass ends, as a share of the beam search's budget. The first is merely greedy. The
# next four go backward and forward in turn, and the wide ones go the way that did better.
_PASS_ENDS = (0.0, 0.01, 0.02, 0.06, 0.1, 0.35, 1.0)
_SCOUTS = 5
_AMBITION = 0.015
_WORTH_ANOTHER_PASS = 0.15
_MOST_PASSES = 200
# A move cannot be interrupted. Past this effort it takes so long that annealing gains nothing.
_MOST_EFFORT_TO_ANNEAL = 3_000_000
_SHARE_WITHOUT_ANNEALING = 0.95


def forward_backward(data: Data, plan: Any, is_halted: Callable[[], bool] = bool) -> Any:
    """Push the blocks to the end, last first, then back to the start; each may change its spot.

    Gives None once `is_halted`.
    """
    for side in (data._replace(yard=reversed_in_time(data.yard)), data):
        pinned = pinned_state(side.yard, mirrored(reversed_in_time(side.yard), plan))
        plan = decoded(side, free_state(rows_of(pinned).order), is_halted)
        if is_halted():
            return None
    return plan


class _Search:
    """The memory changes only between passes: a beam is too large for a checkpoint.

    A resumed run goes back to where its unfinished pass began, and makes the same pass again.
    """

    def __init__(self, run: tempra.Run) -> None:
        self._run, self._yard = run, run.data.yard
        self._best = np.zeros(len(run.instance.blocks), SPOT)
        self._memory: dict[str, Any] = {"makespan": NEVER, "passes": 0, "by_way": [NEVER, NEVER]}
        run.keep("beam-sa", (tuple(self._best[field] for field in SPOT_FIELDS), self._memory))

    def search(self) -> None:
        run, memory = self._run, self._memory
        if memory["makespan"] == NEVER:
            plan = first_plan(run)
            self._offer(plan)
            if run.halted:
                return
            memory["anneals"] = effort(run.data) <= _MOST_EFFORT_TO_ANNEAL
            self._remember(plan)
        if "unfinished" in memory and not run.halted:
            run.iterations, run.improved_at, run.rng.bit_generator.state = memory["unfinished"]
        if "annealing_from" not in memory:
            has_beam = run.params["beam_share"] and self._yard.blocks["solid"].any()
            if has_beam and run.running():
                self._build_plans()
            if not run.running() or (has_beam and not memory["anneals"]):
                return
            memory["annealing_from"] = min(run.progress, 0.99)
        is_open = run.budget.time is None and run.budget.iterations is None
        engine = toolkit.Engine(run, pinned_state(self._yard, self._best))
        engine.anneal(0.0 if is_open else memory["annealing_from"])

    def _build_plans(self) -> None:
        run, memory, share = self._run, self._memory, self._run.params["beam_share"]
        share = share if memory["anneals"] else max(share, _SHARE_WITHOUT_ANNEALING)
        beam, ways = BeamSearch(run), (self._yard, reversed_in_time(self._yard))
        while (number := memory["passes"]) < _MOST_PASSES and run.running():
            is_planned = number < len(_PASS_ENDS)
            if not is_planned and progress(run) > share * (1 - _WORTH_ANOTHER_PASS):
                return
            is_wide = is_planned and number >= _SCOUTS
            way = int(np.argmin(memory["by_way"])) if is_wide else number % 2
            best = memory["makespan"]
            target = max(run.data.bound, best - 1 - int(_AMBITION * best))
            memory["unfinished"] = [run.iterations, run.improved_at, run.rng.bit_generator.state]
            built = beam.build(ways[way], target, share * _PASS_ENDS[number if is_planned else -1])
            found = None
            if built is not None:
                for plan in self._tightened(mirrored(ways[way], built) if way else built):
                    if (ticks := makespan(self._yard, plan)) <= best:
                        found, best = plan, ticks
                        self._offer(plan)
            if run.halted:
                return
            if built is not None:
                memory["by_way"][way] = makespan(ways[way], built)
            if found is not None:
                self._remember(found)
            memory["passes"] += 1
            del memory["unfinished"]

    def _tightened(self, plan: Any) -> Iterator[Any]:
        """A plan; then with each block as early as its spot allows; then pushed to and fro."""
        run, yard, best = self._run, self._yard, self._memory["makespan"]
        yield plan
        if not run.halted and makespan(yard, plan) <= best:
            best = makespan(yard, plan)
            plan = decoded(run.data, pinned_state(yard, plan), lambda: run.halted)
            if not run.halted:
                yield plan
        while not run.halted and min(best, before := makespan(yard, plan)) > run.data.bound:
            plan = forward_backward(run.data, plan, lambda: run.halted)
            if plan is None or makespan(yard, plan) >= before:
                break
            yield plan

    def _remember(self, plan: Any) -> None:
        self._best[:], self._memory["makespan"] = plan, makespan(self._yard, plan)

    def _offer(self, plan: Any) -> None:
        run, yard = self._run, self._yard
        objective = as_time(yard, makespan(yard, plan))
        run.offer(objective, lambda: as_solution(run.instance, yard, plan), wins_ties=True)


def _search(run: tempra.Run) -> None:
    _Search(run).search()


BEAM_SA = tempra.Algorithm(
    "beam-sa",
    _search,
    help="Beam search from both ends, forward-backward passes, then annealing.",
    uses=dict.fromkeys(("neighbourhood", "selector", "acceptance", "cooling")),
    seconds=5.0,
    parameters=[
        tempra.Parameter(
            "beam_share", 0.85, "The beam search's share of the budget.", low=0, high=1, tune=(0, 1)
        ),
        tempra.Parameter(
            "branches", 4, "The blocks tried in each free box.", low=1, high=32, tune=(2, 12)
        ),
        tempra.Parameter(
            "lookahead",
            4.0,
            "How far a choice is followed, in mean durations.",
            low=0.1,
            high=1000,
            tune=(1.5, 10),
            log=True,
        ),
    ],
)
