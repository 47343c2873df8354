"""Simple sorts, and the first plan of a search."""

from typing import Any

import numpy as np

from tempra_plugins.batch_delivery._model import Data, Plan, objective
from tempra_plugins.batch_delivery._plans import Batches, filled, given_batches, plan_of
from tempra_plugins.batch_delivery._schema import BatchDelivery

SORTS = ("given", "shortest", "heaviest", "ratio")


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


def best_simple_plan(instance: BatchDelivery, data: Data, rng: Any) -> Plan:
    """The given batches by ratio, or else the best of the sorts in full batches."""
    if data.batches_are_given:
        return plan_of(by_ratio(data, given_batches(instance, data)))
    shortest, heaviest, ratio = (
        filled(sorted_orders(data, sort), data.machine_capacity) for sort in SORTS[1:]
    )
    plans = map(plan_of, (by_ratio(data, shortest), heaviest, by_ratio(data, ratio)))
    return min(plans, key=lambda plan: objective(data, plan))
