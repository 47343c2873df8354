"""Repair of a permutation by cheapest insertion, priced by the problem itself.

An objective takes only whole permutations, so the items that are out wait at the end, and each
position is priced as an `insert` move from there. The scan can stop and go on at any position.
"""

import dataclasses
import math
from typing import Any, NamedTuple

from tempra._compiler.marks import is_kernel, kernel
from tempra._compiler.primitives import borrow
from tempra._compiler.wiring import Routine
from tempra._contracts.components import Operator
from tempra._contracts.parameters import Parameter
from tempra._contracts.problem import Problem
from tempra._engine.moves import join, minimised, no_cache
from tempra._stock.neighbourhoods.insert import INSERT, shift
from tempra._stock.operators.workshop import Workshop

INFINITY = math.inf


class StepwiseRepair(Operator):
    """Its `function(problem, copy)` gives `mend(m, params, most)`, to price `most` moves."""


@kernel
def _old_place(current: Any, state: Any, source: int) -> int:
    """The position after the nearest item that preceded `state[source]` and is not out."""
    before = 0
    while current[before] != state[source]:
        before += 1
    for neighbour in range(before - 1, -1, -1):
        for position in range(source):
            if state[position] == current[neighbour]:
                return position + 1
    return 0


class Pricing(NamedTuple):
    """A problem's routines as the stock repairs use them.

    `price(m, base, source, target, least)` gives the cost after an `insert` move. `keep(m, cost,
    source, target)` keeps that order if it is the best so far, which the round may yet spoil.
    """

    price: Routine
    keep: Routine
    evaluate: Routine
    refresh: Routine
    can_compile: bool


def pricing_of(problem: Problem, copy: Routine) -> Pricing:
    """By the problem's delta for `insert`, if it has one."""
    # Deltas under the name of a problem's own `insert` price moves of another form.
    has_own = any((c.kind, c.name) == (INSERT.kind, INSERT.name) for c in problem.components)
    plain = dataclasses.replace(problem, deltas={})
    moves = join(plain if has_own else problem, INSERT, 0, copy)
    price_quickly, price_in_full = moves.price, join(plain, INSERT, 0, copy).price
    incremental = moves.incremental
    refresh = (problem.refresh if incremental else None) or no_cache
    assert problem.objective is not None
    evaluate = minimised(problem.guide or problem.objective, problem.maximize)
    score = minimised(problem.objective, problem.maximize)
    guided, refresh_to_score = problem.guide is not None, problem.refresh or no_cache

    def keep(workshop: Workshop, cost: float, source: int, target: int) -> None:
        m = borrow(workshop)
        reals, integers = m.reals[0], m.integers[0]
        copy(m.trial, m.state)
        shift(m.data, m.trial, (source, target))
        if guided:
            refresh_to_score(m.data, m.trial)
        value = score(m.data, m.trial) if guided or incremental else cost
        if guided:
            refresh(m.data, m.state)
        if value < reals["best"]:
            copy(m.best, m.trial)
            reals["best"], integers["improved_at"] = value, integers["iteration"]

    can_compile = all(map(is_kernel, (*moves.hooks, evaluate, score, refresh_to_score)))
    keep_apart = kernel(inline=False)(keep) if can_compile else keep

    def keep_if_best(m: Workshop, cost: float, source: int, target: int) -> None:
        if cost < (m.reals[0]["lowest"] if guided else m.reals[0]["best"]):
            keep_apart(m, cost, source, target)

    def price(m: Workshop, base: float, source: int, target: int, least: float) -> float:
        if incremental and base < INFINITY:
            return price_quickly(m, base, (source, target), max(0.0, least - base))
        return price_in_full(m, base, (source, target), INFINITY)

    return Pricing(price, keep_if_best, evaluate, refresh, can_compile)


def _mender(problem: Problem, copy: Routine) -> Routine:
    price, keep, evaluate, refresh, can_compile = pricing_of(problem, copy)

    def mend(workshop: Workshop, blink: float, most: int) -> int:
        m = borrow(workshop)
        reals, integers = m.reals[0], m.integers[0]
        source = len(m.state) - int(integers["left"])
        priced, first = 0, int(integers["iteration"])
        if integers["cursor"] < 0:
            reals["base_cost"] = reals["placed_cost"] = evaluate(m.data, m.state)
            integers["cursor"], integers["place"], integers["ties"] = 0, source, 1
            integers["stale"] = priced = 1
            integers["iteration"] = first + 1
            keep(m, reals["base_cost"], source, source)
        if integers["stale"]:
            refresh(m.data, m.state)
            integers["stale"] = 0
        base, least = float(reals["base_cost"]), float(reals["placed_cost"])
        target = int(integers["cursor"])
        while target < source and priced < most:
            if blink == 0.0 or m.rng.random() >= blink:
                priced += 1
                cost = price(m, base, source, target, least)
                if cost < least:
                    integers["iteration"] = first + priced
                    keep(m, cost, source, target)
                    least, integers["place"], integers["ties"] = cost, target, 1
                elif cost == least:
                    integers["ties"] += 1
                    if m.rng.random() * integers["ties"] < 1.0:
                        integers["place"] = target
                elif cost != cost:
                    integers["fault"] = 1
            target += 1
        reals["placed_cost"], integers["cursor"] = least, target
        if target == source:
            place = int(integers["place"])
            if least == INFINITY and reals["cost"] < INFINITY:
                # The items still at the end may be what breaks the constraint.
                place = _old_place(m.current, m.state, source)
            shift(m.data, m.state, (source, place))
            integers["left"] -= 1
            integers["cursor"] = -1
        return priced

    return kernel(inline=False)(mend) if can_compile else mend


GREEDY_INSERTION = StepwiseRepair(
    "greedy-insertion",
    "repair",
    _mender,
    help="Put each item where the cost is least.",
    representations=("permutation",),
    setup=lambda params, run: 0.0,
)

BLINKING_INSERTION = StepwiseRepair(
    "blinking-insertion",
    "repair",
    _mender,
    help="Put each item at the best of some random positions.",
    parameters=[
        Parameter("blink", 0.3, "The share of positions skipped.", low=0, high=1, tune=(0.01, 0.9))
    ],
    representations=("permutation",),
    setup=lambda params, run: params.blink,
)
