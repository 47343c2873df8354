"""What tuning gains, and what racing saves over plain optuna.

python benchmarks/tuning.py [gain] [racing] [--seeds N]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence

import numpy as np
import optuna
from common import print_table
from scipy import stats

import tempra
import tempra_tuning

PROBLEM, ALGORITHM, TRIALS = "two-agent", "sa1", 40


def gain(seeds: int) -> None:
    """The whole command, start-up and report included."""

    def row(seed: int) -> list[str]:
        command = f"tune {PROBLEM} -a {ALGORITHM} --only delta --trials {TRIALS} --with n=12 --json"
        with tempfile.TemporaryDirectory() as out:
            arguments = [sys.executable, "-m", "tempra", *command.split(), "--out", out]
            began = time.perf_counter()
            printed = subprocess.check_output([*arguments, "--seed", str(seed)])
            seconds = time.perf_counter() - began
        summary = json.loads(printed)
        default, tuned, p = (summary["test"][k] for k in ("default_gap", "tuned_gap", "p_value"))
        figures = [f"{default:.2f}", f"{tuned:.2f}", f"{1 - tuned / default:.0%}", f"{p:.2g}"]
        return [str(seed), f"{summary['parameters']['delta']:.0f}", *figures, f"{seconds:.1f}"]

    header = ["seed", "delta", "default gap %", "tuned gap %", "lower by", "p", "seconds"]
    print_table(header, map(row, range(seeds)))


class Error:
    """The mean gap to the optimum of a delta, with the same seeds for every delta."""

    def __init__(self, instances: Sequence[tempra.Instance], repeats: int = 1) -> None:
        self.cases = [(one, tempra.solve(PROBLEM, one, "exact").objective) for one in instances]
        self.cases *= repeats

    def __call__(self, delta: float) -> float:
        ratios = [
            tempra.solve(PROBLEM, one, ALGORITHM, params={"delta": delta}, seed=k).objective / best
            for k, (one, best) in enumerate(self.cases)
        ]
        return 100 * (float(np.mean(ratios)) - 1)


def plain_optuna(instances: Sequence[tempra.Instance], seed: int) -> tuple[float, int]:
    """Every trial meets every instance. It even knows their optima, which racing does not."""
    error = Error(instances)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.enqueue_trial({"delta": 6.0})
    study.optimize(lambda trial: error(trial.suggest_float("delta", 1, 1e6, log=True)), TRIALS)
    return study.best_params["delta"], TRIALS * len(instances)


def raced(instances: Sequence[tempra.Instance], seed: int) -> tuple[float, int]:
    options = {"trials": TRIALS, "holdout": 0, "reference": "none", "progress": False}
    with tempfile.TemporaryDirectory() as out:
        tuning = tempra_tuning.tune(PROBLEM, instances, ALGORITHM, out=out, seed=seed, **options)
    return tuning.parameters["delta"], tuning.to_dict()["runs"]


def racing(seeds: int) -> None:
    """Both tune on 40 instances, and are judged on 300 others with 2 seeds each."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    judge = Error(tempra.generate(PROBLEM, count=300, seed=10_000), repeats=2)
    rows, gaps = [["defaults", "-", f"{judge(6.0):.2f}", "-"]], []
    for name, tuner in (("plain optuna", plain_optuna), ("racing", raced)):
        found = [tuner(tempra.generate(PROBLEM, count=40, seed=s), s) for s in range(seeds)]
        gaps.append([judge(delta) for delta, _ in found])
        runs = np.mean([count for _, count in found])
        rows.append([name, f"{runs:.0f}", f"{np.mean(gaps[-1]):.2f}", f"{stats.sem(gaps[-1]):.2f}"])
    print_table(["tuner", "runs", "gap on fresh instances %", "standard error"], rows)
    print(f"Paired over the tuning seeds, p = {stats.wilcoxon(*gaps).pvalue:.2g}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["gain", "racing"])
    parser.add_argument("--seeds", type=int, help="tuning seeds: 3 for gain, 10 for racing")
    options = parser.parse_args()
    for algorithm in (ALGORITHM, "exact"):
        tempra.solve(PROBLEM, None, algorithm)  # fills the compile cache
    if "gain" in options.parts:
        gain(options.seeds or 3)
    if "racing" in options.parts:
        racing(options.seeds or 10)
