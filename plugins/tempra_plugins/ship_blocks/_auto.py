"""The best method: beam search from both ends of the project, then annealing."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._beam import BeamSearch, progress
from tempra_plugins.ship_blocks._decoder import decoded
from tempra_plugins.ship_blocks._model import Data, effort
from tempra_plugins.ship_blocks._plans import SPOT, SPOT_FIELDS, makespan, mirrored, rank_of
from tempra_plugins.ship_blocks._starts import first_plan
from tempra_plugins.ship_blocks._states import free_state, pinned_state, rows_of
from tempra_plugins.ship_blocks._tie_annealing import anneal_with_ties
from tempra_plugins.ship_blocks._ties import (
    is_proven,
    offer,
    search_past_the_bound,
    settle_ties_at_end,
    stop_if_proven,
)
from tempra_plugins.ship_blocks._urgency import FOR_TARDINESS, ON_TIME_AND_SHORT, SHORT_AND_ON_TIME
from tempra_plugins.ship_blocks._yard import (
    NEVER,
    as_time,
    has_dues,
    reversed_in_time,
    without_dues,
)

# Where each pass ends, as a share of the beam search's budget. The first is merely greedy. The
# next four go backward and forward in turn, and the wide ones go the way that did better.
_PASS_ENDS: tuple[float, ...] = (0.0, 0.01, 0.02, 0.06, 0.1, 0.35, 1.0)
# Many plans share a makespan, so with due dates two more passes are for the tie-break.
_PASS_ENDS_WITH_TIES = (*_PASS_ENDS[:-2], 0.3, 0.82, 0.94, 1.0)
_SCOUTS = 5
_AMBITION = 0.015
_NO_TARGET = NEVER // 4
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
        self._has_dues = has_dues(self._yard)
        self._best = np.zeros(len(run.instance.blocks), SPOT)
        self._memory: dict[str, Any] = {"makespan": NEVER, "passes": 0, "by_way": [NEVER, NEVER]}
        is_resumed = run.keep(
            "beam-sa", (tuple(self._best[field] for field in SPOT_FIELDS), self._memory)
        )
        dues = zlib.crc32(self._yard.dues.tobytes())
        if self._memory.setdefault("dues", dues) != dues and is_resumed:
            path, run.checkpoint = run.checkpoint, None
            raise tempra.InputError(
                f"{path}: this checkpoint is of other due dates or weights. "
                "Pass it to --start to go on from its best solution."
            )
        if self._has_dues:
            search_past_the_bound(run)
            settle_ties_at_end(run)

    def search(self) -> None:
        run, memory = self._run, self._memory
        if memory["makespan"] == NEVER:
            plan = first_plan(run)
            offer(run, plan)
            if run.halted:
                return
            memory["anneals"] = effort(run.data) <= _MOST_EFFORT_TO_ANNEAL
            self._remember(plan)
        if "unfinished" in memory and not run.halted:
            run.iterations, run.improved_at, run.rng.bit_generator.state = memory["unfinished"]
        if "annealing_from" not in memory:
            has_beam = run.params["beam_share"] and self._yard.blocks["solid"].any()
            if has_beam and self._is_running():
                self._build_plans()
            if not self._is_running() or (has_beam and not memory["anneals"]):
                return
            memory["annealing_from"] = min(run.progress, 0.99)
        is_open = run.budget.time is None and run.budget.iterations is None
        begin, start = (
            0.0 if is_open else memory["annealing_from"],
            pinned_state(self._yard, self._best),
        )
        if self._has_dues:
            anneal_with_ties(run, start, begin, memory)
        else:
            toolkit.Engine(run, start).anneal(begin)

    def _is_running(self) -> bool:
        if self._has_dues:
            stop_if_proven(self._run, rank_of(self._yard, self._best))
        return self._run.running()

    def _build_plans(self) -> None:
        run, memory, share = self._run, self._memory, self._run.params["beam_share"]
        share = share if memory["anneals"] else max(share, _SHARE_WITHOUT_ANNEALING)
        beam, ends = BeamSearch(run), _PASS_ENDS
        if self._has_dues and not self._yard.is_tardiness_first:
            ends = _PASS_ENDS_WITH_TIES
        while (number := memory["passes"]) < _MOST_PASSES and self._is_running():
            is_planned = number < len(ends)
            if not is_planned and progress(run) > share * (1 - _WORTH_ANOTHER_PASS):
                return
            best = rank_of(self._yard, self._best)
            is_for_ties = len(_PASS_ENDS) <= number < len(ends)
            is_for_ties |= self._has_dues and is_proven(run, best.objective)
            is_wide = is_planned and number >= _SCOUTS and not is_for_ties
            way = int(np.argmin(memory["by_way"])) if is_wide else number % 2
            memory["unfinished"] = [run.iterations, run.improved_at, run.rng.bit_generator.state]
            end = share * ends[number if is_planned else -1]
            built, found = self._build(beam, way, end, is_for_ties=is_for_ties), None
            for plan in () if built is None else self._tightened(built):
                if (rank := rank_of(self._yard, plan)) <= best:
                    found, best = plan, rank
                    offer(run, plan)
            if run.halted:
                return
            if built is not None:
                tick = as_time(self._yard, 1)  # the unit that checkpoints have
                memory["by_way"][way] = rank_of(self._yard, built).objective / tick
            if found is not None:
                self._remember(found)
            memory["passes"] += 1
            del memory["unfinished"]

    def _build(self, beam: BeamSearch, way: int, end: float, *, is_for_ties: bool) -> Any:
        """One pass. The two ways are directions of time for the makespan, and else styles."""
        run, yard, best = self._run, self._yard, self._memory["makespan"]
        shorter = max(run.data.bound, best - 1 - int(_AMBITION * best))
        if is_for_ties:
            if yard.is_tardiness_first:
                return beam.build(yard, shorter, end, ON_TIME_AND_SHORT, self._best)
            return beam.build(yard, best, end, SHORT_AND_ON_TIME[way], self._best)
        if yard.is_tardiness_first and self._has_dues:
            return beam.build(yard, _NO_TARGET, end, FOR_TARDINESS[way], self._best)
        seen = reversed_in_time(yard) if way else without_dues(yard)
        built = beam.build(seen, shorter, end)
        return mirrored(seen, built) if way and built is not None else built

    def _tightened(self, plan: Any) -> Iterator[Any]:
        """A plan; then with each block as early as its spot allows; then pushed to and fro."""
        run, yard = self._run, self._yard
        best = rank_of(yard, self._best)
        yield plan
        if not run.halted and (self._has_dues or rank_of(yard, plan) <= best):
            best = min(best, rank_of(yard, plan))
            plan = decoded(run.data, pinned_state(yard, plan), lambda: run.halted)
            if not run.halted:
                yield plan
        while not run.halted and min(best, before := rank_of(yard, plan)) > run.data.least:
            plan = forward_backward(run.data, plan, lambda: run.halted)
            if plan is None or rank_of(yard, plan) >= before:
                break
            yield plan

    def _remember(self, plan: Any) -> None:
        self._best[:], self._memory["makespan"] = plan, makespan(self._yard, plan)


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
