"""The general problem, by labels over the sets of orders made and delivered."""

from collections.abc import Iterator, Sequence

import numpy as np

import tempra
from tempra_plugins.batch_delivery._given_order import offer_cheapest
from tempra_plugins.batch_delivery._labels import Node
from tempra_plugins.batch_delivery._model import Data, objective
from tempra_plugins.batch_delivery._representation import Batches, given_batches
from tempra_plugins.batch_delivery._sieves import Sieves
from tempra_plugins.batch_delivery._starts import best_simple_plan

_MOST_ORDERS = 100


class _AnyOrder:
    """Nodes are two bit sets: the orders made, and those delivered."""

    def __init__(self, data: Data, given: Batches) -> None:
        self._data, self._given = data, given
        self._times, self._weights = data.times.tolist(), data.weights.tolist()
        self._by_time = data.by_time.tolist()
        # A heavier order that takes as long can trade places, so it need never be made later. A
        # shorter one can only where batches are single: elsewhere the later batch might lengthen.
        can_trade = np.less_equal if data.machine_capacity == 1 else np.equal
        self._betters = [
            sum(1 << int(better) for better in np.flatnonzero(can_trade(data.times[:order], time)))
            for order, time in enumerate(self._times)
        ]

    def _grow(self, made: int, batch: list[int], rest: list[int]) -> Iterator[list[int]]:
        """Full batches that add to `batch` from `rest`, which is sorted by time."""
        missing = self._data.machine_capacity - len(batch)
        for index, order in enumerate(rest[: max(len(rest) - missing + 1, 0)]):
            if not self._betters[order] & ~made:
                if missing == 1:
                    yield [*batch, order]
                else:
                    yield from self._grow(made | 1 << order, [*batch, order], rest[index + 1 :])

    def _choices(self, made: int) -> Iterator[list[int]]:
        if self._given:
            yield from (batch for batch in self._given if not made >> batch[0] & 1)
            return
        rest = [order for order in self._by_time if not made >> order & 1]
        # A batch with room takes every order that does not lengthen it: it holds the shortest.
        for size in range(1, min(self._data.machine_capacity, len(rest) + 1)):
            if size == len(rest) or self._times[rest[size]] > self._times[rest[size - 1]]:
                yield rest[:size]
        yield from self._grow(made, [], rest)

    def batches(self, node: Node) -> Iterator[tuple[Node, Sequence[int], float]]:
        made, delivered = node
        for batch in self._choices(made):
            after = made + sum(1 << order for order in batch)
            yield (after, delivered), batch, max(self._times[order] for order in batch)

    def trip(self, node: Node) -> tuple[Node, Sequence[int]] | None:
        made, delivered = node
        waiting = [order for order in range(len(self._times)) if (made ^ delivered) >> order & 1]
        load = waiting[: self._data.vehicle_capacity]
        return ((made, delivered + sum(1 << order for order in load)), load) if load else None

    def weight_left(self, node: Node) -> float:
        return sum(weight for order, weight in enumerate(self._weights) if not node[1] >> order & 1)


def _search(run: tempra.Run) -> None:
    data: Data = run.data
    if len(data.times) > _MOST_ORDERS:
        raise tempra.InputError(
            f"exact takes at most {_MOST_ORDERS} orders, and proves about 15. Use anneal."
        )
    plan = best_simple_plan(run.instance, data, run.rng)
    run.offer_state(objective(data, plan), plan)
    graph, sieves = _AnyOrder(data, given_batches(run.instance, data)), Sieves(run)
    # A narrow pass finds a good schedule, and its cost rules out most labels of the full pass.
    if offer_cheapest(run, graph, sieves.most_promising) is None or not run.running():
        return
    if (cost := offer_cheapest(run, graph, sieves.not_beaten)) is not None:
        run.prove(cost)


EXACT = tempra.Algorithm(
    "exact", _search, help="Labels over sets of orders; proves small instances.", seconds=60
)
