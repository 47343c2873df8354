"""Beam search along time, as wide at each block as its share of the budget allows."""

import math
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.ship_blocks._best_fit import POINT, URGENT
from tempra_plugins.ship_blocks._nodes import (
    COUNTS,
    DIALS,
    PLACES_PER_ROW,
    STEP,
    WAITING_ROWS,
    Beam,
    waiting_list,
)
from tempra_plugins.ship_blocks._plans import SPOT, Rank, ranked
from tempra_plugins.ship_blocks._rollouts import BEGIN, LONGEST_ROLLOUT, expand
from tempra_plugins.ship_blocks._space import empty_floors
from tempra_plugins.ship_blocks._urgency import Style, urgency
from tempra_plugins.ship_blocks._yard import NEVER, TURNED, Yard, as_tardiness, as_time, floor_area

_MOST_BYTES = 96 * 2**20
_WIDEST = 2048
_MOST_BRANCHES = 32
_LONGEST_SKIP = 256
# Blocks times parents in one call of the kernel, which cannot be interrupted.
_CHUNK = 600
# Blocks times the branches of one parent, for the same reason.
_MOST_WORK = 100_000
_OPEN_BUDGET = 100_000
_OVERRUN = 2.0
_LOOKAHEAD_WITH_DUES = 0.6
_USUAL_FILLING = 0.88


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


def _areas(yard: Yard) -> Any:
    return np.maximum(yard.blocks["length"].astype(float) * yard.blocks["width"], 1.0)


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
            share=yard.blocks["solid"] * _areas(yard) / (_USUAL_FILLING * floor_area(yard)),
            queue=np.arange(count),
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
        self._abreast = abreast.sum()
        self._children = np.zeros(self._widest * _MOST_BRANCHES, STEP)
        self._values = np.zeros(len(self._children))
        examples = (self._beam, self._children, 0, 0, 0, self._children, self._values)
        self._expand = toolkit.compiled(expand, *examples)

    def build(
        self, yard: Yard, target: int, end: float, style: Style | None = None, example: Any = None
    ) -> Any:
        """A plan that aims at a makespan, by the time progress reaches `end`; None if cut short.

        With a `style` it heeds the due dates, and expects the blocks in the order of an example.
        """
        run, beam = self._run, self._blank(yard, style)
        if style:
            beam.queue[:] = np.argsort(example["start"], kind="stable")
        lookahead = run.params["lookahead"] * (_LOOKAHEAD_WITH_DUES if style else 1)
        window = math.ceil(lookahead * beam.typical_stay)
        rollout = min(lookahead * self._abreast, LONGEST_ROLLOUT)
        dials, usual = beam.dials[0], run.params["branches"]
        steps, now = np.array([(self._widest, 0, 0, BEGIN)], STEP), 0
        most = min(_MOST_BRANCHES, max(usual, _MOST_WORK // self._levels))
        levels, first_node, spent, rollouts = self._levels, 0, 0.0, 0.0
        while len(steps) and run.running():
            began = progress(run)
            # Rollouts get shorter near the end, and with them the levels cheaper.
            share = max(end - began, 0.0) / max(levels - min(levels, rollout) / 2, 1)
            allowed = share * rollouts / spent if spent else usual * (share > 0)
            parents = steps[: max(1, min(int(allowed / usual), self._widest))]
            branches = int(min(max(allowed / len(parents), usual), most)) if share else 1
            skip = int(min(usual / max(allowed, 1e-9), _LONGEST_SKIP) - 1) if allowed < usual else 0

            dials["target"] = (
                target if style else min(target, max(dials["best"] - 1, run.data.bound))
            )
            horizon = now + window * (1 + int(skip / rollout))
            dials["horizon"] = horizon if horizon < dials["target"] else NEVER
            filled = self._expand_level(parents, first_node, skip, branches)
            # Equal values nearly always mean the same plan, reached in another order.
            steps = self._children[np.unique(-self._values[:filled], return_index=True)[1]]
            now = int(beam.counts[steps[0]["node"]]["now"]) if filled else 0
            levels, first_node = levels - 1 - skip, self._widest - first_node
            spent, rollouts = 0.8 * spent + max(progress(run) - began, 0), 0.8 * rollouts + filled
            if dials["best"] < NEVER and self._is_good_enough(yard, style):
                break
        return beam.best_plan.copy() if dials["best"] < NEVER else None

    def _is_good_enough(self, yard: Yard, style: Style | None) -> bool:
        run, dials = self._run, self._beam.dials[0]
        tardiness = as_tardiness(yard, float(dials["best_penalties"]))
        rank = ranked(yard, as_time(yard, int(dials["best"])), tardiness)
        least = run.data.least if style else Rank(run.data.least.objective, math.inf)
        return rank.objective <= run.goal or rank <= least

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

    def _blank(self, yard: Yard, style: Style | None) -> Beam:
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
        beam.dials[0]["best_penalties"] = math.inf
        self._describe_blocks(yard, style)
        self._set_dials(yard, style)
        return beam

    def _set_dials(self, yard: Yard, style: Style | None) -> None:
        beam, dials = self._beam, self._beam.dials[0]
        dials["urgency"], dials["calm"] = URGENT, 2 * beam.typical_stay // 3 + 1
        dials["overrun"], dials["per_penalty"] = _OVERRUN, 0.0
        if style:
            dials["urgency"], dials["calm"] = (
                style.urgency * POINT,
                style.calm * beam.typical_stay + 1,
            )
            weights, full_yard = yard.dues["weight"], beam.worth.sum() / beam.share.sum()
            usual_penalty = weights[weights > 0].mean() * yard.tick
            dials["overrun"] = style.overrun
            dials["per_penalty"] = full_yard / (style.packing * usual_penalty)

    def _describe_blocks(self, yard: Yard, style: Style | None) -> None:
        blocks, columns = yard.blocks, waiting_list(self._beam.columns)
        may_turn = (yard.fits & TURNED).any(axis=1)
        columns.block[:] = np.arange(len(may_turn))
        columns.along[:], columns.across[:] = blocks["length"], blocks["width"]
        columns.stay[:] = blocks["duration"]
        columns.turned_along[:] = np.where(may_turn, blocks["width"], NEVER)
        columns.span[:] = blocks["duration"] + blocks["tail"]
        columns.latest[:], weights = urgency(yard) if style else (NEVER, yard.dues["weight"])
        for word, first in enumerate(range(0, len(yard.places), PLACES_PER_ROW)):
            allowed = yard.fits[:, first : first + PLACES_PER_ROW] > 0
            columns.places[word] = allowed @ (1 << np.arange(allowed.shape[1]))

        # Noise makes each pass differ. Blocks that are alike share it, and so still tie.
        sizes = columns.along, columns.across, columns.turned_along, columns.stay, columns.span
        traits = np.vstack([*sizes, columns.places])
        if style:
            traits = np.vstack([traits, columns.latest, weights.astype(np.int64)])
        mixed = self._run.rng.integers(NEVER, size=len(traits)) @ traits
        kinds = np.unique(mixed, return_inverse=True)[1]
        noise = self._run.rng.random(len(kinds))[kinds]
        area, span = _areas(yard), np.maximum(columns.span, 1.0)
        freedom = np.count_nonzero(yard.fits, axis=1)
        merit = 0.7 * np.log(area * span)
        if style:
            time = span if style.overrun else np.maximum(columns.stay, 1)
            merit = style.area * np.log(area) + style.duration * np.log(time)
            merit += style.weight * np.log(np.maximum(weights, weights[weights > 0].min() / 2))
        priority = merit - 0.3 * np.log(freedom) + 0.05 * noise
        # The offset keeps scores above 0, and the clip within 63 bits.
        columns.priority[:] = (np.maximum(priority - priority.max(), -40) + 50) * POINT
        self._beam.worth[:] = blocks["solid"] * area * (area * span) ** 0.1 * (1 + 1e-6 * noise)
