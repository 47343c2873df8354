"""From an order of A's jobs to a timed sequence of all, and back."""

import dataclasses
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.resource_release._model import (
    Data,
    releases,
)
from tempra_plugins.resource_release._schema import ResourceRelease


def _create(instance: ResourceRelease, data: Data, rng: np.random.Generator) -> Any:
    return rng.permutation(len(data.times))


def _write(instance: ResourceRelease, data: Data, order: Any) -> dict[str, Any]:
    ids = np.array([job.id for job in instance.jobs], object)
    sequence = np.append(ids[data.rows_b], np.delete(ids, data.rows_b)[order]).tolist()
    starts = np.append(data.starts_b, releases(data, order)).tolist()
    return {"sequence": sequence, "starts": [int(at) if at.is_integer() else at for at in starts]}


def _read(instance: ResourceRelease, data: Data, solution: Any) -> Any:
    sequence = solution["sequence"]
    if faults := toolkit.sequence_violations(sequence, (job.id for job in instance.jobs)):
        raise tempra.InputError(f"{faults[0]}.")
    jobs_a = (job for job in instance.jobs if job.agent == "A")
    index = {job.id: number for number, job in enumerate(jobs_a)}
    return np.array([index[name] for name in sequence if name in index], np.int64)


ORDER_OF_A = dataclasses.replace(
    tempra.permutation(), create=_create, write=_write, read=_read, help="An order of A's jobs."
)
