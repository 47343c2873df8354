"""`anneal` beside the proven optimum on small instances, and beside `dp1` on 200 orders.

python benchmarks/batch_delivery.py [--part small|large|exact] [--seed N]
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from common import print_table

import tempra

NAME = "batch-delivery"
SMALL_COUNT, SMALL_ITERATIONS = 1000, 50_000
# The machine's capacity, the vehicle's, and the vehicle's work over the machine's.
LARGE_SHAPES = ((4, 6, 0.3), (4, 6, 1), (4, 6, 3), (10, 4, 1), (3, 20, 1), (1, 5, 1), (20, 20, 0.7))


def generate(seed: int, n: int, machine: int, vehicle: int, load: float) -> tempra.Instance:
    shape = {"n": n, "machine_capacity": machine, "vehicle_capacity": vehicle, "load": load}
    return tempra.generate(NAME, shape, seed=seed)[0]


def small(seed: int) -> Iterator[list[Any]]:
    rng = np.random.default_rng(seed)
    hits = np.zeros(2, int)
    for _ in range(SMALL_COUNT):
        draws = rng.integers([0, 5, 1, 1], [2**31, 9, 5, 6]).tolist()
        instance = generate(*draws, load=10 ** rng.uniform(-1, 0.7))
        least = tempra.solve(NAME, instance, "exact").objective
        annealed = tempra.solve(NAME, instance, iterations=SMALL_ITERATIONS)
        assert annealed.objective >= least
        by_sort = tempra.solve(NAME, instance, "dp1", params={"order": "best"})
        hits += [annealed.objective == least, by_sort.objective == least]
    yield [SMALL_COUNT, *(f"{count / SMALL_COUNT:.1%}" for count in hits)]


def large(seed: int) -> Iterator[list[Any]]:
    for shape in LARGE_SHAPES:
        instance = generate(seed, 200, *shape)
        by_sort = tempra.solve(NAME, instance, "dp1", params={"order": "best"})
        annealed = tempra.solve(NAME, instance, time=5)
        gain = 1 - annealed.objective / by_sort.objective
        row = [*shape, by_sort.objective, f"{by_sort.seconds:.2f}", annealed.objective]
        yield [*row, f"{gain:.1%}"]


def exact(seed: int) -> Iterator[list[Any]]:
    for n in (8, 12, 14, 16):
        instances = [generate(seed + k, n, 4, 6, 1) for k in range(3)]
        results = [tempra.solve(NAME, instance, "exact", time=20) for instance in instances]
        proven = sum(result.status == "optimal" for result in results)
        yield [n, f"{proven} of 3", f"{max(result.seconds for result in results):.2f}"]


PARTS = {
    "small": (small, ["instances", "anneal optimal", "dp1 optimal"]),
    "large": (large, ["machine", "vehicle", "load", "dp1", "dp1 s", "anneal, 5 s", "saving"]),
    "exact": (exact, ["orders", "proven", "slowest s"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=PARTS, action="append")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for part in arguments.part or PARTS:
        rows, header = PARTS[part]
        print_table(header, rows(arguments.seed))


if __name__ == "__main__":
    main()
