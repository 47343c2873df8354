"""How often the best known value of the OR-Library sets is reached.

    python benchmarks/weighted_tardiness.py [--algorithms auto sa] [--time 1]

A run ends as soon as it has that value, which shortens the benchmark and changes no count.
"""

import argparse
import statistics
from collections.abc import Iterator
from typing import Any

from common import best_known, data_folder, print_table

import tempra

PROBLEM = "weighted-tardiness"


def measure(arguments: argparse.Namespace) -> Iterator[list[Any]]:
    for name in arguments.sets:
        rows = [row for row in best_known(PROBLEM) if row["instance"].startswith(f"{name}.")]
        known = {row["instance"]: int(row["value"]) for row in rows[:: arguments.every]}
        for algorithm in arguments.algorithms:
            seconds, missed = [], []
            for instance, value in known.items():
                path = data_folder(PROBLEM) / instance
                result = tempra.solve(
                    PROBLEM, path, algorithm, time=arguments.time, target=value, seed=arguments.seed
                )
                seconds.append(result.seconds)
                if result.objective > value:
                    missed.append(instance.partition(".txt")[2])
            reached = len(known) - len(missed)
            yield [
                name,
                algorithm,
                f"{reached} of {len(known)} ({reached / len(known):.1%})",
                f"{1000 * statistics.median(seconds):.1f}",
                f"{1000 * max(seconds):.0f}",
                " ".join(missed[:10]) + " ..." * (len(missed) > 10),
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", default=["wt40", "wt100"])
    parser.add_argument("--algorithms", nargs="+", default=["auto"])
    parser.add_argument("--time", type=float, default=1.0, help="seconds for each instance")
    parser.add_argument("--every", type=int, default=1, help="take every k-th instance")
    parser.add_argument("--seed", type=int, default=0)
    header = ["set", "algorithm", "best known reached", "median ms", "slowest ms", "missed"]
    print_table(header, measure(parser.parse_args()))


if __name__ == "__main__":
    main()
