"""What tuning gains on the two-agent problem, and how long the whole command takes.

python benchmarks/tuning.py [--seeds N]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time

from common import print_table

import tempra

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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    for algorithm in (ALGORITHM, "exact"):
        tempra.solve(PROBLEM, None, algorithm)  # fills the compile cache
    gain(parser.parse_args().seeds)
