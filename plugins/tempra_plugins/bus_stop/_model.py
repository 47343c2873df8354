"""What a search sees: layouts, priced on common random numbers."""

import importlib
from typing import Any

import numpy as np

import tempra
from tempra_plugins.bus_stop._schema import BERTH, BusStop, Layout, layout_faults, present_layout
from tempra_plugins.bus_stop._traffic import SEARCH, Traffic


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


def as_built(instance: BusStop, data: Trials, rng: Any) -> Any:
    return np.array(present_layout(instance)) // BERTH
