"""Results against the upper bounds that Biskup and Feldmann published: 1 s each, 5 s at 1,000 jobs.

    python benchmarks/common_due_date.py [--jobs 10 1000] [--whole-time]

A run ends as soon as it is at or under the bound, which shortens the benchmark and changes no
count. With --whole-time it goes on, to show how far under the bound it gets.
"""

import argparse
import statistics
from collections.abc import Iterator
from typing import Any

from common import best_known, data_folder, print_table

import tempra

PROBLEM = "common-due-date"


def measure(arguments: argparse.Namespace) -> Iterator[list[Any]]:
    for n in arguments.jobs:
        rows = [row for row in best_known(PROBLEM) if row["instance"].startswith(f"sch{n}.")]
        gaps, seconds, missed = [], [], []
        for row in rows[:: arguments.every]:
            bound = int(row["value"])
            result = tempra.solve(
                PROBLEM,
                data_folder(PROBLEM) / row["instance"],
                arguments.algorithm,
                settings={"h": row["h"]},
                time=5 if n >= 1000 else 1,
                target=None if arguments.whole_time else bound,
                seed=arguments.seed,
            )
            gaps.append(100 * (result.objective / bound - 1))
            seconds.append(result.seconds)
            if result.objective > bound:
                missed.append(f"{row['instance']} h={row['h']}: {result.objective} > {bound}")
        reached = f"{len(gaps) - len(missed)} of {len(gaps)}"
        gap, slowest = f"{statistics.mean(gaps):.3f}", f"{1000 * max(seconds):.0f}"
        yield [n, reached, gap, slowest, "; ".join(missed)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", nargs="+", type=int, default=[10, 20, 50, 100, 1000])
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--whole-time", action="store_true")
    parser.add_argument("--every", type=int, default=1, help="take every k-th case")
    parser.add_argument("--seed", type=int, default=0)
    header = ["jobs", "at or under the bound", "mean gap %", "slowest ms", "missed"]
    print_table(header, measure(parser.parse_args()))


if __name__ == "__main__":
    main()
