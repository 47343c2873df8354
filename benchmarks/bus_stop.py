"""The automaton's speed, the two stops side by side, and the search beside a full grid.

python benchmarks/bus_stop.py [--only PART]
"""

import argparse
import statistics
import time
from collections.abc import Iterator
from typing import Any

from common import print_table

import tempra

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


def stops() -> Rows:
    for entry in (0.05, 0.08, 0.9):
        for rules in ("flexible", "fifo"):
            settings = {"rules": rules, "entry_probability": entry}
            found = tempra.solve(PROBLEM, None, "simulate", settings=settings).metrics
            low, high = found["interval_95"]
            flow = f"{found['flow']:.3f} ± {(high - low) / 2:.3f}"
            yield entry, rules, flow, f"{found['density']:.3f}", f"{found['speed']:.1f}"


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
    parts = {
        "speed": (("20,000 steps", "seconds"), speed),
        "stops": (("entry probability", "rules", "flow", "density", "speed"), stops),
        "search": (layout_header, search),
        "grid": (layout_header, grid),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="by default all but the grid")
    only = parser.parse_args().only
    for name in [only] if only else ["speed", "stops", "search"]:
        header, rows = parts[name]
        print_table(header, rows())


if __name__ == "__main__":
    main()
