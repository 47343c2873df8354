"""Beam search along time, as wide at each block as its share of the budget allows."""

import math
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._best_fit import POINT
from tempra_plugins.ship_blocks._nodes import (
    COUNTS,
    DIALS,
    PLACES_PER_ROW,
    STEP,
    WAITING_ROWS,
    Beam,
    waiting_list,
)
from tempra_plugins.ship_blocks._plans import SPOT
from tempra_plugins.ship_blocks._rollouts import BEGIN, LONGEST_ROLLOUT, expand
from tempra_plugins.ship_blocks._schema import MILLIONTHS
from tempra_plugins.ship_blocks._space import empty_floors
from tempra_plugins.ship_blocks._yard import NEVER, TURNED, Yard

_MOST_BYTES = 96 * 2**20
_WIDEST = 2048
_MOST_BRANCHES = 32
_LONGEST_SKIP = 256
# Blocks times parents in one call of the kernel, which cannot be interrupted.
_CHUNK = 600
# Blocks times the branches of one parent, for the same reason.
_MOST_WORK = 100_000
_OPEN_BUDGET = 100_000


def progress(run: tempra.Run) -> float:
    """As `run.progress`, but with no limit of time or iterations it does not start over."""
    if run.budget.time is None and run.budget.iterations is None:
        return run.iterations / (run.budget.patience or _OPEN_BUDGET)
    return run.progress


def iterations_left(run: tempra.Run) -> int:
    budget = run.budget
    ends = [NEVER if budget.iterations is None else budget.iterations]
    ends += [run.improved_at + budget.patience] if budget.patience else []
    return min(ends) - run.iterations


class BeamSearch:
    """For a yard with a solid block. An iteration is a rollout."""

    def __init__(self, run: tempra.Run) -> None:
        self._run, yard = run, run.data.yard
        solid = yard.blocks[yard.blocks["solid"] > 0]
        self._levels, count = len(solid), len(yard.blocks)
        areas = solid["length"].astype(float) * solid["width"]
        abreast = yard.places.astype(float).prod(axis=1) / areas.mean()
        capacity = min(run.data.floors.shape[2] - 1, 64 + 8 * int(min(abreast.max(), count)))
        self._floors = empty_floors(yard, capacity)
        rows = WAITING_ROWS + math.ceil(len(yard.places) / PLACES_PER_ROW)
        node_bytes = self._floors.nbytes + (SPOT.itemsize + 8 + 8 * rows) * count
        self._widest = max(1, min(_WIDEST, _MOST_BYTES // (2 * node_bytes)))
        # Two generations of nodes, and one for rollouts.
        nodes = 2 * self._widest + 1
        self._beam = Beam(
            yard,
            round(solid["duration"].astype(float).mean()),
            columns=np.zeros((rows, count), np.int64),
            worth=np.zeros(count),
            plans=np.zeros((nodes, count), SPOT),
            pending=np.zeros((nodes, count), np.int64),
            tables=np.zeros((nodes, rows, count), np.int64),
            floors=np.zeros((nodes, *self._floors.shape), np.int64),
            counts=np.zeros(nodes, COUNTS),
            dials=np.zeros(1, DIALS),
            scores=np.zeros((2, count), np.int64),
            scratch=run.data.scratch,
            best_plan=np.zeros(count, SPOT),
        )
        lookahead = run.params["lookahead"]
        self._window = math.ceil(lookahead * self._beam.typical_stay)
        self._rollout = min(lookahead * abreast.sum(), LONGEST_ROLLOUT)
        self._children = np.zeros(self._widest * _MOST_BRANCHES, STEP)
        self._values = np.zeros(len(self._children))
        examples = (self._beam, self._children, 0, 0, 0, self._children, self._values)
        self._expand = toolkit.compiled(expand, *examples)

    def build(self, yard: Yard, target: int, end: float) -> Any:
        """A plan that aims at a makespan, by the time progress reaches `end`; None if cut short."""
        run, beam = self._run, self._blank(yard)
        dials, usual = beam.dials[0], run.params["branches"]
        steps, now = np.array([(self._widest, 0, 0, BEGIN)], STEP), 0
        most = min(_MOST_BRANCHES, max(usual, _MOST_WORK // self._levels))
        levels, first_node, spent, rollouts = self._levels, 0, 0.0, 0.0
        while len(steps) and run.running():
            began = progress(run)
            # Rollouts get shorter near the end, and with them the levels cheaper.
            share = max(end - began, 0.0) / max(levels - min(levels, self._rollout) / 2, 1)
            allowed = share * rollouts / spent if spent else usual * (share > 0)
            parents = steps[: max(1, min(int(allowed / usual), self._widest))]
            branches = int(min(max(allowed / len(parents), usual), most)) if share else 1
            skip = int(min(usual / max(allowed, 1e-9), _LONGEST_SKIP) - 1) if allowed < usual else 0

            dials["target"] = min(target, max(dials["best"] - 1, run.data.bound))
            horizon = now + self._window * (1 + int(skip / self._rollout))
            dials["horizon"] = horizon if horizon < dials["target"] else NEVER
            filled = self._expand_level(parents, first_node, skip, branches)
            # Equal values nearly always mean the same plan, reached in another order.
            steps = self._children[np.unique(-self._values[:filled], return_index=True)[1]]
            now = int(beam.counts[steps[0]["node"]]["now"]) if filled else 0
            levels, first_node = levels - 1 - skip, self._widest - first_node
            spent, rollouts = 0.8 * spent + max(progress(run) - began, 0), 0.8 * rollouts + filled
            if dials["best"] <= self._good_enough(yard):
                break
        return beam.best_plan.copy() if dials["best"] < NEVER else None

    def _good_enough(self, yard: Yard) -> float:
        return self._run.goal * MILLIONTHS / yard.tick

    def _expand_level(self, parents: Any, first_node: int, skip: int, branches: int) -> int:
        run, filled = self._run, 0
        chunk = max(1, _CHUNK // self._levels)
        for first in range(0, len(parents), chunk):
            room = slice(filled, filled + min(iterations_left(run), len(self._children)))
            steps, into = parents[first : first + chunk], (self._children[room], self._values[room])
            found = self._expand(self._beam, steps, first_node + first, skip, branches, *into)
            filled, run.iterations = filled + found, run.iterations + found
            if run.halted or iterations_left(run) <= 0:
                break
        return filled

    def _blank(self, yard: Yard) -> Beam:
        """Set up for a pass, with the blank node where the second generation begins."""
        beam = self._beam = self._beam._replace(yard=yard)
        plan, blocks = beam.plans[self._widest], yard.blocks
        # The spots of blocks that are not solid stay as they are set here.
        plan[:], plan["place"] = 0, np.argmax(yard.fits > 0, axis=1)
        plan["turned"] = yard.fits[np.arange(len(yard.fits)), plan["place"]] == TURNED
        plan["start"] = blocks["head"]
        beam.pending[self._widest] = blocks["before_end"] - blocks["before"]
        beam.floors[self._widest], beam.counts[self._widest] = self._floors, 0
        beam.counts[self._widest]["to_come"], beam.dials[0]["best"] = self._levels, NEVER
        self._describe_blocks(yard)
        return beam

    def _describe_blocks(self, yard: Yard) -> None:
        blocks, columns = yard.blocks, waiting_list(self._beam.columns)
        may_turn = (yard.fits & TURNED).any(axis=1)
        columns.block[:] = np.arange(len(may_turn))
        columns.along[:], columns.across[:] = blocks["length"], blocks["width"]
        columns.stay[:] = blocks["duration"]
        columns.turned_along[:] = np.where(may_turn, blocks["width"], NEVER)
        columns.span[:] = blocks["duration"] + blocks["tail"]
        for word, first in enumerate(range(0, len(yard.places), PLACES_PER_ROW)):
            allowed = yard.fits[:, first : first + PLACES_PER_ROW] > 0
            columns.places[word] = allowed @ (1 << np.arange(allowed.shape[1]))

        # Noise makes each pass differ. Blocks that are alike share it, and so still tie.
        sizes = columns.along, columns.across, columns.turned_along, columns.stay, columns.span
        traits = np.vstack([*sizes, columns.places])
        mixed = self._run.rng.integers(NEVER, size=len(traits)) @ traits
        kinds = np.unique(mixed, return_inverse=True)[1]
        noise = self._run.rng.random(len(kinds))[kinds]
        area = np.maximum(blocks["length"].astype(float) * blocks["width"], 1.0)
        span = np.maximum(columns.span, 1.0)
        freedom = np.count_nonzero(yard.fits, axis=1)
        priority = 0.7 * np.log(area * span) - 0.3 * np.log(freedom) + 0.05 * noise
        # The offset keeps scores above 0, and the clip within 63 bits.
        columns.priority[:] = (np.maximum(priority - priority.max(), -40) + 50) * POINT
        self._beam.worth[:] = blocks["solid"] * area * (area * span) ** 0.1 * (1 + 1e-6 * noise)
