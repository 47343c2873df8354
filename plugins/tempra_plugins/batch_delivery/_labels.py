"""The dynamic programme behind `dp1`, `dp2` and `exact`.

A node says which orders are made and which are delivered; a step makes a batch or sends a trip.
A label holds a cost so far and the times when the machine and the vehicle are free. Delaying both
by d costs d times the undelivered weight W, so a label is beaten by one that is no greater in
either cost + W * machine or cost + W * vehicle: a Pareto front in two dimensions at each node.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

from tempra_plugins.batch_delivery._model import Data
from tempra_plugins.batch_delivery._representation import Batches, Trip

Node = tuple[int, int]
# The two sums above, machine, vehicle, cost, the step's orders, is it a trip, the label before.
# A named tuple here costs `dp1` and `exact` about a quarter more time.
Label = tuple[float, float, float, float, float, Sequence[int], bool, Any]
Layer = dict[Node, list[Label]]
Sieve = Callable[[Layer], Layer | None]  # None stops the programme

_MOST_OPEN_LABELS = 500_000
_LABELS_PER_CHECK = 2_000
_BOTH_SUMS = itemgetter(0, 1)


class Graph(Protocol):
    """The steps that are allowed, from the node (0, 0)."""

    def batches(self, node: Node) -> Iterable[tuple[Node, Sequence[int], float]]:
        """Each batch that may come next: where it leads, its orders and its duration."""

    def trip(self, node: Node) -> tuple[Node, Sequence[int]] | None:
        """The one load worth taking now (Lemma 3), or None if nothing waits."""

    def weight_left(self, node: Node) -> float:
        """The weight that is not yet delivered."""


class Schedule(NamedTuple):
    cost: float
    batches: Batches
    trips: list[Trip]


def _front(labels: list[Label]) -> list[Label]:
    labels.sort(key=_BOTH_SUMS)
    kept, least = [], math.inf
    for label in labels:
        if label[1] < least:
            kept.append(label)
            least = label[1]
    return kept


def _trace_back(label: Label) -> Schedule:
    _, _, _, _, cost, orders, is_trip, before = label
    found = Schedule(cost, [], [])
    while before:
        _, _, _, vehicle, _, earlier_orders, was_trip, before = before
        if is_trip:
            found.trips.append((orders, vehicle))
        else:
            found.batches.append(list(orders))
        orders, is_trip = earlier_orders, was_trip
    return Schedule(cost, found.batches[::-1], found.trips[::-1])


def cheapest_schedule(
    data: Data, graph: Graph, go_on: Callable[[], bool], sieve: Sieve | None = None
) -> Schedule | None:
    """The best path through the graph; None if `go_on` says no or the labels outgrow memory.

    A `sieve` gives the labels of each layer that are worth going on from.
    """
    weights, last = data.weights.tolist(), 2 * len(data.weights)
    # A node's layer is the count of orders made plus the count delivered.
    layers: list[Layer] = [{} for _ in range(last + 1)]
    layers[0][0, 0] = [(0.0, 0.0, 0.0, 0.0, 0.0, (), False, None)]
    open_labels = unchecked = 0
    for depth in range(last):
        if sieve:
            open_labels -= sum(map(len, layers[depth].values()))
            if (sifted := sieve(layers[depth])) is None:
                return None
            layers[depth] = sifted
            open_labels += sum(map(len, sifted.values()))
        while layers[depth]:
            node, candidates = layers[depth].popitem()
            labels, left = _front(candidates), graph.weight_left(node)
            open_labels -= len(candidates)
            if trip := graph.trip(node):
                after, load = trip
                weight, rest = sum(weights[order] for order in load), graph.weight_left(after)
                into = layers[depth + len(load)].setdefault(after, [])
                for label in labels:
                    machine, arrival = label[2], label[3] + data.delivery_time
                    vehicle, cost = arrival + data.return_time, label[4] + weight * arrival
                    low, high = cost + rest * machine, cost + rest * vehicle
                    into.append((low, high, machine, vehicle, cost, load, True, label))
                open_labels += len(labels)
            for after, batch, duration in graph.batches(node):
                into = layers[depth + len(batch)].setdefault(after, [])
                for label in labels:
                    machine, vehicle, cost = label[2] + duration, label[3], label[4]
                    is_idle = vehicle <= machine
                    vehicle = machine if is_idle else vehicle
                    low, high = cost + left * machine, cost + left * vehicle
                    into.append((low, high, machine, vehicle, cost, batch, False, label))
                    open_labels += 1
                    if is_idle:
                        break  # the labels after it are later on the machine, so this beats them
                unchecked += len(labels)
                if unchecked >= _LABELS_PER_CHECK:
                    unchecked = 0
                    if open_labels > _MOST_OPEN_LABELS or not go_on():
                        return None
    (finished,) = layers[last].values()
    return _trace_back(_front(finished)[0])
