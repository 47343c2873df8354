"""The bus-driver plugin on the paper's instances, the shift tables and Redding's feed.

python benchmarks/bus_driver.py [exact] [cgbh] [sa] [breaks] [gtfs] [--no-peer] [--scale SHARE]
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from common import best_known, data_folder, peak_megabytes, print_table

import tempra

NAMES = ("A1", "A2", "A3", "A4", "A5")
TABLE_3 = {"cgbh": (12, 20, 41, 82, 155), "sa": (12, 20, 40, 85, 153)}
SECONDS = {"exact": 20, "cgbh": 30, "sa": 5, "small": 2, "medium": 60, "large": 300}
Rows = Iterator[list[Any]]


def on_the_papers(algorithm: str, scale: float) -> Iterator[tuple[str, Any, tempra.Result]]:
    for name, best in zip(NAMES, best_known("bus-driver"), strict=True):
        path, seconds = data_folder("bus-driver") / best["instance"], scale * SECONDS[algorithm]
        yield name, best, tempra.solve("bus-driver", path, algorithm, time=seconds)


def pair(figures: Any) -> str:
    return f"{figures['drivers']}, {figures['cost']}" if "cost" in figures else "none"


def exact(scale: float) -> Rows:
    for name, best, result in on_the_papers("exact", scale):
        figures = pair(best), pair(result.metrics), result.status, f"{result.seconds:.2f}"
        yield [name, *figures, round(peak_megabytes())]


def heuristic(algorithm: str, scale: float, tallies: dict[str, Any]) -> Rows:
    runs = on_the_papers(algorithm, scale)
    for (name, _, result), papers in zip(runs, TABLE_3[algorithm], strict=True):
        tallies |= result.statistics.get("heuristics", {})
        own = [pair(result.statistics.get("from_pool", {}))] if algorithm == "cgbh" else []
        yield [name, papers, *own, pair(result.metrics), f"{result.seconds:.1f}"]


def peer(path: Path, seconds: float) -> list[Any]:
    # OR-Tools brings a HiGHS of its own, which must not meet highspy's in one process.
    script = Path(__file__).with_name("bus_driver_cpsat.py")
    command = [sys.executable, str(script), str(path), str(seconds)]
    answer = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return [answer["drivers"] or "none", answer["bound"]]


def breaks(scale: float, with_peer: bool) -> Rows:
    for name in ("small", "medium", "large"):
        path, seconds = data_folder("bus-driver-breaks") / f"{name}.csv", scale * SECONDS[name]
        result = tempra.solve("bus-driver", path, time=seconds)
        # Schedules with as many drivers have objectives that start with the same digits.
        drivers, cost = result.metrics["drivers"], result.metrics["cost"]
        weight = (result.objective - cost) // drivers
        reached = next(at for at, _, value in result.trace if value // weight == drivers)
        ours = drivers, result.metrics["driver_bound"], f"{reached:.1f}"
        theirs = peer(path, seconds) if with_peer else ["not run"] * 2
        yield [name, f"{seconds:g}", *ours, result.metrics["working_time"], result.status, *theirs]


def gtfs() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        feed, sheets = data_folder("gtfs") / "redding_raba", Path(folder, "sheets.csv")
        command = [sys.executable, "-m", "tempra", "solve", "bus-driver", str(feed), "--json"]
        command += ["--with", "date=2025-06-04", "--out", str(sheets)]
        began = time.perf_counter()
        result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        seconds, pieces = time.perf_counter() - began, len(sheets.read_text().splitlines()) - 1
    yield ["Redding", pieces, pair(result["metrics"]), result["status"], f"{seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["exact", "cgbh", "sa", "breaks", "gtfs"])
    parser.add_argument("--no-peer", action="store_true", help="leave out CP-SAT")
    parser.add_argument("--scale", type=float, default=1.0, help="multiply the time limits")
    options = parser.parse_args()
    parts, scale = options.parts, options.scale
    tempra.solve("bus-driver", iterations=3)  # fills the compile cache
    if "exact" in parts:
        print_table(["", "optimum", "drivers, cost", "status", "seconds", "MB"], exact(scale))
    if "cgbh" in parts:
        tallies: dict[str, Any] = {}
        header = ["", "Table 3", "from the pool", "result", "seconds"]
        print_table(header, heuristic("cgbh", scale, tallies))
        rows = ([name, *tally.values()] for name, tally in tallies.items())
        print_table(["on A5", "calls", "successes", "priced", "added", "in the best"], rows)
    if "sa" in parts:
        print_table(["", "Table 3", "drivers, cost", "seconds"], heuristic("sa", scale, {}))
    if "breaks" in parts:
        header = ["", "limit", "drivers", "bound", "reached at", "working time", "status"]
        print_table([*header, "CP-SAT", "its bound"], breaks(scale, not options.no_peer))
    if "gtfs" in parts:
        print_table(["", "pieces", "drivers, cost", "status", "whole command, s"], gtfs())


if __name__ == "__main__":
    main()
