"""Beam search from both ends of the sequence, ever wider; then annealing with what is left.

A pass that never has to drop a node has searched the whole tree, and so proves its result.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.flow_shop import _tree
from tempra_plugins.flow_shop._starts import neh, offer_order

_GROWTH = 4
_LAYER_BYTES = 64 * 2**20
# Nodes x open jobs x machines between two looks at the clock.
_COMPILED_CHUNK, _PLAIN_CHUNK = 2**20, 2**13


class _Pass:
    """One descent through the tree. Its result depends only on the width and the best makespan."""

    def __init__(self, run: tempra.Run, width: int) -> None:
        self.run, self.width, self.times = run, width, run.data.times
        self.nodes, self.spare = (_tree.roots(self.times, width) for _ in range(2))
        self.work = _tree.work_space(self.times)
        self.batch = max(1, _COMPILED_CHUNK // self.times.size)
        room = 2 * width + min(width, self.batch) * len(self.times)
        self.children = _tree.Children(np.zeros(room), np.zeros(room, np.int64))
        self.branch = toolkit.compiled(_tree.branch, self._to_branch(), (0, 0), 0, 0, (0.0,) * 3)
        self.grow = toolkit.compiled(_tree.grow, self._to_grow(), (0, 0), 0)
        self.chunk = max(1, (_COMPILED_CHUNK if run.compile else _PLAIN_CHUNK) // self.times.size)
        self.dropped = 0
        self.next_look = 0.0

    def _to_branch(self) -> Any:
        return self.times, self.nodes, self.children, self.work

    def _to_grow(self) -> Any:
        return self.times, self.nodes, self.children.codes, self.spare

    def _spans(self, begin: int, end: int) -> Iterator[tuple[int, int]]:
        """Short stretches of nodes, until the run stops."""
        run = self.run
        for first in range(begin, end, self.chunk):
            if run.seconds >= self.next_look:
                if not run.running():
                    return
                self.next_look = run.seconds + 0.005
            yield first, min(first + self.chunk, end)

    def descend(self) -> None:
        run, count, expanded = self.run, 1, 0
        for depth in range(len(self.times)):
            expanded += count
            count = self._choose_children(depth, count)
            for span in self._spans(0, count):
                self.grow(self._to_grow(), span, depth)
            if run.stop_reason:
                return  # uncounted: a resumed run makes this pass again
            self.nodes, self.spare = self.spare, self.nodes
        run.iterations += expanded
        if count:
            # At full depth the guide rises with the makespan.
            offer_order(run, self.nodes.orders[self.children.guides[:count].argmin()].astype(int))
        if not self.dropped and run.objective is not None:
            run.prove(run.objective)

    def _choose_children(self, depth: int, count: int) -> int:
        best, cutoff, filled = float(self.run.objective or 0), math.inf, 0
        guides, codes = self.children
        for begin in range(0, count, self.batch):
            end = min(begin + self.batch, count)
            limits = best, cutoff, float(self.run.params["idle_weight"])
            for span in self._spans(begin, end):
                filled, dropped = self.branch(self._to_branch(), span, depth, filled, limits)
                self.dropped += dropped
            if filled > (self.width if end == count else 2 * self.width):
                kept = np.argpartition(guides[:filled], self.width - 1)[: self.width]
                self.dropped += filled - self.width
                filled, cutoff = self.width, float(guides[kept[-1]])
                guides[:filled], codes[:filled] = guides[kept], codes[kept]
        return filled


def _next_width(run: tempra.Run, last: int, seconds: float) -> int:
    """Wider than the last pass, which took `seconds`; as wide as can be if no other will follow."""
    n, m = run.data.times.shape
    share, budget = run.params["beam_share"], run.budget
    affordable = float(_LAYER_BYTES // _tree.node_bytes(n, m))
    if budget.iterations is not None:
        affordable = min(affordable, (share * budget.iterations - run.iterations) / n)
    if budget.time is not None and last:
        affordable = min(affordable, last * (share * budget.time - run.seconds) / seconds)
    wanted = max(1, _GROWTH * last)
    return int(affordable if last and affordable < 3 * wanted else min(wanted, affordable))


def _search(run: tempra.Run) -> None:
    memory: dict[str, Any] = {"width": 0, "seconds": 0.0, "annealing_from": None}
    run.keep("beam", memory)
    if not memory.get("has_start"):
        offer_order(run, neh(run))
        memory["has_start"] = not run.halted  # a resumed run makes a start that was cut short again
    if "bound" in memory:
        run.prove(memory["bound"])
    while memory["annealing_from"] is None and run.running():
        width = _next_width(run, memory["width"], memory["seconds"])
        if width <= memory["width"]:
            memory["annealing_from"] = min(run.progress, run.params["beam_share"])
            break
        beam, began = _Pass(run, width), run.seconds
        beam.descend()
        del beam  # before a wider one takes its memory
        if not run.stop_reason:
            memory.update(width=width, seconds=run.seconds - began)
        if run.bound is not None:
            memory["bound"] = run.bound
    run.statistics["beam_width"] = memory["width"]
    if run.stop_reason is None:
        assert run.problem.representation is not None
        best = run.problem.representation.read(run.instance, run.data, run.solution())
        toolkit.Engine(run, best).anneal(memory["annealing_from"])


BEAM = tempra.Algorithm(
    "beam",
    _search,
    help="NEH, beam search from both ends at growing widths, then annealing.",
    parameters=[
        tempra.Parameter(
            "beam_share",
            0.7,
            "The most of the budget that the beam may use.",
            low=0,
            high=0.95,
            tune=(0.1, 0.95),
        ),
        tempra.Parameter(
            "idle_weight",
            75.0,
            "How much idle time counts against a node, beside its bound.",
            low=0,
            high=1e6,
            tune=(10, 300),
            log=True,
        ),
    ],
    uses=dict.fromkeys(("neighbourhood", "selector", "acceptance", "cooling")),
    defaults={"heat": 2.0, "chill": 10.0},
)
