"""The independent checker, and the schedule as a table."""

import math
from collections.abc import Iterator
from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.batch_delivery._schema import BatchDelivery

# A time follows from the one before it, but may have been summed from the start.
_TERMS = 100


class ProductionBatch(tempra.Row):
    orders: list[str]
    start: float
    end: float


class DeliveryBatch(tempra.Row):
    orders: list[str]
    departure: float
    due_date: float


class Solution(tempra.Row):
    production_batches: list[ProductionBatch]
    delivery_batches: list[DeliveryBatch]


def _same(first: float, second: float) -> bool:
    """Equal but for the rounding of fractions, as 0.1 + 0.2 and 0.3 are."""
    return toolkit.same_cost(first, second, terms=_TERMS)


def _before(first: float, second: float) -> bool:
    return first < second and not _same(first, second)


def _grouping_faults(instance: BatchDelivery, solution: Any) -> Iterator[str]:
    ids = [order.id for order in instance.orders]
    stages = {"production": instance.machine_capacity, "delivery": instance.vehicle_capacity}
    for stage, capacity in stages.items():
        groups = [batch["orders"] for batch in solution[f"{stage}_batches"]]
        listed = (name for group in groups for name in group)
        for fault in toolkit.sequence_violations(listed, ids, "order"):
            yield f"in {stage}, {fault}"
        for number, group in enumerate(groups, 1):
            if not 1 <= len(group) <= capacity:
                yield f"{stage} batch {number} has {len(group)} orders, not 1 to {capacity}"
    made = {frozenset(batch["orders"]) for batch in solution["production_batches"]}
    for rows in instance.given_batches():
        if frozenset(ids[row] for row in rows) not in made:
            yield f"the given batch '{instance.orders[rows[0]].batch}' is not kept"


def _timing_faults(instance: BatchDelivery, solution: Any) -> Iterator[str]:
    times = {order.id: order.processing_time for order in instance.orders}
    free = 0.0
    ready: dict[str, float] = {}
    for number, batch in enumerate(solution["production_batches"], 1):
        if _before(batch["start"], free):
            yield f"production batch {number} starts before the machine is free, at {free:.15g}"
        free = batch["start"] + max(times[name] for name in batch["orders"])
        if not _same(batch["end"], free):
            yield f"production batch {number} ends at {free:.15g}, not {batch['end']:.15g}"
        ready |= dict.fromkeys(batch["orders"], free)
    back = 0.0
    for number, batch in enumerate(solution["delivery_batches"], 1):
        last = max(batch["orders"], key=ready.__getitem__)
        if _before(batch["departure"], ready[last]):
            yield f"delivery batch {number} leaves before order '{last}' is ready"
        if _before(batch["departure"], back):
            yield f"delivery batch {number} leaves before the vehicle is back, at {back:.15g}"
        arrival = batch["departure"] + instance.delivery_time
        if not _same(batch["due_date"], arrival):
            yield f"the due date of delivery batch {number} is not its arrival, {arrival:.15g}"
        back = arrival + instance.return_time


def check(instance: BatchDelivery, solution: Any) -> tempra.Verdict:
    faults = [*_grouping_faults(instance, solution)] or [*_timing_faults(instance, solution)]
    if faults:
        return tempra.Verdict(violations=faults)
    weights = {order.id: order.weight for order in instance.orders}
    deliveries = solution["delivery_batches"]
    total = sum(weights[name] * trip["due_date"] for trip in deliveries for name in trip["orders"])
    if not math.isfinite(total):
        return tempra.Verdict(violations=["the due dates are too large to add up"])
    metrics = {"batches": len(solution["production_batches"]), "deliveries": len(deliveries)}
    return tempra.Verdict(int(total) if float(total).is_integer() else total, metrics)


def schedule(instance: BatchDelivery, solution: Any) -> list[dict[str, Any]]:
    """A row per order, in the order of production."""
    rows: dict[str, dict[str, Any]] = {}
    for stage, times in (("production", ("start", "end")), ("delivery", ("departure", "due_date"))):
        for number, batch in enumerate(solution[f"{stage}_batches"], 1):
            cells = {f"{stage}_batch": number} | {key: batch[key] for key in times}
            for name in batch["orders"]:
                rows.setdefault(name, {"id": name}).update(cells)
    return list(rows.values())
