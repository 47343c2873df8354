"""The representation: from a choice of early jobs to a timed sequence, and back."""

import dataclasses
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.common_due_date._model import EARLY, TARDY, Data, evaluate
from tempra_plugins.common_due_date._schema import CommonDueDate
from tempra_plugins.common_due_date._starts import early_while_they_fit

_ORDER = tempra.permutation("jobs")


def _create(instance: CommonDueDate, data: Data, rng: np.random.Generator) -> Any:
    n = len(instance.jobs)
    return early_while_they_fit(data, rng.permutation(n)[: rng.binomial(n, 0.5)])


def _write(instance: CommonDueDate, data: Data, sides: Any) -> dict[str, Any]:
    _, early_time, straddler = map(int, evaluate(data, sides))
    early, tardy = (
        [job for job in data.outwards[side].tolist() if sides[job] == side]
        for side in (EARLY, TARDY)
    )
    tardy.sort(key=lambda job: job != straddler)
    given = instance.given_due_date
    due_date = early_time if given is None else given
    return {
        "sequence": [instance.jobs[job].id for job in early[::-1] + tardy],
        "start": 0 if straddler >= 0 else due_date - early_time,
        "due_date": due_date,
    }


def _read(instance: CommonDueDate, data: Data, solution: Any) -> Any:
    order, given = _ORDER.read(instance, data, solution), instance.given_due_date
    due_date = solution.get("due_date") or 0 if given is None else given
    lead = max(-1, min(due_date - solution["start"], data.room))
    return early_while_they_fit(data, order[np.cumsum(data.times[order]) <= lead])


@tempra.kernel
def _crossover(data: Data, child: Any, first: Any, second: Any, rng: Any) -> None:
    """A job that is early in both parents stays so; in one, half the time, while there is room."""
    n, room = len(child), data.room
    for job in range(n):
        child[job] = first[job] * second[job]
        room -= child[job] * data.times[job]
    offset = toolkit.random_index(rng, n)
    for step in range(n):
        job = (offset + step) % n
        if first[job] != second[job] and data.times[job] <= room and rng.random() < 0.5:
            child[job] = EARLY
            room -= data.times[job]


SIDES = dataclasses.replace(
    tempra.binary("jobs"),
    create=_create,
    write=_write,
    read=_read,
    crossover=_crossover,
    help="A 1 for each job that ends by the due date.",
)
