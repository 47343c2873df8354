"""The policies' measured ratios, the reach of the offline optimum, and the time for many jobs.

python benchmarks/online_delivery.py [--only PART]
"""

import argparse
import statistics
import time
from collections.abc import Iterator
from typing import Any

from common import peak_megabytes, print_table

import tempra

PROBLEM = "online-delivery"
Rows = Iterator[tuple[Any, ...]]


def ratios(count: int) -> Rows:
    for n, round_trip in ((3, 300), (12, 60), (12, 300), (100, 60)):
        for policy, capacity in (("d-infinity", "unlimited"), ("d-c", 4), ("eager", 4)):
            settings = {"n": n, "round_trip": round_trip, "vehicle_capacity": capacity, "load": 0.5}
            metrics = [
                tempra.solve(PROBLEM, instance, params={"policy": policy}).metrics
                for instance in tempra.generate(PROBLEM, settings, count=count)
            ]
            found = [m["ratio"] for m in metrics]
            proven = sum("offline_optimum" in m for m in metrics)
            mean, worst = f"{statistics.fmean(found):.3f}", f"{max(found):.3f}"
            yield n, round_trip, policy, mean, worst, f"{proven}/{count}"


def adversary() -> Rows:
    for algorithm, capacity in (("d-infinity", "unlimited"), ("d-c", 2)):
        (worst,) = tempra.generate(PROBLEM, {"adversary": True, "vehicle_capacity": capacity})
        yield algorithm, f"{tempra.solve(PROBLEM, worst, algorithm).metrics['ratio']:.5f}"


def exact(count: int) -> Rows:
    # Widely spread times, with the machine and the vehicle about equally busy, are the hard case.
    for n in (12, 25, 50, 100):
        settings = {"n": n, "spread": 20, "round_trip": 420}
        results = [
            tempra.solve(PROBLEM, instance, "exact", time=1)
            for instance in tempra.generate(PROBLEM, settings, count=count)
        ]
        proven = sum(result.status == "optimal" for result in results)
        yield n, f"{proven}/{count}", f"{statistics.median(r.seconds for r in results):.4f}"


def scale() -> Rows:
    for n in (10_000, 100_000):
        (instance,) = tempra.generate(PROBLEM, {"n": n, "load": 0.85})
        began = time.perf_counter()
        result = tempra.solve(PROBLEM, instance)
        seconds = time.perf_counter() - began
        yield n, f"{result.seconds:.2f}", f"{seconds:.2f}", f"{peak_megabytes():.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("ratios", "adversary", "exact", "scale"))
    parser.add_argument("--count", type=int, default=50, help="instances per row")
    options = parser.parse_args()
    parts = {
        "ratios": (
            ("jobs", "round trip", "policy", "mean ratio", "worst", "to the optimum"),
            ratios(options.count),
        ),
        "adversary": (("algorithm", "ratio against the adversary"), adversary()),
        "exact": (("jobs", "proven in 1 s", "median seconds"), exact(options.count)),
        "scale": (("jobs", "seconds", "with the check", "peak MB"), scale()),
    }
    for name, (header, rows) in parts.items():
        if options.only in (None, name):
            print_table(header, rows)


if __name__ == "__main__":
    main()
