"""What the benchmark scripts share."""

import csv
import resource
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def data_folder(name: str) -> Path:
    """A public data set's folder; the script ends with a message if it is absent."""
    if not (DATA / name).is_dir():
        sys.exit(f"This benchmark needs the public data set in {DATA / name}.")
    return DATA / name


def best_known(name: str) -> list[dict[str, str]]:
    """The rows of a data set's best_known.csv."""
    with (data_folder(name) / "best_known.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def peak_megabytes() -> float:
    """This process's peak resident memory."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 2 ** (20 if sys.platform == "darwin" else 10)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A Markdown table, a row as soon as it is known."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
