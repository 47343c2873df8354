"""The representation: plans made, crossed, written as solutions and read back."""

import bisect
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.batch_delivery._check import check
from tempra_plugins.batch_delivery._model import HOLD, OPEN, WEIGH, Data, Plan, objective
from tempra_plugins.batch_delivery._schema import BatchDelivery

Batches = list[list[int]]
Trip = tuple[Sequence[int], float]  # the orders and the departure


def plan_of(batches: Batches, rules: Any = WEIGH) -> Plan:
    sequence = np.array([order for batch in batches for order in batch], np.int64)
    marks = np.zeros_like(sequence)
    marks[np.cumsum([len(batch) for batch in batches], dtype=np.int64) - 1] = rules
    return Plan(sequence, marks)


def batches_of(plan: Plan) -> Batches:
    sequence, ends = plan.sequence.tolist(), (np.flatnonzero(plan.marks) + 1).tolist()
    return [sequence[begin:end] for begin, end in itertools.pairwise([0, *ends])]


def filled(sequence: list[int], capacity: int) -> Batches:
    """A sequence cut into full batches."""
    return [sequence[begin : begin + capacity] for begin in range(0, len(sequence), capacity)]


def given_batches(instance: BatchDelivery, data: Data) -> Batches:
    numbers = np.argsort(data.rows).tolist()
    return [[numbers[row] for row in rows] for rows in instance.given_batches()]


def solution_of(
    instance: BatchDelivery, data: Data, batches: Batches, trips: Iterable[Trip]
) -> dict[str, Any]:
    ids, times = [instance.orders[row].id for row in data.rows], data.times.tolist()

    def entry(orders: Sequence[int], **moments: float) -> dict[str, Any]:
        tidy = {key: int(at) if at.is_integer() else at for key, at in moments.items()}
        return {"orders": [ids[order] for order in orders], **tidy}

    production, clock = [], 0.0
    for batch in batches:
        start, clock = clock, clock + max(times[order] for order in batch)
        production.append(entry(batch, start=start, end=clock))
    deliveries = [entry(load, departure=at, due_date=at + data.delivery_time) for load, at in trips]
    return {"production_batches": production, "delivery_batches": deliveries}


def _create(instance: BatchDelivery, data: Data, rng: np.random.Generator) -> Plan:
    size = int(rng.integers(data.machine_capacity // 2, data.machine_capacity)) + 1
    batches = given_batches(instance, data)
    batches = batches or filled(rng.permutation(len(data.times)).tolist(), size)
    return plan_of([batches[index] for index in rng.permutation(len(batches))])


def _write(instance: BatchDelivery, data: Data, plan: Plan) -> dict[str, Any]:
    objective(data, plan)
    loads: Batches = [[] for _ in range(data.trip_of.max(initial=-1) + 1)]
    for order, trip in enumerate(data.trip_of.tolist()):
        loads[trip].append(order)
    trips = zip(loads, data.departures.tolist(), strict=False)
    return solution_of(instance, data, batches_of(plan), trips)


def _read(instance: BatchDelivery, data: Data, solution: Any) -> Plan:
    """A plan that costs no more than the solution: as many trips leave after each batch."""
    if faults := check(instance, solution).violations:
        raise tempra.InputError(f"{faults[0]}.")
    numbers = {instance.orders[row].id: number for number, row in enumerate(data.rows)}
    made = solution["production_batches"]
    ends, rules = [batch["end"] for batch in made], [HOLD] * len(made)
    for trip in solution["delivery_batches"]:
        rules[bisect.bisect_right(ends, trip["departure"]) - 1] += 1
    return plan_of([[numbers[name] for name in batch["orders"]] for batch in made], rules)


@tempra.kernel
def _crossover(data: Data, child: Plan, first: Plan, second: Plan, rng: Any) -> None:
    """The first parent's early batches, then what they leave of the second's."""
    count = len(child.sequence)
    cut = toolkit.random_index(rng, count)
    while cut > 0 and first.marks[cut - 1] == OPEN:
        cut -= 1
    taken = [False] * count
    for position in range(cut):
        child.sequence[position] = first.sequence[position]
        child.marks[position] = first.marks[position]
        taken[first.sequence[position]] = True
    for position in range(count):
        if not taken[second.sequence[position]]:
            child.sequence[cut] = second.sequence[position]
            child.marks[cut] = second.marks[position]
            cut += 1
        elif cut > 0 and child.marks[cut - 1] == OPEN:
            child.marks[cut - 1] = second.marks[position]


PLANS = tempra.Representation(
    "batch-plan",
    _create,
    _write,
    _read,
    help="Production batches in order, each with a rule for the vehicle.",
    crossover=_crossover,
)
