"""The loop of `alns`: destroy, repair, judge. The same code runs compiled and interpreted."""

import math
from collections.abc import Sequence
from typing import Any

from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.primitives import borrow
from tempra._compiler.wiring import Routine, switch, wire
from tempra._contracts.components import Operator
from tempra._contracts.moments import Now
from tempra._engine.calibration import ENOUGH_SAMPLES, STAGES
from tempra._engine.loop import learn_nothing, nearest_to_feasible, reward
from tempra._engine.machine import ACCEPTED, IMPROVED, MOST_IDLE, NEW_BEST, OUTCOMES, REJECTED
from tempra._engine.moves import minimised, no_cache
from tempra._engine.run import Run
from tempra._stock.algorithms.verdicts import cooling_of, verdict_of
from tempra._stock.neighbourhoods.draws import random_index
from tempra._stock.operators import workshop as at
from tempra._stock.operators.insertion import StepwiseRepair
from tempra._stock.operators.workshop import Workshop

INFINITY = math.inf
_USUAL_SAMPLING, _LONGEST_SAMPLING = STAGES[0][0], STAGES[-1][0]


def _marked_like(function: Routine, *hooks: Routine) -> Routine:
    return kernel(function) if all(map(is_kernel, hooks)) else function


def _wired(operator: Operator, params: str) -> Routine:
    passes = ("m.data", "m.state", "count", "m.rng")
    return wire(operator.function, "arm, m, count", passes, {"params": params})


def _repairer(operator: Operator, index: int, run: Run, copy: Routine) -> Routine:
    params = f"m.repairers[{index}]"
    if isinstance(operator, StepwiseRepair):
        return wire(operator.function(run.problem, copy), "arm, m, most", ("m", params, "most"), {})
    repair = _wired(operator, params)

    def repair_all(arm: int, m: Workshop, most: int) -> int:
        count = int(m.integers[0]["left"])
        m.integers[0]["left"] = 0
        return max(0, int(repair(arm, m, count)))

    return _marked_like(repair_all, repair)


def _judge(run: Run, copy: Routine) -> Routine:
    problem = run.problem
    assert problem.objective is not None
    follow = problem._penalties and problem._penalties.follow
    evaluate = minimised(follow or problem.guide or problem.objective, problem.maximize)
    score = minimised(problem.objective, problem.maximize)
    guided = problem.guide is not None
    refresh = (None if follow else problem.refresh) or no_cache
    is_nearest = nearest_to_feasible(problem)
    takes = verdict_of(run.components["acceptance"][0])
    temperature = cooling_of(run).temperature

    def judge(m: Workshop, iteration: int) -> int:
        """Price the rebuilt state, take it or not, and give the outcome."""
        reals, integers = m.reals[0], m.integers[0]
        cost, before = evaluate(m.data, m.state), float(reals["cost"])
        elapsed = float((iteration - integers["anchor"]) * reals["rate"])
        progress = min(1.0, max(0.0, float(reals["origin"]) + elapsed))
        if cost != cost:
            integers["fault"] = 1
            return REJECTED
        if integers["sampling"] or integers["destroyer"] == at.FIRST_STATE:
            taken = cost <= before
            if integers["sampling"] and cost != before and max(cost, before) < INFINITY:
                m.samples[integers["sampled"]] = cost - before
                integers["sampled"] += 1
            has_enough = integers["sampled"] >= ENOUGH_SAMPLES
            is_late = progress >= (_USUAL_SAMPLING if has_enough else _LONGEST_SAMPLING)
            if is_late or integers["sampled"] == len(m.samples):
                integers["sampling"] = 0
        else:
            heat = float(temperature(m.cooling, progress, int(integers["rounds"])))
            now = Now(before, float(reals["lowest"]), heat, progress)
            taken = takes(m.acceptance, now, cost, m.rng)
        if not taken:
            return REJECTED
        copy(m.current, m.state)
        reals["cost"], reals["lowest"] = cost, min(cost, float(reals["lowest"]))
        value = cost
        if guided:
            refresh(m.data, m.state)
            value = score(m.data, m.state)
            if value != value:
                integers["fault"] = 1
        if value < reals["best"] or (reals["best"] == INFINITY and is_nearest(m.data, False)):
            copy(m.best, m.state)
            reals["best"], integers["improved_at"] = value, iteration
            return NEW_BEST
        if value == reals["best"] and integers["improved_at"] > integers["began_at"]:
            return NEW_BEST  # the repair has kept it already
        return IMPROVED if cost < before else ACCEPTED

    return _marked_like(judge, evaluate, score, refresh, takes, temperature, copy)


def is_due(integers: Any, period: int) -> bool:
    """Whether a round has just ended in which the penalties' period did."""
    is_between = integers["destroyer"] == at.BETWEEN_ROUNDS
    return is_between and integers["began_at"] // period != integers["iteration"] // period


def compose(run: Run, copy: Routine) -> Routine:
    """`rebuild(m, moves, period, until, fewest, most)`: price `moves` moves.

    Its course does not depend on how it is sliced. It returns early when sampling ends, when
    penalties are due to be weighed again, and when a round ends at or after iteration `until`.
    """
    destroyers: Sequence[Operator] = run.components["destroy"]
    repairers: Sequence[Operator] = run.components["repair"]
    destroy = switch([_wired(each, f"m.destroyers[{i}]") for i, each in enumerate(destroyers)], 2)
    repair = switch([_repairer(each, i, run, copy) for i, each in enumerate(repairers)], 2)
    destroy_arms, repair_arms = len(destroyers), len(repairers)
    judge = _judge(run, copy)
    penalties = run.problem._penalties
    follows = penalties is not None
    follow: Routine = penalties.follow if penalties else no_cache
    refresh = (run.problem.refresh if penalties else None) or no_cache
    selector = run.components["selector"][0]
    choose, learn = selector.choose, selector.learn or learn_nothing

    def rebuild(
        workshop: Workshop, moves: int, period: int, until: int, fewest: int, most: int
    ) -> None:
        m = borrow(workshop)
        reals, integers = m.reals[0], m.integers[0]
        iteration = int(integers["iteration"])
        end, sampling = iteration + moves, integers["sampling"]
        if follows and integers["stale"]:
            refresh(m.data, m.current)
            integers["stale"] = 0
        while iteration < end and not integers["fault"]:
            first, second = int(integers["destroyer"]), int(integers["repairer"])
            if first == at.BETWEEN_ROUNDS:
                first = min(max(choose(m.selectors[0], destroy_arms, m.rng), 0), destroy_arms - 1)
                second = min(max(choose(m.selectors[1], repair_arms, m.rng), 0), repair_arms - 1)
                copy(m.state, m.current)
                count = fewest + random_index(m.rng, most - fewest + 1)
                removed = destroy(first, m, count)
                integers["destroyer"], integers["repairer"] = first, second
                integers["left"], integers["began_at"] = removed, iteration
                integers["idle"] = 0 if removed > 0 else integers["idle"] + 1
            elif integers["left"] > 0:
                integers["iteration"] = iteration
                iteration += repair(second, m, end - iteration)
            else:
                iteration += first != at.FIRST_STATE
                before = reals["cost"]
                outcome = judge(m, iteration)
                integers["destroyer"] = at.BETWEEN_ROUNDS
                if first == at.FIRST_STATE:
                    break
                integers["rounds"] += 1
                m.counts[first * OUTCOMES + outcome] += 1
                m.counts[(destroy_arms + second) * OUTCOMES + outcome] += 1
                gain = reward(outcome, reals["cost"] != before)
                effort = float(iteration - integers["began_at"])
                learn(m.selectors[0], first, gain, effort)
                learn(m.selectors[1], second, gain, effort)
                is_done = reals["best"] <= reals["goal"] or integers["idle"] >= MOST_IDLE
                integers["iteration"] = iteration
                if period and is_due(integers, period):
                    follow(m.data, m.current)  # the weights will go by this state
                    break
                if is_done or iteration >= until or integers["sampling"] != sampling:
                    break
        integers["iteration"] = iteration

    return _marked_like(rebuild, destroy, repair, judge, choose, selector.learn or choose)
