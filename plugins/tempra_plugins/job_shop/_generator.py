"""Random shops: Taillard's distribution, and as wanted with choices, due dates and setups."""

from typing import Any

import numpy as np

import tempra
from tempra_plugins.job_shop._reader import as_instance

PARAMETERS = (
    tempra.Parameter("n", 10, "How many jobs.", low=0, high=1000),
    tempra.Parameter("m", 5, "How many machines; a job has as many operations.", low=1, high=100),
    tempra.Parameter("choices", 1, "The most machines for an operation.", low=1, high=5),
    tempra.Parameter(
        "due_factor", 0.0, "A job is due after this many times its work; 0: never.", low=0, high=100
    ),
    tempra.Parameter("families", 0, "How many families, with setups between.", low=0, high=100),
)


def generate(
    rng: np.random.Generator, n: int, m: int, choices: int, due_factor: float, families: int
) -> dict[str, Any]:
    def pairs(first: int) -> list[tuple[int, int]]:
        others = rng.integers(1, m + 1, rng.integers(choices)).tolist()
        return [(machine, int(rng.integers(1, 100))) for machine in (first, *others)]

    jobs = [[pairs(first + 1) for first in rng.permutation(m).tolist()] for _ in range(n)]
    shop = as_instance(jobs)
    if due_factor:
        works = [sum(min(time for _, time in ways) for ways in job) for job in jobs]
        weights = rng.choice([1, 2, 4], n, p=[0.2, 0.6, 0.2]).tolist()
        shop["jobs"] = [
            {"id": str(number), "due": int(due_factor * work), "weight": weight}
            for number, (work, weight) in enumerate(zip(works, weights, strict=True), 1)
        ]
    if families:
        family = [f"f{number + 1}" for number in rng.integers(families, size=n)]
        for row in shop["operations"]:
            row["family"] = family[int(row["job"]) - 1]
        used = sorted(set(family))
        shop["setups"] = [
            {"from": first, "to": then, "time": int(rng.integers(10, 51))}
            for first in used
            for then in used
            if first != then
        ]
    return shop
