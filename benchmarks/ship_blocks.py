"""`ship-blocks` on strip packing, on generated yards beside CP-SAT, and on a very large yard."""

import argparse
import itertools
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from common import best_known, data_folder, peak_megabytes, print_table
from ship_blocks_cp_sat import solve_with_cp_sat

import tempra

PROBLEM = "ship-blocks"
PARTS = ("strips", "yards", "large")


def in_own_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def strips(options: argparse.Namespace) -> Iterator[tuple[Any, ...]]:
    gaps = []
    for row in best_known("strip-packing"):
        path = data_folder("strip-packing") / row["instance"]
        result = tempra.solve(PROBLEM, path, time=options.time)
        gaps.append(result.objective / int(row["value"]) - 1)
        yield path.stem, row["value"], result.objective, f"{gaps[-1]:.2%}", f"{result.seconds:.1f}"
    yield "mean", "", "", f"{statistics.mean(gaps):.2%}", ""


def crowded_yards(size: int, options: argparse.Namespace) -> Iterator[tuple[Any, tempra.Result]]:
    """Yards with their blf result. Those whose bound is a chain of blocks test no packing."""
    settings = {"n": size, "assigned": options.assigned}
    for instance in tempra.generate(PROBLEM, settings, count=20 * options.count, seed=options.seed):
        first = tempra.solve(PROBLEM, instance, "blf")
        if options.any_yard or first.metrics["bounds"]["critical_path"] < first.bound:
            yield instance, first


def yards(options: argparse.Namespace) -> Iterator[tuple[Any, ...]]:
    for size in options.sizes:
        for instance, first in itertools.islice(crowded_yards(size, options), options.count):
            ours = tempra.solve(PROBLEM, instance, time=options.time)
            peer, gain = "-", "-"
            if options.peer_time:
                solution = in_own_process(
                    solve_with_cp_sat, instance.model_dump(), options.peer_time
                )
                peer = "none"
                if solution:
                    verdict = tempra.verify(PROBLEM, instance, solution)
                    assert verdict.feasible, verdict.violations
                    peer, gain = verdict.objective, f"{1 - ours.objective / verdict.objective:.1%}"
            yield size, ours.bound, first.objective, ours.objective, peer, gain


def large(algorithm: str, seconds: float) -> tuple[Any, ...]:
    """The clock includes the instance's validation and the loading of compiled code."""
    raw = tempra.generate(PROBLEM, {"n": 3000})[0].model_dump()
    began, found_at = time.perf_counter(), []

    def watch(event: Any) -> None:
        if event.kind == "improve":
            found_at.append(time.perf_counter() - began)

    result = tempra.solve(PROBLEM, raw, algorithm, time=seconds, observers=[watch])
    return (
        algorithm,
        f"{found_at[0]:.2f}",
        result.objective,
        result.bound,
        f"{peak_megabytes():.0f}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time", type=float, default=10)
    parser.add_argument("--peer-time", type=float, default=60, help="0 leaves CP-SAT out")
    parser.add_argument("--sizes", type=int, nargs="+", default=[80, 150, 300])
    parser.add_argument("--count", type=int, default=1, help="yards of each size")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--assigned", type=float, default=0, help="share bound to one place")
    parser.add_argument("--any-yard", action="store_true", help="also where a chain decides")
    options = parser.parse_args()
    if "strips" in options.parts:
        print_table(("strip", "optimum", "auto", "gap", "seconds"), strips(options))
    if "yards" in options.parts:
        print_table(("blocks", "bound", "blf", "auto", "CP-SAT", "better by"), yards(options))
    if "large" in options.parts:
        tempra.solve(PROBLEM, iterations=100, params={"beam_share": 0.5})  # fills the compile cache
        rows = (in_own_process(large, algorithm, options.time) for algorithm in ("blf", "auto"))
        print_table(("3,000 blocks", "first schedule, s", "makespan", "bound", "peak MB"), rows)


if __name__ == "__main__":
    main()
