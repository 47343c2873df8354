"""The instances and seeds that every trial meets, and the score of a run on one."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from tempra_tuning._runs.record import Key, Record, derive_seed

FAILED = 10_000.0
Case = tuple[str, int]  # an instance's key, and a seed


def training_cases(plan: Mapping[str, Any]) -> list[Case]:
    """In the order that numbers the steps of the study's trials."""
    return [(key, s) for key in plan["train"] for s in _seeds(plan, key, 0, plan["seeds"])]


def held_out_cases(plan: Mapping[str, Any]) -> list[Case]:
    """Their seeds follow those of training, so none was used before."""
    counts = plan["seeds"], plan["test_seeds"]
    return [(key, seed) for key in plan["test"] for seed in _seeds(plan, key, *counts)]


def _seeds(plan: Mapping[str, Any], instance: str, skipped: int, count: int) -> range:
    first = derive_seed(plan["seed"], instance) + skipped
    return range(first, first + count)


def run_key(plan: Mapping[str, Any], values: Mapping[str, Any], case: Case) -> Key:
    """Trials with equal values share their runs."""
    label = ":".join([plan["algorithm"], *(f"{name}={values[name]}" for name in sorted(values))])
    return Key(plan["problem"], case[0], label, case[1])


class Scorer:
    """Scores are percent worse than the defaults on that instance, damped by asinh.

    The damping keeps one instance with a small objective from outweighing the rest. Where the
    defaults give 0 or no solution, the other instances lend their typical size.
    """

    def __init__(self, cases: Sequence[Case], defaults: Sequence[Record], maximize: bool) -> None:
        objectives: dict[str, list[float]] = {}
        for (instance, _), record in zip(cases, defaults, strict=True):
            if record.objective is not None:
                objectives.setdefault(instance, []).append(record.objective)
        self._sign = -1 if maximize else 1
        self._centres = {key: statistics.fmean(found) for key, found in objectives.items()}
        sizes = {key: statistics.fmean(map(abs, found)) for key, found in objectives.items()}
        self._sizes = {key: size for key, size in sizes.items() if size}
        self._typical = statistics.median(self._sizes.values() or [1.0])

    def __call__(self, instance: str, record: Record) -> float:
        if record.objective is None:
            return FAILED
        worse = self._sign * (record.objective - self._centres.get(instance, 0.0))
        score = 100 * math.asinh(worse / self._sizes.get(instance, self._typical))
        return round(max(-FAILED / 2, min(FAILED / 2, score)), 9)
