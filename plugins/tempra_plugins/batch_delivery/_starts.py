"""Simple sorts, and the first plan of a search."""

from typing import Any

import numpy as np

from tempra_plugins.batch_delivery._model import Data, Plan, objective
from tempra_plugins.batch_delivery._representation import Batches, filled, given_batches, plan_of
from tempra_plugins.batch_delivery._schema import BatchDelivery

SORTS = ("given", "shortest", "heaviest", "ratio")
_WEIGHT_CLASSES = (1, 3, 10)


def ratios(times: Any, weights: Any) -> Any:
    """Time over weight; what has no weight comes last."""
    with np.errstate(over="ignore"):
        return np.divide(times, weights, out=np.full(len(times), np.inf), where=weights > 0)


def sorted_orders(data: Data, sort: str) -> list[int]:
    """Ties go to the heavier order, and then to the shorter."""
    keys = {
        "given": data.rows,
        "shortest": data.times,
        "heaviest": -data.weights,
        "ratio": ratios(data.times, data.weights),
    }
    return np.argsort(keys[sort], kind="stable").tolist()


def durations_and_weights(data: Data, batches: Batches) -> tuple[Any, Any]:
    times, weights = data.times.tolist(), data.weights.tolist()
    return (
        np.array([max(times[order] for order in batch) for batch in batches]),
        np.array([sum(weights[order] for order in batch) for batch in batches]),
    )


def by_ratio(data: Data, batches: Batches) -> Batches:
    """The order of Lemma 6: the best for the machine, though not always for the vehicle."""
    keys = ratios(*durations_and_weights(data, batches))
    return [batches[index] for index in np.argsort(keys, kind="stable")]


def _alike_together(data: Data, classes: int) -> Batches:
    """Full batches of orders that are alike in time, within each of some classes of weight."""
    heavier = np.searchsorted(-data.weights, -data.weights)
    weight_class = heavier * classes // max(len(heavier), 1)
    # Every other class runs backwards, so a batch that spans two holds like times too.
    turns = np.unique(weight_class, return_inverse=True)[1]
    line = np.lexsort((np.where(turns % 2, -data.times, data.times), weight_class))
    return by_ratio(data, filled(line.tolist(), data.machine_capacity))


def best_simple_plan(instance: BatchDelivery, data: Data, rng: Any) -> Plan:
    """The given batches by ratio, or else the best of a few ways to fill batches."""
    if data.batches_are_given:
        return plan_of(by_ratio(data, given_batches(instance, data)))
    candidates = [_alike_together(data, classes) for classes in _WEIGHT_CLASSES]
    candidates.append(filled(sorted_orders(data, "heaviest"), data.machine_capacity))
    return min(map(plan_of, candidates), key=lambda plan: objective(data, plan))
