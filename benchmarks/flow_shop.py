"""Mean gap in percent to the best known makespans of Taillard's set, beside three peers.

    python benchmarks/flow_shop.py [--solvers auto sa ALNS] [--per-size 1]

Each solver has jobs x machines x 5 ms for an instance. The peers get the NEH order for free and
need the `bench` extra. Tempra's runs end once they reach the best known value, which saves time
and can only raise their gap.
"""

import argparse
import statistics
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from common import best_known, data_folder, print_table
from flow_shop_peers import PEERS, makespan

import tempra
from tempra import toolkit

PROBLEM = toolkit.Registry().problem("flow-shop")


def gap(solver: str, instance: Any, best: int, seconds: float, seed: int) -> float:
    if solver in PEERS:
        times = np.array([list(job.times.values()) for job in instance.jobs])
        neh = tempra.solve(PROBLEM, instance, "neh").solution["sequence"]
        order = PEERS[solver](times, [int(name) - 1 for name in neh], seconds, seed)
        assert sorted(order) == list(range(len(times)))
        found = makespan(times.tolist(), order)
    else:
        found = tempra.solve(
            PROBLEM, instance, solver, time=seconds, target=best, seed=seed
        ).objective
    return 100 * (found / best - 1)


def measure(arguments: argparse.Namespace) -> Iterator[list[Any]]:
    sizes = defaultdict(list)
    for row in best_known(PROBLEM.name):
        instance = toolkit.load_instance(PROBLEM, data_folder(PROBLEM.name) / row["instance"])
        if len(instance.jobs) in arguments.jobs:
            sizes[len(instance.jobs), len(instance.machines)].append((instance, int(row["value"])))
    gaps = defaultdict(list)
    for (n, m), cases in sizes.items():
        for solver in arguments.solvers:
            found = (
                gap(solver, instance, best, n * m * arguments.ms / 1000, arguments.seed)
                for instance, best in cases[: arguments.per_size]
            )
            gaps[solver].append(statistics.mean(found))
        yield [f"{n} x {m}", *(f"{column[-1]:.2f}" for column in gaps.values())]
    yield ["mean", *(f"{statistics.mean(column):.3f}" for column in gaps.values())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solvers", nargs="+", default=["auto", *PEERS], help="or any algorithm")
    parser.add_argument("--jobs", nargs="+", type=int, default=[20, 50, 100], help="which sizes")
    parser.add_argument("--per-size", type=int, help="only the first instances of each size")
    parser.add_argument("--ms", type=float, default=5, help="for each job and machine")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print_table(["jobs x machines", *arguments.solvers], measure(arguments))


if __name__ == "__main__":
    main()
