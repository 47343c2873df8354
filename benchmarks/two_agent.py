"""two-agent: the exact method's time and memory, and generic annealing against its optima."""

import argparse
import itertools
import statistics
import time
from collections.abc import Iterator
from typing import Any

from common import peak_megabytes, print_table

import tempra

GRID = list(itertools.product((0.25, 0.5, 0.75), repeat=2))


def grid_instances(n: int, per_cell: int) -> list[tempra.Instance]:
    """The paper's nine cells of pro and alpha."""
    return [
        instance
        for seed, (pro, alpha) in enumerate(GRID)
        for instance in tempra.generate(
            "two-agent", {"n": n, "pro": pro, "alpha": alpha}, count=per_cell, seed=seed
        )
    ]


def exact_rows() -> Iterator[tuple[Any, ...]]:
    tempra.solve("two-agent")
    for n, per_cell in ((60, 20), (1000, 10), (10_000, 1)):
        seconds, proven = [], 0
        for instance in grid_instances(n, per_cell):
            began = time.perf_counter()
            proven += tempra.solve("two-agent", instance, "exact").status == "optimal"
            seconds.append(time.perf_counter() - began)
        mean, worst = f"{statistics.mean(seconds):.3f}", f"{max(seconds):.3f}"
        yield n, f"{proven} of {len(seconds)}", mean, worst, f"{peak_megabytes():.0f}"


def annealing_rows(per_cell: int) -> Iterator[tuple[Any, ...]]:
    for n in (8, 12, 16, 20, 40, 60):
        gaps = []
        for instance in grid_instances(n, per_cell):
            optimum = tempra.solve("two-agent", instance, "exact").objective
            # Stopping at the optimum saves time and cannot change the gap.
            found = tempra.solve("two-agent", instance, "sa", time=0.2, target=optimum).objective
            gaps.append(100 * (found / optimum - 1))
        yield n, len(gaps), f"{statistics.mean(gaps):.4f}", f"{max(gaps):.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-cell", type=int, default=10)
    options = parser.parse_args()
    print_table(("jobs", "proven", "mean s", "worst s", "peak MB"), exact_rows())
    print_table(
        ("jobs", "instances", "mean gap %", "worst gap %"), annealing_rows(options.per_cell)
    )


if __name__ == "__main__":
    main()
