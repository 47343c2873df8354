"""A folder's runs, laid out by problem, instance, algorithm and seed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra_tuning._compare.plan import run_seeds
from tempra_tuning._references import Reference, references
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._statistics.ranks import Floats


@dataclass(frozen=True)
class Block:
    """An instance, with each algorithm's runs on the seeds that all of them have finished."""

    name: str
    reference: Reference | None
    runs: Mapping[str, list[Record]]
    gaps: Mapping[str, Floats]  # NaN for a run with no solution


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
                gaps = {label: _gaps(column, reference) for label, column in columns.items()}
                blocks.append(Block(details["name"], reference, columns, gaps))
        # Under a total time, the runs that it did not allow are not missed.
        missing *= not plan.get("is_time_up")
        grids.append(Grid(name, problem, labels, misfits, found, blocks, missing))
    return grids


def _gaps(records: list[Record], reference: Reference | None) -> Floats:
    objectives = np.array(
        [math.nan if r.objective is None else r.objective for r in records], float
    )
    return reference.gap(objectives) if reference else objectives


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
                            "gap": float(reference.gap(record.objective))
                            if reference and is_solved
                            else None,
                            "reference": reference and reference.value,
                            "reference_kind": reference and reference.kind,
                            "repeat": repeat,
                            "iterations": record.iterations,
                            "bound": record.bound,
                            "stop_reason": record.stop_reason,
                            "message": record.message,
                        }
