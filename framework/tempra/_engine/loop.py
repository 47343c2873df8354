"""The trajectory loop: the hot path. The same code runs compiled and interpreted."""

import math
from collections.abc import Sequence
from typing import Any

from tempra._compiler.primitives import borrow
from tempra._compiler.wiring import Routine, switch
from tempra._contracts.components import Selector
from tempra._contracts.moments import Now
from tempra._contracts.problem import Problem
from tempra._engine import machine as at
from tempra._engine.drift import MOST_DRIFT, STEEPEST_FALL
from tempra._engine.machine import (
    ACCEPTED,
    IMPROVED,
    MOST_IDLE,
    NEW_BEST,
    NO_MOVE,
    NOT_A_NUMBER,
    OUTCOMES,
    REJECTED,
    SAME_COST,
    Machine,
)
from tempra._engine.moves import minimised, no_cache

INFINITY = math.inf
_SURELY_EXACT = 2.0**40  # a sum below this is hardly ever whole by rounding


def learn_nothing(params: Any, arm: int, reward: float, effort: float) -> None:
    """The `learn` of a selector that has none."""


def reward(outcome: int, changed: bool) -> float:
    """What a selector hears of an outcome."""
    if outcome == NEW_BEST:
        return 1.0
    if outcome == IMPROVED:
        return 0.5
    return 0.1 if outcome == ACCEPTED and changed else 0.0


def _by_cost(data: Any, is_cheapest: bool) -> bool:
    return is_cheapest


def nearest_to_feasible(problem: Problem) -> Routine:
    """`is_nearest(data, is_cheapest)`: whether to keep this state, while none is feasible."""
    return problem._penalties.is_least_broken if problem._penalties else _by_cost


def compose(
    problem: Problem,
    attempts: Sequence[Routine],
    temperature: Routine,
    selector: Selector,
    copy: Routine,
    *,
    sums_deltas: bool,
) -> Routine:
    """`walk(m, moves)`: make up to `moves` moves. How it is sliced does not change its course."""
    assert problem.objective is not None
    evaluate = minimised(problem.guide or problem.objective, problem.maximize)
    score = minimised(problem.objective, problem.maximize)
    guided = problem.guide is not None
    refresh = problem.refresh or no_cache
    arms = len(attempts)
    attempt = switch(attempts, 3) if arms > 1 else attempts[0]
    choose: Routine = selector.choose
    learns = arms > 1 and selector.learn is not None
    learn = selector.learn or learn_nothing
    is_nearest = nearest_to_feasible(problem)

    def walk(machine: Machine, moves: int) -> None:
        m = borrow(machine)
        reals, integers, counts = m.reals[0], m.integers[0], m.counts
        cost, lowest, best = float(reals["cost"]), float(reals["lowest"]), float(reals["best"])
        heat, progress = float(reals["temperature"]), float(reals["progress"])
        peak, goal = float(reals["peak"]), float(reals["goal"])
        iteration, next_cooling = int(integers["iteration"]), int(integers["next_cooling"])
        idle, forced = int(integers["idle"]), int(integers["forced"])
        # Read once: uncompiled, a record's field costs as much as a call.
        origin, rate, held = float(reals["origin"]), float(reals["rate"]), float(reals["held"])
        anchor, first = int(integers["anchor"]), int(integers["first"])
        stride = int(integers["stride"])
        sampling = bool(integers["sampling"])
        end = last = iteration + moves
        stall, to_take = int(integers["stall"]), int(integers["to_take"])
        may_end_early = stall > 0 or to_take > 0
        if stall:
            end = min(last, int(integers["gained_at"]) + stall)
        pending = int(integers["pending"])
        integers["pending"] = at.NOTHING
        arm, before = -1, cost
        outcome = ACCEPTED if pending != at.NOTHING else REJECTED
        now = Now(cost, lowest, heat, progress)

        # Each pass first books the move before it, so that a new state is booked in one place.
        while True:
            if outcome >= ACCEPTED:
                is_unknown = pending != at.NOTHING or cost == INFINITY
                # A penalty that has left the sum has taken the last digits with it.
                if is_unknown or (
                    sums_deltas
                    and abs(cost) * STEEPEST_FALL < peak
                    and (peak > _SURELY_EXACT or peak % 1.0 != 0.0 or cost % 1.0 != 0.0)
                ):
                    refresh(m.data, m.state)
                    fresh = evaluate(m.data, m.state)
                    if pending == at.MEASURE:
                        reals["fresh"] = fresh
                        return
                    # A greater difference is a wrong delta, and stays for the audit to find.
                    if is_unknown or abs(fresh - cost) <= MOST_DRIFT * peak:
                        cost = fresh
                    pending, peak = at.NOTHING, 0.0
                value = score(m.data, m.state) if guided else cost
                if value != value or cost != cost:
                    integers["fault"] = 1 + max(arm, 0)
                    break
                if may_end_early:
                    if to_take:
                        integers["to_take"] = to_take = to_take - 1
                        end = end if to_take else iteration
                    elif before - cost > SAME_COST * abs(cost):
                        integers["gained_at"] = iteration
                        end = min(last, iteration + stall)
                if value < best or (best == INFINITY and is_nearest(m.data, cost < lowest)):
                    # Whatever cuts the slice short, what is stored belongs together.
                    reals["best"] = INFINITY
                    copy(m.best, m.state)
                    reals["best"] = best = value
                    integers["improved_at"] = iteration
                    outcome = NEW_BEST
                    if best <= goal:
                        end = iteration
                if cost < lowest:
                    lowest = cost
                if peak < abs(cost) < INFINITY:
                    peak = abs(cost)
                now = Now(cost, lowest, heat, progress)
            if arm >= 0:
                counts[arm * OUTCOMES + outcome] += 1
                if learns:
                    learn(m.selector, arm, reward(outcome, cost != before), 1.0)
            if iteration >= end:
                break

            if iteration >= next_cooling:
                progress = min(1.0, max(0.0, origin + (iteration - anchor) * rate))
                heat = held
                if heat < 0.0:
                    heat = float(temperature(m.cooling, progress, iteration - first))
                next_cooling = iteration + stride
                now = Now(cost, lowest, heat, progress)

            arm = 0
            if arms > 1:
                arm = forced if forced >= 0 else choose(m.selector, arms, m.rng)
                arm = arm if 0 <= arm < arms else 0
            before = cost
            outcome, after = attempt(arm, m, now, sampling)
            iteration += 1
            if outcome > NO_MOVE:
                idle = 0
                if sampling and after != cost and max(cost, after) < INFINITY:
                    m.samples[integers["sampled"] % len(m.samples)] = after - cost
                    integers["sampled"] += 1
                if outcome >= ACCEPTED:
                    cost = after
            elif outcome == NOT_A_NUMBER:
                integers["fault"] = 1 + arm
                break
            elif forced < 0:
                idle += 1
                if idle >= MOST_IDLE:
                    end = iteration

        reals["cost"], reals["lowest"] = cost, lowest
        reals["temperature"], reals["progress"], reals["peak"] = heat, progress, peak
        integers["iteration"], integers["next_cooling"] = iteration, next_cooling
        integers["idle"] = idle

    return walk
