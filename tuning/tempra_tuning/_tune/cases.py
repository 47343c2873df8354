"""The instances and seeds that trials meet, and the score of a run on one."""

import itertools
import math
import statistics
from collections.abc import Iterator, Mapping
from typing import Any

from tempra_tuning._runs.record import Key, Record, derive_seed

FAILED = 10_000.0
Case = tuple[str, int]  # an instance's key, and a seed


def training_cases(plan: Mapping[str, Any]) -> list[Case]:
    """In the order that numbers the trials' steps."""
    return list(itertools.islice(_cases(plan, "train", 0), len(plan["train"]) * plan["seeds"]))


def held_out_cases(plan: Mapping[str, Any], count: int) -> list[Case]:
    """Their seeds follow those of training, so none was used before."""
    return list(itertools.islice(_cases(plan, "test", plan["seeds"]), count))


def _cases(plan: Mapping[str, Any], side: str, skipped: int) -> Iterator[Case]:
    """Each instance once, before any is met with a second seed."""
    firsts = {instance: derive_seed(plan["seed"], instance) for instance in plan[side]}
    for repeat in itertools.count(skipped):
        yield from ((instance, first + repeat) for instance, first in firsts.items())


def label_of(plan: Mapping[str, Any], values: Mapping[str, Any]) -> str:
    """What the runs with these values are stored under."""
    return ":".join([plan["algorithm"], *(f"{name}={values[name]}" for name in sorted(values))])


def run_key(plan: Mapping[str, Any], values: Mapping[str, Any], case: Case) -> Key:
    """The identity of a trial's run."""
    return Key(plan["problem"], case[0], label_of(plan, values), case[1])


class Scorer:
    """Scores are percent worse than the best of the `runs` on that instance, damped by asinh.

    The damping keeps one instance with a small objective from outweighing the rest. Where the best
    is 0, the other instances lend their typical size.
    """

    def __init__(self, plan: Mapping[str, Any], runs: Mapping[Key, Record]) -> None:
        self._runs, self._sign = runs, -1 if plan["maximize"] else 1
        self._bests: dict[str, float] = {}
        for key, record in runs.items():
            if record.objective is not None:
                best = self._bests.get(key.instance, math.inf)
                self._bests[key.instance] = min(best, self._sign * record.objective)
        sizes = [abs(best) for best in self._bests.values() if best]
        others = [abs(record.objective) for record in runs.values() if record.objective]
        self._typical = statistics.median(sizes or others or [1.0])

    def __call__(self, key: Key) -> float:
        if (objective := self._runs[key].objective) is None:
            return FAILED
        best = self._bests[key.instance]
        score = 100 * math.asinh((self._sign * objective - best) / (abs(best) or self._typical))
        return round(min(FAILED / 2, score), 11)
