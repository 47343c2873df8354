"""Annealing with due dates: for the objective, and then for the tie-break at no cost to it."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._model import aim
from tempra_plugins.ship_blocks._plans import Rank
from tempra_plugins.ship_blocks._representation import BLOCK_ORDER
from tempra_plugins.ship_blocks._ties import is_proven, offer_best_visited, stop_if_proven
from tempra_plugins.ship_blocks._yard import as_time, mean_weight

# The objective's share of the annealing, unless it is proven sooner.
_FOR_MAKESPAN, _FOR_TARDINESS = 0.3, 0.9
# The tie-break's first temperature in mean durations, and what is left of it at the end.
_HEAT_FOR_MAKESPAN, _HEAT_FOR_TARDINESS, _COOLED = 0.02, 0.4, 0.03
# The temperature changes at fixed counts of moves, so that a run repeats.
_PLATEAU = 256


def anneal_with_ties(run: tempra.Run, start: Any, begin: float, memory: dict[str, Any]) -> None:
    """From progress `begin` on. `memory` is checkpointed by the caller."""
    aim(run.data, at_tie_break="ties_from" in memory)
    engine = toolkit.Engine(run, start)
    share = _FOR_TARDINESS if run.data.yard.is_tardiness_first else _FOR_MAKESPAN
    turn = begin + share * (1 - begin)
    while run.running():
        assert run.objective is not None
        if run.progress < turn and not is_proven(run, run.objective):
            if memory.pop("ties_from", None) is not None:
                _go_on_from_the_best(run, engine, at_tie_break=False)
            engine.anneal(begin, turn)
            if not run.running():
                return
        if "ties_from" not in memory:
            memory["ties_from"] = min(run.progress, 0.99)
            _go_on_from_the_best(run, engine, at_tie_break=True)
        _break_ties(run, engine, memory["ties_from"])


def _go_on_from_the_best(run: tempra.Run, engine: toolkit.Engine, *, at_tie_break: bool) -> None:
    offer_best_visited(run)
    aim(run.data, at_tie_break=at_tie_break)
    engine.jump(BLOCK_ORDER.read(run.instance, run.data, run.solution()))


def _break_ties(run: tempra.Run, engine: toolkit.Engine, begin: float) -> None:
    """Until the run ends or, under an open budget, its progress starts over."""
    yard, reals, offered = run.data.yard, run.data.reals[0], None
    heat = (
        _HEAT_FOR_MAKESPAN if yard.is_tardiness_first else _HEAT_FOR_TARDINESS * mean_weight(yard)
    )
    heat *= as_time(yard, 1) * float(yard.blocks["duration"].mean())
    before = run.progress
    for moves in run.slices():
        origin, anchor, rate = run.pace()
        made = run.iterations % _PLATEAU
        progress = origin + (run.iterations - made - anchor) * rate
        cooled = _COOLED ** min(max(progress - begin, 0) / (1 - begin), 1)
        engine.walk(min(moves, _PLATEAU - made), heat * cooled)
        if (best := Rank(reals["best_objective"], reals["best_tie_break"])) != offered:
            offered = best
            offer_best_visited(run)
            stop_if_proven(run, best)
        if run.progress < before:
            return
        before = run.progress
