"""What a search sees: layouts, priced on common random numbers."""

import importlib
from typing import Any

import numpy as np

import tempra
from tempra import toolkit
from tempra_plugins.bus_stop._schema import BERTH, BusStop, Layout, layout_faults, present_layout
from tempra_plugins.bus_stop._traffic import SEARCH, Traffic

_LONGEST_ZONE_MOVE = 8  # berths


class Trials:
    """The simulations so far. The k-th of every layout has the same traffic."""

    def __init__(self, instance: BusStop) -> None:
        self.instance = instance
        self.seed = 0
        self.flows: dict[str, list[float]] = {}
        self._run: tempra.Run | None = None

    def serve(self, run: tempra.Run) -> None:
        self._run, self.seed = run, run.seed
        with run.off_the_clock():  # or the checker would load it after the time is up
            importlib.import_module("scipy.special")

    def go_on(self) -> bool:
        return self._run is None or not self._run.halted

    def cost(self, layout: Layout) -> float:
        prices = (self.instance.stop_cost, self.instance.zone_cost)
        return sum(price * cells for price, cells in zip(prices, layout, strict=True))

    def values(self, layout: Layout, count: int) -> list[float] | None:
        """Flow less cost in the first `count` simulations. None if the run must stop."""
        flows = self.flows.setdefault(f"{layout.stop_length},{layout.zone_length}", [])
        while len(flows) < count:
            traffic = Traffic(self.instance, layout, (SEARCH, self.seed, len(flows)))
            if (figures := traffic.measure(self.go_on)) is None:
                return None
            flows.append(figures.flow)
        return [flow - self.cost(layout) for flow in flows[:count]]


def as_layout(state: Any) -> Layout:
    return Layout(int(state[0]) * BERTH, int(state[1]) * BERTH)


def objective(data: Trials, state: Any) -> float:
    """For the general algorithms: one simulation. A state is the two lengths, in berths."""
    layout = as_layout(state)
    if layout_faults(data.instance, layout):
        return tempra.INFEASIBLE
    values = data.values(layout, 1)
    # Cut short, it is worth no flow at all, and so displaces no layout that was simulated.
    return values[0] if values else -data.cost(layout)


def most_berths(instance: BusStop) -> tuple[int, int]:
    """The longest stop and the longest zone."""
    zone = min(instance.longest_zone, instance.stop_position) // BERTH
    return min(instance.longest_stop // BERTH, zone - 1), zone


def _create(instance: BusStop, data: Trials, rng: np.random.Generator) -> Any:
    most = most_berths(instance)
    stop = rng.integers(1, most[0], endpoint=True)
    return np.array([stop, rng.integers(stop + 1, most[1], endpoint=True)])


def _write(instance: BusStop, data: Trials, state: Any) -> dict[str, Any]:
    return as_layout(state)._asdict()


def _read(instance: BusStop, data: Trials, solution: Any) -> Any:
    layout = Layout(solution["stop_length"], solution["zone_length"])
    if faults := layout_faults(instance, layout):
        raise tempra.InputError(f"{faults[0]}.")
    return np.array(layout) // BERTH


def _crossover(data: Trials, child: Any, first: Any, second: Any, rng: Any) -> None:
    """One parent's stop and the other's zone, if that is long enough."""
    child[0], child[1] = first[0], second[1] if second[1] > first[0] else first[1]


def as_built(instance: BusStop, data: Trials, rng: Any) -> Any:
    return np.array(present_layout(instance)) // BERTH


def _watch_the_clock(params: Any, run: tempra.Run) -> Any:
    # Algorithms look at the clock between moves, and one move here is a whole simulation.
    run.data.serve(run)
    return most_berths(run.instance)


def _propose(data: Trials, state: Any, rng: Any, params: Any) -> tuple[int, int] | None:
    stop, zone = int(state[0]), int(state[1])
    sign = 1 if rng.random() < 0.5 else -1
    if rng.random() < 0.5:
        stop += sign * (1 + toolkit.random_index(rng, 2))
        zone = max(zone, stop + 1)
    else:
        zone += sign * (1 + toolkit.random_index(rng, _LONGEST_ZONE_MOVE))
    return (stop, zone) if 1 <= stop <= params[0] and stop < zone <= params[1] else None


def _apply(data: Trials, state: Any, move: tuple[int, int]) -> None:
    state[0], state[1] = move


RESIZE = tempra.Neighbourhood(
    "resize",
    _propose,
    _apply,
    help="Lengthen or shorten the stop or the zone by a few berths.",
    setup=_watch_the_clock,
)
REPRESENTATION = tempra.Representation(
    "stop-layout",
    _create,
    _write,
    _read,
    help="The lengths of the stop and of the lane-changing zone.",
    neighbourhoods=(RESIZE.name,),
    crossover=_crossover,
)
