"""`dp1` and `dp2` of Gong, Zhang and Peng (2015): orders are made and delivered in one sequence."""

import itertools
import warnings
from collections.abc import Iterator, Sequence

import tempra
from tempra_plugins.batch_delivery._labels import Graph, Node, Sieve, cheapest_schedule
from tempra_plugins.batch_delivery._model import Data
from tempra_plugins.batch_delivery._representation import (
    Batches,
    Trip,
    batches_of,
    filled,
    given_batches,
    solution_of,
)
from tempra_plugins.batch_delivery._starts import SORTS, by_ratio, sorted_orders


class InSequence:
    """Nodes count the orders made and delivered. `batches`, if any, are the only ones allowed."""

    def __init__(self, data: Data, sequence: list[int], batches: Batches | None = None) -> None:
        self._data, self._sequence = data, sequence
        self._times = data.times[sequence].tolist()
        self._weights_left = [*data.weights[sequence][::-1].cumsum()[::-1].tolist(), 0.0]
        self._options: dict[int, list[tuple[Sequence[int], float]]] = {len(sequence): []}
        made = 0
        for batch in batches or ():
            self._options[made] = [(batch, max(self._times[made : made + len(batch)]))]
            made += len(batch)

    def _cuts(self, made: int) -> Iterator[tuple[Sequence[int], float]]:
        """A batch with room never stops short of an order that would not lengthen it."""
        last, longest = min(made + self._data.machine_capacity, len(self._times)), 0.0
        for end in range(made + 1, last + 1):
            longest = max(longest, self._times[end - 1])
            if end == last or self._times[end] > longest:
                yield self._sequence[made:end], longest

    def batches(self, node: Node) -> Iterator[tuple[Node, Sequence[int], float]]:
        made, delivered = node
        if made - delivered < self._data.vehicle_capacity:
            if made not in self._options:
                self._options[made] = list(self._cuts(made))
            for batch, duration in self._options[made]:
                yield (made + len(batch), delivered), batch, duration

    def trip(self, node: Node) -> tuple[Node, Sequence[int]] | None:
        made, delivered = node
        end = min(made, delivered + self._data.vehicle_capacity)
        return ((made, end), self._sequence[delivered:end]) if end > delivered else None

    def weight_left(self, node: Node) -> float:
        return self._weights_left[node[1]]


def offer_cheapest(run: tempra.Run, graph: Graph, sieve: Sieve | None = None) -> float | None:
    """Offer a graph's best schedule and give its cost, or None if the search was cut short."""

    def go_on() -> bool:
        run.iterations += 1
        return run.running()

    found = cheapest_schedule(run.data, graph, go_on, sieve)
    if found is None:
        if run.stop_reason is None:
            message = f"{run.algorithm.name} stopped at its limit on labels; `anneal` has none."
            warnings.warn(message, stacklevel=1)
        return None
    run.offer(found.cost, solution_of(run.instance, run.data, found.batches, found.trips))
    return found.cost


def _offer_full_loads(run: tempra.Run, batches: Batches) -> None:
    """A plain schedule in the same order, so that a run which is cut short has one."""
    data: Data = run.data
    ends = itertools.accumulate(float(data.times[batch].max()) for batch in batches)
    ready = {order: end for batch, end in zip(batches, ends, strict=True) for order in batch}
    trips: list[Trip] = []
    vehicle = cost = 0.0
    for load in filled(list(ready), data.vehicle_capacity):
        trips.append((load, max(vehicle, ready[load[-1]])))
        arrival = trips[-1][1] + data.delivery_time
        cost += float(data.weights[load].sum()) * arrival
        vehicle = arrival + data.return_time
    run.offer(cost, solution_of(run.instance, data, batches, trips))


def _solve_in_order(run: tempra.Run, batches: Batches, *, keep_batches: bool) -> bool:
    """Whether no schedule in this order beats the run's best."""
    _offer_full_loads(run, batches)
    sequence = [order for batch in batches for order in batch]
    graph = InSequence(run.data, sequence, batches if keep_batches else None)
    return offer_cheapest(run, graph) is not None or run.stop_reason == "bound"


def _dp1(run: tempra.Run) -> None:
    data: Data = run.data
    if data.batches_are_given:
        raise tempra.InputError(
            "dp1 chooses the production batches, but the column 'batch' fixes them. Use dp2."
        )
    if run.start is not None:
        sequences = [run.first_state().sequence.tolist()]
    else:
        wanted = run.params["order"]
        sequences = [sorted_orders(data, sort) for sort in SORTS if wanted in (sort, "best")]
    run.metrics["optimal_for_order"] = all(
        _solve_in_order(run, filled(sequence, data.machine_capacity), keep_batches=False)
        for sequence in sequences
    )


def _dp2(run: tempra.Run) -> None:
    data: Data = run.data
    if run.start is not None:
        batches = batches_of(run.first_state())
    else:
        batches = given_batches(run.instance, data)
        batches = batches or filled(sorted_orders(data, "given"), data.machine_capacity)
    if run.params["order"] == "ratio":
        batches = by_ratio(data, batches)
    heaviest_first = [sorted(batch) for batch in batches]
    run.metrics["optimal_for_order"] = _solve_in_order(run, heaviest_first, keep_batches=True)


DP1 = tempra.Algorithm(
    "dp1",
    _dp1,
    help="The best production and delivery batches for a given sequence of orders.",
    parameters=[
        tempra.Parameter(
            "order",
            "given",
            "The sequence: the rows as given, a sort, or the best of these.",
            choices=(*SORTS, "best"),
        )
    ],
    seconds=60,
)
DP2 = tempra.Algorithm(
    "dp2",
    _dp2,
    help="The best deliveries for given production batches, in one order of those.",
    parameters=[
        tempra.Parameter(
            "order",
            "ratio",
            "The batches' order: by time over weight, or as given.",
            choices=("ratio", "given"),
        )
    ],
    seconds=60,
)
