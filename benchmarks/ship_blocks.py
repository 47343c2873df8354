"""`ship-blocks` on strip packing, on generated yards beside CP-SAT, and on a very large yard."""

import argparse
import hashlib
import itertools
import json
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from common import best_known, data_folder, peak_megabytes, print_table
from ship_blocks_cp_sat import SET_UPS, solve_with_cp_sat

import tempra

PROBLEM = "ship-blocks"
PARTS = ("strips", "yards", "large")
OBJECTIVES = ("makespan", "tardiness")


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


def crowded_yards(size: int, objective: str, options: argparse.Namespace) -> Iterator[Any]:
    """With their blf results. Those whose bound is a chain of blocks test no packing."""
    settings = {"n": size, "assigned": options.assigned, "due_share": 1}
    for made in tempra.generate(PROBLEM, settings, count=20 * options.count, seed=options.seed):
        raw = made.model_dump() | {"objective": objective}
        first = tempra.solve(PROBLEM, raw, "blf")
        bounds = first.metrics["bounds"]
        if options.any_yard or bounds["critical_path"] < max(bounds.values()):
            yield raw, first


def peer_value(raw: Any, hint: Any, set_up: str, options: argparse.Namespace) -> float:
    """CP-SAT's solutions are stored, and checked again each time."""
    request = (raw, hint, options.peer_time, set_up)
    key = hashlib.sha256(json.dumps([*request, SET_UPS[set_up]]).encode()).hexdigest()[:16]
    path = options.store / f"cp-sat-{key}.json"
    if not path.exists():
        options.store.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(in_own_process(solve_with_cp_sat, *request)))
    verdict = tempra.verify(PROBLEM, raw, path)
    assert verdict.feasible, verdict.violations
    return verdict.objective


def yards(options: argparse.Namespace) -> Iterator[tuple[Any, ...]]:
    for objective, size in itertools.product(options.objectives, options.sizes):
        values = []
        for raw, first in itertools.islice(crowded_yards(size, objective, options), options.count):
            peers = [peer_value(raw, first.solution, name, options) for name in options.set_ups]
            ours = tempra.solve(PROBLEM, raw, time=options.time)
            values.append((first.bound, first.objective, ours.objective, *peers))
            yield objective, size, *values[-1], f"{1 - ours.objective / min(peers):.1%}"
        means = [statistics.mean(column) for column in zip(*values, strict=True)]
        gain = 1 - means[2] / min(means[3:])
        yield "mean", size, *(f"{mean:.1f}" for mean in means), f"{gain:.1%}"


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
    parser.add_argument("--time", type=float, default=5)
    parser.add_argument("--peer-time", type=float, default=10, help="for CP-SAT")
    parser.add_argument("--set-ups", nargs="+", choices=SET_UPS, default=["lns"], help="CP-SAT's")
    parser.add_argument(
        "--store", type=Path, default=Path("build/ship-blocks"), help="for CP-SAT's runs"
    )
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=OBJECTIVES)
    parser.add_argument("--sizes", type=int, nargs="+", default=[80, 150])
    parser.add_argument("--count", type=int, default=5, help="yards of each size")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--assigned", type=float, default=0, help="share bound to one place")
    parser.add_argument("--any-yard", action="store_true", help="also where a chain decides")
    options = parser.parse_args()
    if "strips" in options.parts:
        print_table(("strip", "optimum", "auto", "gap", "seconds"), strips(options))
    if "yards" in options.parts:
        peers = (f"CP-SAT {name}" for name in options.set_ups)
        header = ("objective", "blocks", "bound", "blf", "auto", *peers, "better by")
        print_table(header, yards(options))
    if "large" in options.parts:
        tempra.solve(PROBLEM, iterations=100, params={"beam_share": 0.5})  # fills the compile cache
        rows = (in_own_process(large, algorithm, options.time) for algorithm in ("blf", "auto"))
        print_table(("3,000 blocks", "first schedule, s", "makespan", "bound", "peak MB"), rows)


if __name__ == "__main__":
    main()
