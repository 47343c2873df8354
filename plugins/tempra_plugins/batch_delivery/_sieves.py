"""Which of `exact`'s labels to go on from, by a lower bound on what they can end at."""

import heapq
import itertools
from collections.abc import Iterator
from operator import itemgetter

import tempra
from tempra_plugins.batch_delivery._labels import Label, Layer, Node
from tempra_plugins.batch_delivery._model import Data
from tempra_plugins.batch_delivery._starts import sorted_orders

_WIDTH = 20
_NODES_PER_CHECK = 500
_ROUNDING = 1e-9


class Sieves:
    """The two bounds of `_bounds`, for the orders that are left at a node."""

    def __init__(self, run: tempra.Run) -> None:
        self._run = run
        self._data: Data = run.data
        self._times, self._weights = self._data.times.tolist(), self._data.weights.tolist()
        self._by_ratio = sorted_orders(self._data, "ratio")

    def _waits_for_machine(self, made: int) -> float:
        clock = in_line = at_once = 0.0
        for order in self._by_ratio:
            if not made >> order & 1:
                clock += self._times[order]
                in_line += self._weights[order] * clock
                at_once += self._weights[order] * self._times[order]
        lanes = self._data.machine_capacity
        return max((2 * in_line + (lanes - 1) * at_once) / (2 * lanes), at_once)

    def _floors(self, node: Node, labels: list[Label]) -> list[float]:
        """Orders are numbered heaviest first, which is also the vehicle's best order."""
        data = self._data
        left = [weight for order, weight in enumerate(self._weights) if not node[1] >> order & 1]
        trips = sum(weight * (place // data.vehicle_capacity) for place, weight in enumerate(left))
        driving = data.delivery_time * sum(left)
        machine = driving + self._waits_for_machine(node[0])
        vehicle = driving + trips * (data.delivery_time + data.return_time)
        return [max(label[0] + machine, label[1] + vehicle) for label in labels]

    def _rated(self, layer: Layer) -> Iterator[tuple[float, Node, Label]]:
        """Each label with its floor, until the run must stop."""
        for count, (node, labels) in enumerate(layer.items(), 1):
            if count % _NODES_PER_CHECK == 0 and not self._run.running():
                return
            for floor, label in zip(self._floors(node, labels), labels, strict=True):
                yield floor, node, label

    def most_promising(self, layer: Layer) -> Layer | None:
        """The best label of each of a few nodes."""
        by_node = itertools.groupby(self._rated(layer), itemgetter(1))
        best = (min(rows, key=itemgetter(0)) for _, rows in by_node)
        chosen = heapq.nsmallest(_WIDTH, best, key=itemgetter(0))
        return None if self._run.stop_reason else {node: [label] for _, node, label in chosen}

    def not_beaten(self, layer: Layer) -> Layer | None:
        """Every label that may still end at or under the run's best."""
        assert self._run.objective is not None
        ceiling = self._run.objective * (1 + _ROUNDING)
        kept: Layer = {}
        for floor, node, label in self._rated(layer):
            if floor <= ceiling:
                kept.setdefault(node, []).append(label)
        return None if self._run.stop_reason else kept
