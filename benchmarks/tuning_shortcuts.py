"""Whether short runs, small instances or stopping hopeless runs would save a tuner time.

python benchmarks/tuning_shortcuts.py [tardiness] [delta]

Random configurations of a scenario are run once on each instance, in each way. Then successive
halving is replayed on that table many times, with the same count of iterations for every way.
A short run has a quarter of them, and so has a run on a small instance.
"""

import dataclasses
import sys
from collections.abc import Callable

import numpy as np
from common import print_table
from scipy import stats
from tuning_scenarios import SCENARIOS, Scenario

import tempra

CONFIGURATIONS, INSTANCES, REPLAYS = 50, 50, 1000
RUNS_A_STAGE, STAGES, SHORT = 48, 3, 0.25
SMALL = {"tardiness": {"n": 20}, "delta": {"n": 6}}
Stage = Callable[[np.ndarray, np.ndarray], np.ndarray]


def measure(scenario: Scenario, drawn: list[dict]) -> np.ndarray:
    """Gaps in percent to the best of all, at the end and halfway, by configuration and instance."""

    def ends(result: tempra.Result) -> list[float]:
        early = (value for _, step, value in result.trace if step <= scenario.iterations / 2)
        return [result.objective, min(early, default=result.trace[0][2])]

    cases = list(enumerate(scenario.fresh[:INSTANCES]))
    table = np.array([[ends(scenario.solve(one, v, seed)) for seed, one in cases] for v in drawn])
    return 100 * (table.transpose(2, 0, 1) / np.maximum(table[..., 0].min(axis=0), 1) - 1)


def whole(gaps: np.ndarray, cost: float = 1) -> Stage:
    """A stage that gives each racer's mean rank on as many cases as its time allows."""

    def stage(racers: np.ndarray, cases: np.ndarray) -> np.ndarray:
        met = cases[: int(RUNS_A_STAGE / cost / len(racers))]
        return stats.rankdata(gaps[np.ix_(racers, met)], axis=0).mean(axis=1)

    return stage


def stopping(gaps: np.ndarray, halfway: np.ndarray) -> Stage:
    """On each case, the third of the runs that is furthest behind stops halfway and ranks last."""

    def stage(racers: np.ndarray, cases: np.ndarray) -> np.ndarray:
        cells = np.ix_(racers, cases[: round(RUNS_A_STAGE / (5 / 6) / len(racers))])
        is_stopped = stats.rankdata(halfway[cells], "ordinal", axis=0) > 2 / 3 * len(racers)
        return stats.rankdata(np.where(is_stopped, np.inf, gaps[cells]), axis=0).mean(axis=1)

    return stage


def replay(gaps: np.ndarray, stages: list[Stage], seed: int) -> float:
    """The winner's gap on the half of the instances that the race did not see."""
    rng = np.random.default_rng(seed)
    racers = rng.permutation(CONFIGURATIONS)[:24]
    training, test = np.split(rng.permutation(INSTANCES), 2)
    for stage, kept in zip(stages, (8, 3, 1), strict=True):
        racers = racers[np.argsort(stage(racers, rng.permutation(training)), kind="stable")[:kept]]
    return float(gaps[racers[0], test].mean())


def show(scenario: str) -> None:
    rng, full = np.random.default_rng(0), SCENARIOS[scenario]
    drawn = [full.random_values(rng) for _ in range(CONFIGURATIONS)]
    short = dataclasses.replace(full, iterations=int(SHORT * full.iterations))
    small = dataclasses.replace(short, settings=SMALL[scenario])
    gaps, halfway = measure(full, drawn)
    later = [whole(gaps)] * (STAGES - 1)
    ways = {
        "whole runs": [whole(gaps), *later],
        "short runs first": [whole(measure(short, drawn)[0], SHORT), *later],
        "small instances first": [whole(measure(small, drawn)[0], SHORT), *later],
        "stopping hopeless runs": [stopping(gaps, halfway)] * STAGES,
    }
    found = np.array([[replay(gaps, way, n) for n in range(REPLAYS)] for way in ways.values()])
    print_table(
        [scenario, "gap %", "against whole runs", "standard error of the replays"],
        (
            [name, f"{own.mean():.3f}", f"{lead.mean():+.3f}", f"{stats.sem(lead):.3f}"]
            for name, own, lead in zip(ways, found, found - found[0], strict=True)
        ),
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or SMALL:
        show(name)
