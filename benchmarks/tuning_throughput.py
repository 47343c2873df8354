"""What `compare` costs beyond its runs, and how it grows with runs and workers.

python benchmarks/tuning_throughput.py [overhead] [scale] [workers]

The last part needs two idle cores.
"""

import argparse
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from common import peak_megabytes, print_table

import tempra
import tempra_tuning

PROBLEM = "two-agent"
VARIANTS = [f"sa1:delta={delta}" for delta in (6, 60, 600, 6000)]


def timed(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def compare(out: str, runs: int, iterations: int, jobs: int = 1) -> None:
    tempra_tuning.compare(
        problems=PROBLEM,
        algorithms=VARIANTS,
        count=runs // (5 * len(VARIANTS)),
        seeds=5,
        iterations=iterations,
        reference="none",
        jobs=jobs,
        progress=False,
        out=out,
    )


def seconds_to_compare(runs: int, iterations: int, jobs: int = 1) -> float:
    with tempfile.TemporaryDirectory() as out:
        return timed(partial(compare, out, runs, iterations, jobs))


def overhead(runs: int = 2000) -> None:
    """With one iteration a run, all of the time is overhead: set-up, checker, store and report."""
    [instance] = tempra.generate(PROBLEM)
    solve = partial(tempra.solve, PROBLEM, instance, "sa1", iterations=1)
    start = seconds_to_compare(20, 1, jobs=2)
    totals = {
        "a bare loop over tempra.solve": timed(lambda: [solve(seed=k) for k in range(runs)]),
        "compare": seconds_to_compare(runs, 1),
        "compare with 2 workers, once started": seconds_to_compare(runs + 20, 1, jobs=2) - start,
    }
    print_table(
        ["", "ms a run"], ([k, f"{1000 * total / runs:.2f}"] for k, total in totals.items())
    )


def _scale_row(runs: int) -> list[str]:
    seconds_to_compare(20, 1)  # the imports
    with tempfile.TemporaryDirectory() as out:
        whole = timed(partial(compare, out, runs, 1200))
        report = timed(partial(tempra_tuning.report, out))
        size = sum(file.stat().st_size for file in Path(out).iterdir()) / 2**20
    return [f"{runs:,}", f"{whole:.1f}", f"{report:.1f}", f"{peak_megabytes():.0f}", f"{size:.1f}"]


def scale() -> None:
    """A fresh process for each size, as a peak never falls."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        header = ["runs", "compare, s", "report alone, s", "peak MB", "folder MB"]
        print_table(header, pool.map(_scale_row, (5_000, 10_000, 20_000)))


def workers(runs: int = 200) -> None:
    """Runs of about 0.2 s. The workers' start and the report are on the clock."""
    [instance] = tempra.generate(PROBLEM)
    probe = tempra.solve(PROBLEM, instance, "sa1", time=0.2)
    one, two = (seconds_to_compare(runs, probe.iterations, jobs) for jobs in (1, 2))
    rows = [[jobs, f"{runs / s:.2f}", f"{one / s:.2f}"] for jobs, s in ((1, one), (2, two))]
    print_table(["workers", "runs a second", "speed-up"], rows)


if __name__ == "__main__":
    parts = {"overhead": overhead, "scale": scale, "workers": workers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    chosen = parser.parse_args().parts
    seconds_to_compare(20, 1)  # fills the compile cache, and imports what the report needs
    for part in chosen:
        parts[part]()
