"""How often each test of `tune` and `compare` raises an alarm where there is nothing to find.

python benchmarks/tuning_levels.py [tests] [inert] [--repeats N]
"""

import argparse
from collections.abc import Callable, Iterator

import numpy as np
from common import print_table

import tempra
from tempra import toolkit
from tempra_tuning._runs.record import Key, Record
from tempra_tuning._statistics import ranks
from tempra_tuning._statistics.exponential import select_largest, shuffled_critical
from tempra_tuning._tune.cases import held_out_cases, run_key
from tempra_tuning._tune.held_out import held_out
from tempra_tuning._tune.influence import influence
from tempra_tuning._tune.plan import usual_sizes
from tempra_tuning._tune.search import Search
from tempra_tuning._tune.space import Space, Wishes
from tempra_tuning._tune.trials import History

RNG = np.random.default_rng(0)
INERT = tempra.Algorithm(
    "inert",
    lambda run: None,
    parameters=[
        tempra.Parameter("x", 0.5, tune=(0, 1)),
        tempra.Parameter("size", 3, tune=(1, 100), log=True),
        tempra.Parameter("colour", "red", choices=("red", "green", "blue"), tune=True),
    ],
)


def wilcoxon(pairs: int, values: int) -> bool:
    return ranks.wilcoxon(np.subtract(*RNG.integers(values, size=(2, pairs))))[0] < ranks.ALPHA


def friedman(instances: int, algorithms: int, values: int) -> bool:
    scores = RNG.integers(values, size=(instances, algorithms)).astype(float)
    return ranks.friedman(scores) < ranks.ALPHA


def any_pair(instances: int, algorithms: int) -> bool:
    columns = RNG.integers(5, size=(algorithms, instances))
    found = [ranks.wilcoxon(a - b)[0] for k, a in enumerate(columns) for b in columns[:k]]
    return min(ranks.holm(found)) < ranks.ALPHA


def slow(times: np.ndarray, limit: float = np.inf) -> bool:
    """`times` is by run and algorithm."""
    spent, hits = np.minimum(times, limit), times < limit
    if not (counts := hits.sum(axis=0)).all():
        return False
    found = select_largest((spent.sum(axis=0) / counts).tolist(), counts.tolist())
    largest = max(found.ratios)
    return largest >= found.critical and largest >= shuffled_critical(spent, hits)


TESTS: dict[str, Callable[[], bool]] = {
    "Wilcoxon, 14 pairs of 2 values": lambda: wilcoxon(14, 2),
    "Wilcoxon, 30 pairs without ties": lambda: wilcoxon(30, 10**9),
    "Wilcoxon, 700 pairs of 2 values": lambda: wilcoxon(700, 2),
    "Holm, 4 algorithms on 20 instances": lambda: any_pair(20, 4),
    "Friedman, 3 algorithms on 8 instances, 3 values": lambda: friedman(8, 3, 3),
    "Friedman, 4 algorithms on 80 instances, 2 values": lambda: friedman(80, 4, 2),
    "time to target, 2 x 1 exponential time": lambda: slow(RNG.exponential(size=(1, 2))),
    "time to target, 2 x 5 exponential times": lambda: slow(RNG.exponential(size=(5, 2))),
    "time to target, 3 x 20 log-normal times": lambda: slow(RNG.lognormal(0, 2, (20, 3))),
    "time to target, 3 x 20 times, most censored": lambda: slow(RNG.exponential(size=(20, 3)), 0.3),
}


def inert_tuning(space: Space, seed: int) -> tuple[bool, bool]:
    """Whether a tuning of 24 trials is said to have helped, and whether it names any effect."""
    plan = {
        "problem": "any",
        "algorithm": INERT.name,
        "maximize": False,
        "defaults": space.defaults(),
        "train": dict.fromkeys(map(str, range(20))),
        "test": {str(key): {"best_known": None} for key in range(20, 40)},
        "seed": seed,
        "race": True,
        "tested": {"cases": 20},
        **usual_sizes(20, 20, seeds=1),
    }
    search, runs, sizes = Search(plan, space, History()), dict[Key, Record](), RNG.random(40)

    def make(keys: Iterator[Key]) -> None:
        for key in (key for key in keys if key not in runs):
            runs[key] = Record("feasible", 100 + round(sizes[int(key.instance)] / RNG.beta(2, 9)))

    while trials := search.plan_round(24):
        make(key for trial in trials for key in search.keys(trial, trial.steps))
        search.judge(runs)
    sides = (plan["defaults"], search.leader.values)
    make(run_key(plan, values, case) for values in sides for case in held_out_cases(plan, 20))
    factors = influence(space.dimensions, search.history.trials)["factors"]
    has_effect = any(factor["beta"] or factor["curvature"] for factor in factors)
    return held_out(plan, runs, sides[1]).test["helped"], has_effect


def rows(parts: list[str], repeats: int) -> Iterator[tuple[str, list[bool]]]:
    if "tests" in parts:
        yield from ((name, [test() for _ in range(repeats)]) for name, test in TESTS.items())
    if "inert" in parts:
        registry = toolkit.Registry()
        space = Space(registry.problem("two-agent"), INERT, registry, Wishes())
        alarms = np.array([inert_tuning(space, seed) for seed in range(repeats // 5)])
        yield "inert parameters: tuning helped", alarms[:, 0].tolist()
        yield "inert parameters: one has an effect", alarms[:, 1].tolist()
        yield "inert parameters: either", alarms.any(axis=1).tolist()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["tests", "inert"])
    parser.add_argument("--repeats", type=int, default=1500, help="inert makes a fifth as many")
    options = parser.parse_args()
    print_table(
        ["test", "repeats", "false alarms %"],
        (
            [name, len(alarms), f"{100 * np.mean(alarms):.1f}"]
            for name, alarms in rows(options.parts, options.repeats)
        ),
    )
