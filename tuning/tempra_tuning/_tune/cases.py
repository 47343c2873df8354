"""The instances and seeds that trials meet, and the score of a run on one."""

import bisect
import itertools
import math
import statistics
from collections.abc import Iterator, Mapping
from typing import Any

from tempra_tuning._references import goals_of, ranked_costs
from tempra_tuning._runs.goals import Goals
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
    is 0, the other instances lend their typical size. A front's objective is its hypervolume.
    Ranked objectives have no common scale: their score is the percentage of runs that rank better.
    """

    def __init__(self, plan: Mapping[str, Any], runs: Mapping[Key, Record]) -> None:
        goals, sign = goals_of(runs.values()), -1 if plan["maximize"] else 1
        self._is_ranked = bool(goals and not goals.is_front)
        solved: dict[str, dict[Key, Record]] = {}
        for key, record in runs.items():
            if record.objective is not None:
                solved.setdefault(key.instance, {})[key] = record
        self._costs: dict[Key, float] = {}
        self._bests: dict[str, float] = {}
        for instance, own in solved.items():
            costs = _costs(list(own.values()), goals, sign)
            self._costs |= zip(own, costs, strict=True)
            self._bests[instance] = min(costs)
        sizes = [abs(best) for best in self._bests.values() if best]
        others = [abs(cost) for cost in self._costs.values() if cost]
        self._typical = statistics.median(sizes or others or [1.0])

    def __call__(self, key: Key) -> float:
        if (cost := self._costs.get(key)) is None:
            return FAILED
        if self._is_ranked:
            return cost
        best = self._bests[key.instance]
        score = 100 * math.asinh((cost - best) / (abs(best) or self._typical))
        return round(min(FAILED / 2, score), 11)


def _costs(records: list[Record], goals: Goals | None, sign: int) -> list[float]:
    """For the solved runs of one instance."""
    if goals is None:
        return [sign * (record.objective or 0) for record in records]
    if goals.is_front:
        from tempra_tuning._statistics.hypervolume import Box

        fronts = [record.front for record in records if record.front is not None]
        box = Box(fronts)
        return [-box.worth(front) for front in fronts]
    costs = ranked_costs(records, goals)
    in_order = sorted(costs)
    return [100 * bisect.bisect_left(in_order, cost) / len(costs) for cost in costs]
