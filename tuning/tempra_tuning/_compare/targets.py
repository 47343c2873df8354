"""Times to a target gap, and whether their means differ."""

import math
from dataclasses import dataclass

import numpy as np

from tempra_tuning._compare.grid import Block, Grid
from tempra_tuning._references import Reference
from tempra_tuning._runs.record import Record
from tempra_tuning._statistics.exponential import sample_size, select_largest, shuffled_critical
from tempra_tuning._statistics.ranks import Floats
from tempra_tuning._words import counted, listed

SHORTEST_TIME = 1e-6
_RATIO, _POWER = 2.0, 0.9


@dataclass(frozen=True)
class Timing:
    """`mean_seconds` is all time spent over the hits. `ratio` is to the geometric mean of all."""

    algorithm: str
    hits: int
    runs: int
    mean_seconds: float | None
    ratio: float | None


@dataclass(frozen=True)
class TargetTest:
    """`slowest` is the selected subset: the algorithms whose ratio reaches `critical`."""

    verdict: str
    timings: list[Timing]
    critical: float | None
    slowest: list[str]
    seeds_advised: int | None


def time_to_target(record: Record, reference: Reference | None, target_gap: float) -> float:
    """Infinite for a run that never got there."""
    if (
        reference is None
        or record.objective is None
        or reference.gap(record.objective) > target_gap
    ):
        return math.inf
    reached = record.trace[reference.gap(record.trace[:, 1]) <= target_gap, 0]
    # The trace holds the search's own values, which may be a rounding error above the checker's.
    last = record.trace[-1, 0] if len(record.trace) else record.seconds
    return max(float(reached[0] if len(reached) else last), SHORTEST_TIME)


def _exposure(block: Block, labels: list[str], target_gap: float) -> Floats:
    """Censored data by seed and algorithm: the time spent, whether the target was hit, and the
    time in units of the instance's mean (0 if it has no hit)."""
    runs = [block.runs[label] for label in labels]
    times = np.array([[time_to_target(r, block.reference, target_gap) for r in c] for c in runs]).T
    hits = np.isfinite(times)
    spent = np.where(hits, times, np.array([[r.seconds for r in column] for column in runs]).T)
    return np.array([spent, hits, spent * hits.sum() / (spent.sum() or 1.0)])


def examine_targets(grid: Grid, target_gap: float) -> TargetTest:
    """Each instance's times are divided by their mean, so that instances can be pooled."""
    if grid.has_fronts:
        return TargetTest("Fronts have no times to a target.", [], None, [], None)
    cells = [_exposure(block, grid.labels, target_gap) for block in grid.blocks]
    spent, hits, scaled = np.concatenate([np.empty((3, 0, len(grid.labels))), *cells], axis=1)
    totals = hits.sum(axis=0).astype(int)
    tested = np.flatnonzero(totals).tolist()
    runs = len(spent)

    ratios: dict[int, float] = {}
    critical, slowest, advised = None, [], None
    sentences = []
    if len(tested) > 1:
        means = (scaled.sum(axis=0)[tested] / totals[tested]).tolist()
        selection = select_largest(means, totals[tested].tolist())
        ratios = dict(zip(tested, selection.ratios, strict=True))
        # Search times often have a longer tail than exponential ones.
        critical = max(selection.critical, shuffled_critical(scaled[:, tested], hits[:, tested]))
        slowest = [grid.labels[index] for index in tested if ratios[index] >= critical]
        hits_a_seed = totals[tested].min() * len(grid.blocks) / runs
        advised = math.ceil(sample_size(len(tested), _RATIO, _POWER) / hits_a_seed)
        sentences = [
            f"Mean times differ; significantly slow: {listed(slowest)}."
            if slowest
            else "No mean time is significantly longer than the others.",
            f"To notice one of twice the geometric mean 9 times in 10, run "
            f"{counted(advised, 'seed')}.",
        ]
    if never := [label for label, total in zip(grid.labels, totals, strict=True) if not total]:
        sentences.append(f"Never within {target_gap:g} %: {listed(never)}.")
    timings = [
        Timing(label, n, runs, float(spent[:, i].sum() / n) if n else None, ratios.get(i))
        for i, (label, n) in enumerate(zip(grid.labels, totals.tolist(), strict=True))
    ]
    return TargetTest(" ".join(sentences), timings, critical, slowest, advised)
