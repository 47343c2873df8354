"""What `auto` proves on generated instances, and how far general annealing stays from it.

python benchmarks/completion_variance.py [--jobs 20 50] [--time 2]
"""

import argparse
import statistics
from collections.abc import Iterator
from typing import Any

from common import print_table

import tempra

PROBLEM = "completion-variance"


def measure(arguments: argparse.Namespace) -> Iterator[list[Any]]:
    for n in arguments.jobs:
        instances = tempra.generate(PROBLEM, {"n": n}, count=arguments.count)
        exact = [tempra.solve(PROBLEM, one, time=arguments.time) for one in instances]
        annealed = [
            tempra.solve(PROBLEM, one, "sa", time=arguments.time, target=result.objective)
            for one, result in zip(instances, exact, strict=True)
        ]
        gaps = (a.objective / b.objective - 1 for a, b in zip(annealed, exact, strict=True))
        yield [
            n,
            f"{sum(result.status == 'optimal' for result in exact)} of {len(exact)}",
            f"{max(result.seconds for result in exact):.2f}",
            f"{statistics.mean(gaps):.1e}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", nargs="+", type=int, default=[20, 50, 100, 1000])
    parser.add_argument("--count", type=int, default=3, help="instances of each size")
    parser.add_argument("--time", type=float, default=2.0, help="seconds for each run")
    header = ["jobs", "proven by auto", "slowest s", "sa's relative excess"]
    print_table(header, measure(parser.parse_args()))


if __name__ == "__main__":
    main()
