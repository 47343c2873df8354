"""The automaton's speed, the two stops side by side, why they differ, and the search beside a grid.

python benchmarks/bus_stop.py [--only PART] [--replications N]
"""

import argparse
import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from bus_stop_trials import TRIALS, run_trial
from common import print_table
from scipy import stats

import tempra
from tempra_plugins.bus_stop._check import fresh_figures
from tempra_plugins.bus_stop._schema import BusStop, present_layout

PROBLEM = "bus-stop"
Rows = Iterator[tuple[Any, ...]]


def seconds_for(settings: dict[str, Any], **options: Any) -> float:
    quick_check = settings | {"replications": 2}
    return tempra.solve(PROBLEM, None, "simulate", settings=quick_check, **options).seconds


def speed() -> Rows:
    for rules in ("flexible", "fifo"):
        times = [seconds_for({"rules": rules}, seed=seed) for seed in range(3)]
        yield rules, f"{statistics.median(times):.3f}"
    yield (
        "flexible, a road ten times as long",
        "{:.3f}".format(seconds_for({"road_length": 20_000, "stop_position": 10_000})),
    )
    packed = {"steps": 100, "initial_density": 0.48}
    yield "uncompiled, scaled from 100 steps", f"{200 * seconds_for(packed, compile=False):.0f}"


def mean_and_margin(values: Any, digits: int, sign: str = "") -> str:
    """With Student's 95 % interval."""
    margin = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)
    return f"{np.mean(values):{sign}.{digits}f} ± {margin:.{digits}f}"


def stops(replications: int) -> Rows:
    """The k-th replication of each stop meets the same traffic, so differences are paired."""
    for entry in (0.05, 0.07, 0.08, 0.09, 0.9):
        runs = []
        for rules in ("flexible", "fifo"):
            road = BusStop(rules=rules, entry_probability=entry)
            runs.append([fresh_figures(road, present_layout(road), k) for k in range(replications)])
        cells = []
        for name, digits in (("flow", 3), ("speed", 1)):
            flexible, fifo = (np.array([getattr(run, name) for run in stop]) for stop in runs)
            cells += [mean_and_margin(flexible, digits), mean_and_margin(fifo, digits)]
            cells.append(mean_and_margin(flexible - fifo, digits, "+"))
        yield entry, *cells


def causes(replications: int) -> Rows:
    flexible = None
    for name, trial in TRIALS.items():
        outcomes = [run_trial(trial, replication) for replication in range(replications)]
        buses, flow, *standing = map(np.array, zip(*outcomes, strict=True))
        flexible = buses if flexible is None else flexible
        change = "" if buses is flexible else mean_and_margin(buses - flexible, 1, "+")
        counts = (mean_and_margin(count, 2) for count in standing)
        yield name, mean_and_margin(buses, 1), change, mean_and_margin(flow, 3), *counts


def describe(name: str, layout: Any, verdict: Any, seconds: str) -> tuple[Any, ...]:
    low, high = verdict.metrics["interval_95"]
    return name, *layout.values(), f"{verdict.objective:.3f} ± {(high - low) / 2:.3f}", seconds


def search() -> Rows:
    for algorithm in ("simulate", "pattern-search"):
        result = tempra.solve(PROBLEM, None, algorithm)
        yield describe(algorithm, result.solution, result, f"{result.seconds:.1f}")


def grid() -> Rows:
    began = time.perf_counter()
    layouts = [
        {"stop_length": stop, "zone_length": zone}
        for stop in range(20, 201, 20)
        for zone in range(stop + 20, 401, 60)
    ]
    verdicts = [tempra.verify(PROBLEM, None, layout) for layout in layouts]
    layout, best = max(zip(layouts, verdicts, strict=True), key=lambda pair: pair[1].objective)
    yield describe(f"best of {len(layouts)}", layout, best, f"{time.perf_counter() - began:.0f}")


def main() -> None:
    layout_header = ("method", "stop", "zone", "flow less cost", "seconds")
    sides = [
        f"{name}, {stop}"
        for name in ("flow", "speed")
        for stop in ("flexible", "fifo", "difference")
    ]
    measured = ("buses in 1,000 steps", "change", "flow", "buses shut in", "cars standing")
    parts = {
        "speed": (("20,000 steps", "seconds"), speed),
        "stops": (("entry probability", *sides), lambda: stops(options.replications)),
        "causes": (("trial", *measured), lambda: causes(options.replications)),
        "search": (layout_header, search),
        "grid": (layout_header, grid),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="by default all but the grid")
    parser.add_argument("--replications", type=int, default=50, help="for stops and causes")
    options = parser.parse_args()
    for name in [options.only] if options.only else ["speed", "stops", "causes", "search"]:
        header, rows = parts[name]
        print_table(header, rows())


if __name__ == "__main__":
    main()
