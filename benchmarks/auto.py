"""`auto` against the fixed algorithms, on problems as users write them.

    python benchmarks/auto.py reported --seconds 0.1 1 --seeds 5 --store runs.jsonl

Runs that the store already holds are not made again, but for those of the algorithms named by
`--again`. A run's clock counts this process's CPU time, so that a busy machine takes nothing from
its budget. `cvrp` runs HiGHS in a second process, so it needs `--wall-clock` and a free core.
"""

import argparse
import json
import statistics
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from common import data_folder, print_table
from scipy.stats import rankdata
from user_problems import CHOOSING, REPORTED
from user_problems.case import Case, known

import tempra
from tempra import toolkit

RIVALS = ("sa", "vns", "tabu", "great-deluge")
MODELS = {
    "tsp": "pr1002.tsp",
    "cvrp": "X-n200-k36.vrp",
    "qap": "tai50a.txt",
    "max-cut": "G22.txt",
    "nurse-roster": "Instance8.txt",
    "job-shop": "ta21.txt",
}
SETS = {"choosing": CHOOSING, "reported": REPORTED, "models": MODELS}


def load(name: str) -> Case:
    """A user's problem, or a bundled model with a public instance."""
    if name not in MODELS:
        return (CHOOSING | REPORTED)[name]()
    problem = toolkit.Registry().problem(name)
    instance = toolkit.load_instance(problem, data_folder(name) / MODELS[name])
    return Case(problem, known(name, MODELS[name]), instance)


def gaps_of(name: str, options: Any, runs: dict[Any, float | None]) -> dict[Any, list[float]]:
    """By budget and algorithm, each seed's gap in percent; infinite for no solution."""
    case = load(name)
    applying = {each.name for each in toolkit.Registry().all("algorithm", case.problem)}
    keys = [
        (name, seconds, algorithm, seed)
        for seconds in options.seconds
        for seed in range(options.seeds)
        for algorithm in options.algorithms
        if algorithm in applying | {"auto"}
    ]
    for key in keys:
        _, seconds, algorithm, seed = key
        if key not in runs or algorithm in options.again:
            result = tempra.solve(case.problem, case.instance, algorithm, time=seconds, seed=seed)
            runs[key] = result.objective
            with options.store.open("a") as store:
                print(json.dumps([key, result.objective]), file=store)
    found = [value for key, value in runs.items() if key[0] == name and value is not None]
    best = case.best or (max if case.problem.maximize else min)(found)
    gaps = defaultdict(list)
    for key in keys:
        value = runs[key]
        gaps[key[1:3]].append(np.inf if value is None else 100 * abs(value / best - 1))
    return gaps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", help=f"{', '.join(SETS)}, or single problems")
    parser.add_argument("--seconds", nargs="+", type=float, default=[0.1, 1, 10])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--algorithms", nargs="+", default=["auto", *RIVALS])
    parser.add_argument("--again", nargs="+", default=[])
    parser.add_argument("--store", type=Path, default=Path("auto-runs.jsonl"))
    parser.add_argument("--wall-clock", action="store_true")
    options = parser.parse_args()
    if not options.wall_clock:
        time.perf_counter = time.process_time
    lines = options.store.read_text().splitlines() if options.store.exists() else []
    runs = {tuple(key): value for key, value in map(json.loads, lines)}
    names = [name for given in options.problems for name in SETS.get(given, [given])]
    ranks = []

    def rows() -> Any:
        for name in names:
            gaps = gaps_of(name, options, runs)
            for seconds in options.seconds:
                samples = [gaps.get((seconds, each), [np.inf]) for each in options.algorithms]
                means = [statistics.fmean(sample) for sample in samples]
                ranks.append(rankdata(means))
                rival = min(means[1:], default=np.nan)
                ratio = means[0] / rival if rival else np.inf if means[0] else 1.0
                has_spread = options.seeds > 1 and means[0] < np.inf
                error = np.std(samples[0], ddof=1) / options.seeds**0.5 if has_spread else 0
                yield (
                    name,
                    f"{seconds:g}",
                    *(f"{x:.3g}" for x in means),
                    f"{error:.2g}",
                    f"{ratio:.2f}",
                )
        yield "mean rank", "", *(f"{rank:.2f}" for rank in np.mean(ranks, axis=0)), "", ""

    print_table(["problem", "s", *options.algorithms, "first's s.e.", "first / best other"], rows())


if __name__ == "__main__":
    main()
