"""Duties under the Austrian rules, and routes: their gaps, and what recombining adds.

    python benchmarks/recombining.py duties|plain|routes [INSTANCE]... [--time SECONDS] [--seeds 1]
                                     [--versus]

`duties` is bus-driver-austria and `routes` is cvrp. `plain` states the Austrian rules as just two
functions, a cost and a yes or no. `--versus` also runs annealing alone, with the whole budget and
the same seeds. A gap is the mean over the seeds, in percent of the best known value. INSTANCE is
part of a file's name.
"""

import argparse
import math
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from common import best_known, data_folder, peak_megabytes, print_table

import tempra
from tempra import model, toolkit
from tempra.model._recombining import recombiner
from tempra_plugins.bus_driver_austria import _model as austria
from tempra_plugins.bus_driver_austria._schema import Network

SETS = {"duties": "bus-driver-austria", "plain": "bus-driver-austria", "routes": "cvrp"}


def is_illegal(data: Any, duty: int, legs: Any) -> bool:
    for n in range(1, len(legs)):
        if austria.connection(data, legs[n - 1], legs[n]) > 0:
            return True
    return austria.driving_time(data, duty, legs) > 0 or austria.working_time(data, duty, legs) > 0


def plain_problem() -> tempra.Problem:
    duties = model.lists("legs", sorted_by="start", name="duties", items_as="pieces")
    duties.each_list(hard=True)(is_illegal)
    duties.each_list(austria.cost)
    return model.problem("plain", Network, duties, prepare=austria.lookups)


def rows(options: argparse.Namespace) -> Iterator[list[Any]]:
    name = SETS[options.part]
    bundled = toolkit.Registry().problem(name)
    problem = plain_problem() if options.part == "plain" else bundled
    seconds = options.time or (10 if options.part == "routes" else 60)

    def gap(path: Path, best: float, seed: int) -> float:
        instance = toolkit.load_instance(bundled, path)
        solution = tempra.solve(problem, instance, time=seconds, seed=seed).solution
        verdict = tempra.verify(bundled, instance, solution)
        return 100 * (verdict.objective / best - 1) if verdict.feasible else math.inf

    everything: list[list[float]] = []
    for row in best_known(name):
        if not any(part in row["instance"] for part in options.instances or [""]):
            continue
        path, best = data_folder(name) / row["instance"], float(row["value"])
        columns = [[gap(path, best, seed) for seed in range(options.seeds)]]
        if options.versus:
            with mock.patch.object(recombiner, "pays", return_value=False):
                columns.append([gap(path, best, seed) for seed in range(options.seeds)])
        everything.append([statistics.mean(gaps) for gaps in columns])
        yield [path.stem, *map(summary, columns)]
    yield ["mean", *(f"{statistics.mean(means):.2f}" for means in zip(*everything, strict=True))]


def summary(gaps: list[float]) -> str:
    spread = f" ({min(gaps):.2f} to {max(gaps):.2f})" if len(gaps) > 1 else ""
    return f"{statistics.mean(gaps):.2f}{spread}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=SETS)
    parser.add_argument("instances", nargs="*", metavar="INSTANCE")
    parser.add_argument("--time", type=float, help="for each run; 60 s for duties, 10 for routes")
    parser.add_argument("--seeds", type=int, default=1, help="runs on each instance")
    parser.add_argument("--versus", action="store_true", help="also run annealing alone")
    options = parser.parse_intermixed_args()
    print_table(["instance", "auto", *["annealing alone"] * options.versus], rows(options))
    print(f"Peak memory, without the process of HiGHS: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
