"""The data, the plan that a search changes, and what a plan costs.

Orders are numbered from the heaviest, since a vehicle does best to take the heaviest that wait.
That leaves to a plan only the production batches, and when the vehicle holds on for the next.
"""

import math
from typing import Any, NamedTuple

import numpy as np

import tempra
from tempra_plugins.batch_delivery._schema import BatchDelivery

# A position's mark. OPEN: the batch goes on. Any other ends it and rules the vehicle until the
# next batch is done: WEIGH leaves that to an estimate, and HOLD + k allows k departures.
OPEN, WEIGH, HOLD = 0, 1, 2

# The orders that wait are bits of words. Powers of two differ modulo 67, which finds the lowest.
_WORD = 62
_BIT_BY_RESIDUE = np.zeros(67, np.int64)
_BIT_BY_RESIDUE[[2**bit % 67 for bit in range(_WORD)]] = range(_WORD)
_NEVER = math.inf


class Plan(NamedTuple):
    sequence: Any
    marks: Any


class Data(NamedTuple):
    times: Any
    weights: Any
    rows: Any
    by_time: Any
    time_rank: Any
    machine_capacity: int
    vehicle_capacity: int
    delivery_time: float
    return_time: float
    batches_are_given: bool
    # Scratch. An evaluation leaves behind each order's trip and each trip's departure.
    waiting: Any
    trip_of: Any
    departures: Any


def prepare(instance: BatchDelivery) -> Data:
    orders, count = instance.orders, len(instance.orders)
    times = np.array([order.processing_time for order in orders], np.float64)
    weights = np.array([order.weight for order in orders], np.float64)
    rows = np.lexsort((times, -weights))
    by_time = np.argsort(times[rows], kind="stable")
    return Data(
        times[rows],
        weights[rows],
        rows,
        by_time,
        np.argsort(by_time),
        min(instance.machine_capacity, max(count, 1)),
        min(instance.vehicle_capacity, max(count, 1)),
        instance.delivery_time,
        instance.return_time,
        bool(instance.given_batches()),
        np.zeros(count // _WORD + 1, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count),
    )


@tempra.kernel
def _load(data: Data, count: int, trip: int) -> float:
    """Put the `count` heaviest waiting orders on a trip; gives their weight."""
    weight, word = 0.0, 0
    bits = data.waiting[0]
    for _ in range(count):
        while bits == 0:
            data.waiting[word] = 0
            word += 1
            bits = data.waiting[word]
        lowest = bits & -bits
        bits ^= lowest
        order = word * _WORD + _BIT_BY_RESIDUE[lowest % 67]
        weight += data.weights[order]
        data.trip_of[order] = trip
    data.waiting[word] = bits
    return weight


@tempra.kernel(inline=False)
def objective(data: Data, plan: Plan) -> float:
    sequence, marks = plan
    count, capacity = len(sequence), data.vehicle_capacity
    round_trip = data.delivery_time + data.return_time
    for word in range(len(data.waiting)):
        data.waiting[word] = 0
    machine = vehicle = cost = waiting_weight = 0.0
    begin = waiting = trips = 0
    while begin < count or waiting > 0:
        end, longest, weight = begin, 0.0, 0.0
        while end < count:
            longest = max(longest, data.times[sequence[end]])
            weight += data.weights[sequence[end]]
            end += 1
            if marks[end - 1] != OPEN:
                break
        machine = machine + longest if begin < count else _NEVER
        rule = marks[begin - 1] if 0 < begin < count else HOLD + count
        first_trip = trips
        while waiting > 0 and vehicle < machine:
            if rule != WEIGH:
                if trips - first_trip >= rule - HOLD:
                    break
            elif waiting < capacity:
                # Holding on delays those who wait, and spares those who then fit a round trip.
                delay, joining = machine - vehicle, min(capacity - waiting, end - begin)
                if waiting_weight * delay * (end - begin) < weight * joining * (round_trip - delay):
                    break
            load = _load(data, min(waiting, capacity), trips)
            waiting = max(waiting - capacity, 0)
            waiting_weight -= load
            data.departures[trips] = vehicle
            trips += 1
            vehicle += data.delivery_time
            cost += load * vehicle
            vehicle += data.return_time
        for position in range(begin, end):
            data.waiting[sequence[position] // _WORD] |= 1 << (sequence[position] % _WORD)
        waiting += end - begin
        waiting_weight += weight
        vehicle = max(vehicle, machine)
        begin = end
    return cost
