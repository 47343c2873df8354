"""A lower bound: the better of the machine's alone and the vehicle's alone."""

import math
from fractions import Fraction

import numpy as np

from tempra_plugins.batch_delivery._model import Data
from tempra_plugins.batch_delivery._representation import given_batches
from tempra_plugins.batch_delivery._schema import BatchDelivery
from tempra_plugins.batch_delivery._starts import durations_and_weights, ratios


def lower_bound(instance: BatchDelivery, data: Data) -> float:
    times, weights, lanes = data.times, data.weights, data.machine_capacity
    if not len(times):
        return 0.0
    if data.batches_are_given:
        (times, weights), lanes = durations_and_weights(data, given_batches(instance, data)), 1
    order = np.argsort(ratios(times, weights), kind="stable")
    in_line, at_once = float(weights[order] @ times[order].cumsum()), float(weights @ times)
    # A batching machine is no faster than as many parallel ones, which this bounds from below.
    in_lanes = (2 * Fraction(in_line) + (lanes - 1) * Fraction(at_once)) / (2 * lanes)
    is_whole = not (times % 1).any() and not (weights % 1).any()
    machine = max(math.ceil(in_lanes) if is_whole else float(in_lanes), at_once)

    trips_before = np.arange(len(data.weights)) // data.vehicle_capacity
    departures = times.min() + trips_before * (data.delivery_time + data.return_time)
    vehicle = float(data.weights @ departures)
    return max(machine, vehicle) + data.delivery_time * float(weights.sum())
