"""Repair of a permutation by cheapest insertion, priced by the problem itself.

An objective takes only whole permutations, so the items that are out wait at the end, and each
position is priced as an `insert` move from there. The scan can stop and go on at any position.
"""

import dataclasses
import math
from typing import Any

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


def _mender(problem: Problem, copy: Routine) -> Routine:
    # Deltas under the name of a problem's own `insert` price moves of another form.
    has_own = any((c.kind, c.name) == (INSERT.kind, INSERT.name) for c in problem.components)
    plain = dataclasses.replace(problem, deltas={})
    moves = join(plain if has_own else problem, INSERT, 0, copy)
    price, price_in_full = moves.price, join(plain, INSERT, 0, copy).price
    incremental = moves.incremental
    refresh = (problem.refresh if incremental else None) or no_cache
    assert problem.objective is not None
    evaluate = minimised(problem.guide or problem.objective, problem.maximize)

    def mend(workshop: Workshop, blink: float, most: int) -> int:
        m = borrow(workshop)
        reals, integers = m.reals[0], m.integers[0]
        source = len(m.state) - int(integers["left"])
        priced = 0
        if integers["cursor"] < 0:
            reals["base_cost"] = reals["placed_cost"] = evaluate(m.data, m.state)
            integers["cursor"], integers["place"], integers["ties"] = 0, source, 1
            integers["stale"] = priced = 1
        if integers["stale"]:
            refresh(m.data, m.state)
            integers["stale"] = 0
        base, least = float(reals["base_cost"]), float(reals["placed_cost"])
        target = int(integers["cursor"])
        while target < source and priced < most:
            if blink == 0.0 or m.rng.random() >= blink:
                priced += 1
                if incremental and base < INFINITY:
                    cost = price(m, base, (source, target), max(0.0, least - base))
                else:
                    cost = price_in_full(m, base, (source, target), INFINITY)
                if cost < least:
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

    can_compile = all(map(is_kernel, (*moves.hooks, evaluate)))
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
