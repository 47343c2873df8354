"""A problem with its instance and reference value, and the readers that several share."""

from typing import Any, NamedTuple

import numpy as np
from common import best_known, data_folder

import tempra


class Case(NamedTuple):
    """Without a `best` known value, gaps are to the best that any run found."""

    problem: Any
    best: float | None = None
    instance: Any = None


def case(representation: Any, objective: Any, data: Any, best: Any = None, **more: Any) -> Case:
    """A case whose data is ready."""
    more["prepare"] = lambda instance: data
    return Case(tempra.Problem("user", tempra.Instance, representation, objective, **more), best)


def known(folder: str, name: str) -> float:
    """The best known value of a public instance."""
    return next(float(row["value"]) for row in best_known(folder) if row["instance"] == name)


def numbers(folder: str, name: str) -> Any:
    """All the whole numbers of a file."""
    return np.array((data_folder(folder) / name).read_text().split(), np.int64)


def section(folder: str, name: str, title: str) -> Any:
    """A section of a TSPLIB file, without its node numbers."""
    rows = []
    for line in (data_folder(folder) / name).read_text().split(title)[1].splitlines()[1:]:
        if not line.strip()[:1].isdigit():
            break
        rows.append(line.split()[1:])
    return np.array(rows, float)
