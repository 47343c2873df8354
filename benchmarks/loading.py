"""Loading a large table and a large matrix, in each form, each in a process of its own."""

import argparse
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import polars as pl
from common import peak_megabytes, print_table

import tempra
from tempra import toolkit


class Job(tempra.Row):
    id: str
    hours: float
    count: int
    due: int | None = None


class Shop(tempra.Instance):
    jobs: list[Job]


class City(tempra.Row):
    id: str


class Tour(tempra.Instance):
    cities: list[City]
    km: Annotated[toolkit.Matrix, toolkit.Ref("cities")]


def write_files(folder: Path, rows: int, side: int) -> None:
    rng = np.random.default_rng(0)
    jobs = {
        "id": [f"job{number}" for number in range(rows)],
        "hours": rng.uniform(0, 99, rows).round(2),
        "count": rng.integers(1, 999, rows),
        "due": [None if day < 10 else day for day in rng.integers(0, 100, rows).tolist()],
    }
    pl.DataFrame(jobs).write_csv(folder / "jobs.csv")
    km, ids = rng.integers(0, 9999, (side, side)), [f"c{number}" for number in range(side)]
    np.save(folder / "km.npy", km)
    pl.DataFrame(km, ids).insert_column(0, pl.Series("id", ids)).write_csv(folder / "km.csv")


def labelled(folder: Path) -> Any:
    km = np.load(folder / "km.npy")
    ids = [f"c{number}" for number in range(len(km))]
    return pd.DataFrame(km, ids, ids, copy=False)


def load(schema: Any, source: Any) -> Any:
    problem = tempra.Problem("loading", schema, tempra.permutation(), lambda data, order: 0)
    return toolkit.load_instance(problem, source)


# What is ready before the clock starts, and what is timed. The first of each is the yardstick.
TABLE = {
    "CSV": (lambda folder: folder / "jobs.csv", lambda given: load(Shop, given)),
    "pandas": (lambda folder: pd.read_csv(folder / "jobs.csv"), lambda given: load(Shop, given)),
    "polars": (lambda folder: pl.read_csv(folder / "jobs.csv"), lambda given: load(Shop, given)),
}
MATRIX = {
    "`pandas.read_csv` alone": (
        lambda f: f / "km.csv",
        lambda path: pd.read_csv(path, index_col=0),
    ),
    "CSV": (lambda folder: folder / "km.csv", lambda given: load(Tour, given)),
    "pandas": (labelled, lambda given: load(Tour, given)),
    "numpy": (lambda folder: np.load(folder / "km.npy"), lambda given: load(Tour, given)),
}
KINDS = {"table": TABLE, "matrix": MATRIX}


def measure(kind: str, form: str, folder: Path) -> tuple[float, float]:
    """Seconds of processor time, and the megabytes by which the process's peak grew."""
    ready, timed = KINDS[kind][form]
    given = ready(folder)
    before, began = peak_megabytes(), time.process_time()
    loaded = timed(given)
    seconds = time.process_time() - began
    del loaded
    return seconds, peak_megabytes() - before


def apart(function: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--side", type=int, default=5000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        apart(write_files, Path(name), options.rows, options.side)
        for kind, forms in KINDS.items():
            rounds = [
                {form: apart(measure, kind, form, Path(name)) for form in forms}
                for _ in range(options.rounds)
            ]
            best = {form: min(one[form] for one in rounds) for form in forms}
            yardstick = next(iter(best.values()))[0]
            print_table(
                (kind, "seconds", "x the first", "added MB"),
                (
                    (f, f"{s:.2f}", f"{s / yardstick:.2f}", f"{mb:.0f}")
                    for f, (s, mb) in best.items()
                ),
            )


if __name__ == "__main__":
    main()
