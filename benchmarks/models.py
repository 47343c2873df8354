"""The bundled models: their gaps beside specialists, and what being derived costs in speed.

    python benchmarks/models.py [gaps] [moves] [compile] [large]
                                [-p PROBLEM]... [--time 10] [--seeds 1] [--no-peers]

A gap is the mean over the seeds, in percent of the best known value. Every solver has `--time`
seconds on one core, after its instance is read and Tempra's search is compiled, and every solution
goes through the problem's checker. The peers need the `bench` extra.
"""

import argparse
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import model_speed
from common import best_known, data_folder, print_table
from model_peers import PEERS

import tempra
from tempra import toolkit

REGISTRY = toolkit.Registry()
Gaps = list[float | None]  # None for a run that ended without a legal solution


def gap(
    problem: tempra.Problem, solver: str, path: Path, best: float, seconds: float, seed: int
) -> float | None:
    instance = toolkit.load_instance(problem, path)
    if solver == "auto":
        solution = tempra.solve(problem, instance, time=seconds, seed=seed).solution
    else:
        solution = PEERS[problem.name][solver](instance, path, seconds, seed)
    if solution is None or not (verdict := tempra.verify(problem, instance, solution)).feasible:
        return None
    return 100 * (verdict.objective / best - 1) * (-1 if problem.maximize else 1)


def summary(gaps: Gaps) -> str:
    found = [each for each in gaps if each is not None]
    if not found:
        return "none found"
    runs = f" ({len(found)} of {len(gaps)} runs)" if len(found) < len(gaps) else ""
    return f"{statistics.mean(found):.2f}{runs}"


def rows(name: str, solvers: list[str], options: argparse.Namespace) -> Iterator[list[Any]]:
    problem = REGISTRY.problem(name)
    everything: dict[str, Gaps] = {solver: [] for solver in solvers}
    for row in best_known(name)[: options.instances]:
        path, best = data_folder(name) / row["instance"], float(row["value"])
        tempra.solve(problem, path, time=0.05)  # fills the compile cache
        for solver, column in everything.items():
            seeds = range(options.seeds)
            column += [gap(problem, solver, path, best, options.time, seed) for seed in seeds]
        yield [path.stem, *(summary(column[-options.seeds :]) for column in everything.values())]
    yield ["mean", *map(summary, everything.values())]


def gaps(options: argparse.Namespace) -> None:
    for name in options.problems:
        solvers = ["auto", *(PEERS[name] if options.peers else ())]
        print_table([f"`{name}`, {options.time:g} s", *solvers], rows(name, solvers, options))


def main() -> None:
    parts = {
        "gaps": gaps,
        "moves": model_speed.move_rates,
        "compile": model_speed.compile_times,
        "large": model_speed.large_tour,
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; or all")
    parser.add_argument("-p", dest="problems", action="append", choices=PEERS)
    parser.add_argument("--time", type=float, default=10, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=1, help="runs on each instance")
    parser.add_argument("--instances", type=int, help="only the first of each set")
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    parser.add_argument("--rounds", type=int, default=5, help="for moves: the best of so many")
    parser.add_argument("--moves", type=int, default=20_000_000, help="in each round")
    parser.add_argument("--cities", type=int, default=100_000, help="for large")
    options = parser.parse_args()
    options.problems = options.problems or list(PEERS)
    for unknown in set(options.parts) - set(parts):
        parser.error(f"no part is named '{unknown}'")
    for part in options.parts or parts:
        parts[part](options)


if __name__ == "__main__":
    main()
