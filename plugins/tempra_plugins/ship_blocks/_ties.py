"""Offers that mind the tie-break. A run and its algorithms compare only the objective."""

import functools
import math
import weakref
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._model import BEST
from tempra_plugins.ship_blocks._plans import Rank, as_solution, rank_of, rank_of_ends
from tempra_plugins.ship_blocks._schema import millionths
from tempra_plugins.ship_blocks._yard import has_dues

_watched: weakref.WeakSet[tempra.Run] = weakref.WeakSet()


def best_rank(run: tempra.Run) -> Rank:
    """That of the run's best solution, wherever it came from."""
    starts = {row["id"]: millionths(row["start"]) for row in run.solution()["blocks"]}
    ends = [starts[block.id] + millionths(block.duration) for block in run.instance.blocks]
    return rank_of_ends(run.data.yard, np.array(ends, np.int64))


def offer(run: tempra.Run, plan: Any) -> None:
    """Without due dates, a plan replaces one that is as good."""
    yard = run.data.yard
    objective, tie_break = rank_of(yard, plan)
    if has_dues(yard) and run.objective is not None and is_same(run, objective, run.objective):
        if tie_break >= best_rank(run).tie_break:
            return
        objective = run.objective
    solution = functools.partial(as_solution, run.instance, yard, plan.copy())
    run.offer(objective, solution, wins_ties=True)


def is_same(run: tempra.Run, first: float, second: float) -> bool:
    return toolkit.same_cost(first, second, terms=len(run.instance.blocks))


def search_past_the_bound(run: tempra.Run) -> None:
    """A run stops at its bound, so it hears of that only when the tie-break has had its turn."""
    if run.bound is not None:
        run.at_end(functools.partial(run.prove, run.bound))
        run.bound = None


def is_proven(run: tempra.Run, objective: float) -> bool:
    return is_same(run, objective, run.data.least.objective)


def stop_if_proven(run: tempra.Run, rank: Rank) -> None:
    if is_proven(run, rank.objective) and is_same(run, rank.tie_break, run.data.least.tie_break):
        run.stop("bound")


def offer_best_visited(run: tempra.Run) -> None:
    if run.data.reals[0]["best_objective"] < math.inf:
        offer(run, run.data.plans[BEST])


def settle_ties_at_end(run: tempra.Run) -> None:
    """Any algorithm ends with the best, tie-break included, of the plans that it went through."""
    if run not in _watched and has_dues(run.data.yard):
        _watched.add(run)
        run.at_end(functools.partial(_settle, run))


def _settle(run: tempra.Run) -> None:
    offer_best_visited(run)
    if run.objective is not None:
        run.statistics["tie_break"] = best_rank(run).tie_break  # decides between restarts
