"""Tables 1 and 2 of the two-agent paper, with every error taken against the proven optimum."""

import argparse
import statistics
from collections.abc import Iterator
from typing import Any

from common import print_table
from two_agent import GRID

import tempra

ANNEALERS = ("sa1", "sa2", "sa3", "sa4")
# Mean errors in percent. Those of Table 2 are against the best of the three annealers.
PRINTED = {
    8: "0.75, 0.62, 0.62, 0.16",
    12: "1.12, 1.41, 1.14, 0.44",
    16: "0.72, 1.98, 1.59, 0.43",
    20: "0.75, 1.04, 0.62",
    40: "0.69, 0.76, 0.51",
    60: "0.58, 0.68, 0.44",
}


def measure(instance: tempra.Instance, seed: int, most_nodes: int) -> dict[str, Any]:
    optimum = tempra.solve("two-agent", instance, "exact").objective
    record: dict[str, Any] = {}
    for name in ANNEALERS:
        found = tempra.solve("two-agent", instance, name, seed=seed).objective
        record[name] = 100 * (found / optimum - 1)
    if most_nodes:
        tree = tempra.solve("two-agent", instance, "branch-and-bound", iterations=most_nodes)
        if tree.status == "optimal":
            assert tree.objective == optimum
            record |= {"nodes": tree.metrics["nodes"], "seconds": tree.seconds}
    return record


def summary(records: list[dict[str, Any]], with_tree: bool) -> list[str]:
    def spread(key: str, form: str) -> str:
        values = [record[key] for record in records if key in record] or [0]
        return f"{statistics.mean(values):{form}} ({statistics.pstdev(values):{form}})"

    solved = f"{sum('nodes' in record for record in records)} of {len(records)}"
    tree = [solved, spread("nodes", ",.0f"), spread("seconds", ".3f")] if with_tree else []
    return [*tree, *(spread(name, ".2f") for name in ANNEALERS)]


def rows(sizes: tuple[int, ...], count: int, most_nodes: int) -> Iterator[list[Any]]:
    for n in sizes:
        everything = []
        for cell, (pro, alpha) in enumerate(GRID):
            settings = {"n": n, "pro": pro, "alpha": alpha}
            instances = tempra.generate("two-agent", settings, count=count, seed=cell)
            records = [measure(each, seed, most_nodes) for seed, each in enumerate(instances)]
            everything += records
            yield [n, pro, alpha, *summary(records, most_nodes > 0), ""]
        yield [n, "all", "all", *summary(everything, most_nodes > 0), PRINTED[n]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=50, help="instances in each cell")
    parser.add_argument("--nodes", type=int, default=10**7, help="the paper allows 10**9")
    options = parser.parse_args()
    cell, errors = ("n", "pro", "alpha"), (*(f"{name} %" for name in ANNEALERS), "paper's %")
    print("Table 1: mean (standard deviation)\n")
    header = (*cell, "solved", "nodes", "seconds", *errors)
    print_table(header, rows((8, 12, 16), options.count, options.nodes))
    print("Table 2: mean (standard deviation)\n")
    print_table((*cell, *errors), rows((20, 40, 60), options.count, 0))


if __name__ == "__main__":
    main()
