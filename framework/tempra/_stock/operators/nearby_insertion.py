"""Repair of a permutation that prices only sensible orders, and only some of the positions.

Items that wait at the end distort every cost, and often break a constraint. So here they go back to
their old places first. The first must then leave its place, for the best other one within a reach
that is drawn on a log scale; each of the rest may follow suit.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tempra._base.records import cells
from tempra._compiler.marks import kernel
from tempra._compiler.primitives import borrow
from tempra._compiler.wiring import Routine
from tempra._contracts.problem import Problem
from tempra._stock.neighbourhoods.insert import shift
from tempra._stock.operators.insertion import StepwiseRepair, pricing_of
from tempra._stock.operators.workshop import Workshop

INFINITY = math.inf
_LEAST_REACH = 3


class _Queue(NamedTuple):
    """`count` is 0 between rounds. A scan moves the item at `source` as far as `last`."""

    items: Any
    marks: Any


def _setup(params: Any, run: Any) -> _Queue:
    # A generator of its own, as only the size is wanted.
    size = len(run.problem.representation.create(run.instance, run.data, np.random.default_rng(0)))
    return _Queue(np.zeros(size, np.int64), cells(np.int64, count=0, source=0, last=0))


def _mender(problem: Problem, copy: Routine) -> Routine:
    price, keep, _, refresh, can_compile = pricing_of(problem, copy)

    def take_up(m: Workshop, queue: _Queue) -> None:
        """Begin the scan for the next item."""
        reals, integers, marks = m.reals[0], m.integers[0], queue.marks[0]
        size, is_first = len(m.state), marks["count"] == 0
        if is_first:
            marks["count"] = integers["left"] = min(int(integers["left"]), size)
            for out in range(marks["count"]):
                queue.items[out] = m.state[size - 1 - out]
            copy(m.state, m.current)
            reals["base_cost"], integers["stale"] = reals["cost"], 1
        source, item = 0, queue.items[integers["left"] - 1]
        while m.state[source] != item:
            source += 1
        reach = int(_LEAST_REACH * (size / _LEAST_REACH) ** m.rng.random())
        integers["cursor"], marks["last"] = max(0, source - reach), min(size - 1, source + reach)
        marks["source"] = integers["place"] = source
        reals["placed_cost"], integers["ties"] = INFINITY if is_first else reals["base_cost"], 1

    def mend(workshop: Workshop, queue: _Queue, most: int) -> int:
        m = borrow(workshop)
        reals, integers, marks = m.reals[0], m.integers[0], queue.marks[0]
        if integers["cursor"] < 0:
            take_up(m, queue)
        if integers["stale"]:
            refresh(m.data, m.state)
            integers["stale"] = 0
        base, least = float(reals["base_cost"]), float(reals["placed_cost"])
        source, target, last = int(marks["source"]), int(integers["cursor"]), int(marks["last"])
        priced, first = 0, int(integers["iteration"])
        while target <= last and priced < most:
            if target != source:
                priced += 1
                cost = price(m, base, source, target, least)
                if cost < least:
                    integers["iteration"] = first + priced
                    keep(m, cost, source, target)
                    least, integers["place"], integers["ties"] = cost, target, 1
                elif cost == least and cost < INFINITY:
                    integers["ties"] += 1
                    if m.rng.random() * integers["ties"] < 1.0:
                        integers["place"] = target
                elif cost != cost:
                    integers["fault"] = 1
            target += 1
        reals["placed_cost"], integers["cursor"] = least, target
        if target > last:
            if integers["place"] != source:
                shift(m.data, m.state, (source, int(integers["place"])))
                reals["base_cost"], integers["stale"] = least, 1
            integers["left"] -= 1
            integers["cursor"] = -1
            if integers["left"] == 0:
                marks["count"] = 0
        return priced

    return kernel(inline=False)(mend) if can_compile else mend


NEARBY_INSERTION = StepwiseRepair(
    "nearby-insertion",
    "repair",
    _mender,
    help="Move each item from its old place to the best one near it.",
    representations=("permutation",),
    setup=_setup,
)
