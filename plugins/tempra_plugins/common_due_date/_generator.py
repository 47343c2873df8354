"""Random instances with the distributions of Biskup and Feldmann's."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.common_due_date._reader import as_jobs
from tempra_plugins.common_due_date._schema import MOST_JOBS

PARAMETERS = (
    tempra.Parameter("n", 50, "How many jobs.", low=0, high=MOST_JOBS),
    tempra.Parameter("h", None, "The due date over the total time; by default 0.4.", low=0),
    tempra.Parameter("due_date", None, "The due date, in place of h.", type=int, low=0),
    tempra.Parameter("due_date_cost", None, "Its cost, to have it assigned.", type=int, low=0),
)


def generate(rng: np.random.Generator, n: int, **due_date: float | None) -> dict[str, Any]:
    rows = rng.integers(1, (20, 10, 15), size=(n, 3), endpoint=True).tolist()
    given = {name: value for name, value in due_date.items() if value is not None}
    return {"jobs": as_jobs(rows), **(given or {"h": 0.4})}
