"""A folder's runs, laid out by problem, instance, algorithm and seed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra_tuning._compare.plan import run_seeds
from tempra_tuning._references import Reference, gaps_of, goals_of, references
from tempra_tuning._runs.goals import Goals
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._statistics.ranks import Floats


@dataclass(frozen=True)
class Block:
    """An instance, with each algorithm's runs on the seeds that all of them have finished."""

    name: str
    reference: Reference | None
    runs: Mapping[str, list[Record]]
    all_gaps: Mapping[str, Floats]  # by objective and seed; NaN for a run with no solution

    @property
    def gaps(self) -> dict[str, Floats]:
        """Those of the first objective, or of the fronts."""
        return {label: own[0] for label, own in self.all_gaps.items()}

    def stacked(self, labels: Sequence[str]) -> Floats:
        """The gaps by objective, algorithm and seed."""
        return np.stack([self.all_gaps[label] for label in labels], axis=1)


@dataclass(frozen=True)
class Grid:
    """One problem. `misfits` gives the reason for each algorithm that does not apply."""

    name: str
    plan: Mapping[str, Any]
    labels: list[str]
    misfits: Mapping[str, str]
    references: Mapping[str, Reference]
    blocks: list[Block]
    missing: int
    goals: Goals | None = None

    @property
    def has_fronts(self) -> bool:
        """Then no trace shows how a run's gap fell."""
        return bool(self.goals and self.goals.is_front)


def lay_out(plan: Mapping[str, Any], runs: Mapping[Key, Record]) -> list[Grid]:
    """A grid for each problem."""
    by_problem: dict[str, list[tuple[Key, Record]]] = {}
    for key, record in runs.items():
        by_problem.setdefault(key.problem, []).append((key, record))
    grids = []
    for name, problem in plan["problems"].items():
        found = references(by_problem.get(name, ()), problem["instances"], problem["maximize"])
        misfits = {k: v["misfit"] for k, v in problem["algorithms"].items() if "misfit" in v}
        labels = [label for label in problem["algorithms"] if label not in misfits]
        blocks, missing = [], 0
        for instance, details in problem["instances"].items():
            rows = [
                [runs.get(Key(name, instance, label, seed)) for label in labels]
                for seed in run_seeds(plan, instance)
            ]
            missing += sum(row.count(None) for row in rows)
            if labels and (whole := [row for row in rows if None not in row]):
                columns: Any = dict(zip(labels, map(list, zip(*whole, strict=True)), strict=True))
                reference = found.get(instance)
                gaps = {label: gaps_of(column, reference) for label, column in columns.items()}
                blocks.append(Block(details["name"], reference, columns, gaps))
        # Under a total time, the runs that it did not allow are not missed.
        missing *= not plan.get("is_time_up")
        goals = goals_of(record for _, record in by_problem.get(name, ()))
        grids.append(Grid(name, problem, labels, misfits, found, blocks, missing, goals))
    return grids


def _of_several(record: Record, reference: Reference | None, goals: Goals) -> dict[str, Any]:
    """A row's further columns."""
    if not goals.is_front:
        names = (f"objective_{name.removeprefix('objective_')}" for name in goals.names)
        return dict(zip(names, record.objectives or [None] * len(goals.names), strict=True))
    if record.front is None or reference is None or reference.box is None:
        return {"points": 0, "hypervolume": None, "corner": None}
    return {
        "points": len(record.front),
        "hypervolume": reference.box.volume(record.front),
        "corner": (reference.box.corner * goals.signs).tolist(),
    }


def run_rows(
    plan: Mapping[str, Any], runs: Mapping[Key, Record], grids: list[Grid]
) -> Iterator[dict[str, Any]]:
    """A row for each finished run, in the plan's order whatever order they ended in."""
    for grid in grids:
        for instance, details in grid.plan["instances"].items():
            reference, seeds = grid.references.get(instance), run_seeds(plan, instance)
            for label in grid.labels:
                for repeat, seed in enumerate(seeds, 1):
                    if record := runs.get(Key(grid.name, instance, label, seed)):
                        is_solved = reference and record.objective is not None
                        yield {
                            "problem": grid.name,
                            "instance": details["name"],
                            "algorithm": label,
                            "seed": seed,
                            "objective": record.objective,
                            "seconds": record.seconds,
                            "status": record.status,
                            "gap": float(gaps_of([record], reference)[0, 0]) if is_solved else None,
                            "reference": reference and reference.value,
                            "reference_kind": reference and reference.kind,
                            "repeat": repeat,
                            "iterations": record.iterations,
                            "bound": record.bound,
                            "stop_reason": record.stop_reason,
                            "message": record.message,
                        } | (_of_several(record, reference, grid.goals) if grid.goals else {})
