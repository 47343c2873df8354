"""One simulation: its random start, its steps and the figures that it gives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tempra import toolkit
from tempra_plugins.bus_stop import _road as at
from tempra_plugins.bus_stop._automaton import advance, make_vehicle
from tempra_plugins.bus_stop._schema import BusStop, Layout, warm_up_of

# The first entry of a seed. The final value never uses traffic that a search has seen.
SEARCH, FRESH = 0, 1
_CELL_STEPS_PER_SLICE = 4_000_000
_UNCOMPILED_SLOWNESS = 800


class Figures(NamedTuple):
    """Means over the steps after the warm-up. Density and flow are the paper's (5), per lane."""

    flow: float
    density: float
    speed: float
    vehicles_per_step: float
    buses_per_step: float
    yields: float
    side_entries: float
    pull_outs: float


class Traffic:
    """The road at step `step`."""

    def __init__(self, instance: BusStop, layout: Layout, seed: tuple[int, ...]) -> None:
        self._instance = instance
        is_flexible = instance.rules == "flexible"
        self.road = at.Road(
            instance.road_length,
            instance.stop_position,
            instance.stop_position - layout.stop_length,
            instance.stop_position - layout.zone_length,
            instance.stop_position - (0 if is_flexible else layout.stop_length),
            is_flexible,
            is_flexible,
            float(instance.entry_probability),
            float(instance.slowdown_probability),
            float(instance.bus_share),
            float(instance.coach_share),
            instance.shortest_dwell,
            instance.longest_dwell,
            instance.longest_wait,
        )
        rng = np.random.default_rng(np.random.SeedSequence(instance.traffic_seed, spawn_key=seed))
        self.keys = at.Keys(*rng.integers(2**32, size=len(at.Keys._fields)).tolist())
        most = instance.road_length // at.CAR_LENGTH + 2
        self.fleet = np.zeros((at.LANES, most), at.VEHICLE)
        self.counts = np.zeros(at.LANES, np.int64)
        tallies = np.zeros(1, at.TALLY)
        self.tally = tallies[0]
        self.step = 0
        for lane in range(at.LANES):
            self._scatter(lane, rng)
        self._memory = (self.fleet, self.counts, tallies, self.keys)
        self._advance = toolkit.compiled(advance, self.road, self._memory, 0, 0)

    def _scatter(self, lane: int, rng: np.random.Generator) -> None:
        """Standing vehicles with random gaps. A bus that is past the stop's entrance is served."""
        road, count, covered = self.road, 0, 0
        while covered + at.LONG_LENGTH <= self._instance.initial_density * road.length:
            make_vehicle(road, self.keys, int(self.tally["entered"]), self.fleet[lane, count])
            covered += int(self.fleet[lane, count]["length"])
            count += 1
            self.tally["entered"] += 1
        self.counts[lane] = count
        placed = self.vehicles(lane)
        empty_ahead = np.sort(rng.integers(road.length - covered, size=count, endpoint=True))
        lengths = placed["length"]
        placed["head"] = road.length - empty_ahead - (np.cumsum(lengths) - lengths)
        too_late = (placed["stage"] == at.DUE) & (placed["head"] > road.stop_start)
        placed["stage"][too_late] = at.SERVED

    def vehicles(self, lane: int) -> Any:
        """A lane's vehicles from the front: a view, with the fields of `VEHICLE`."""
        return self.fleet[lane, : self.counts[lane]]

    def run_to(self, step: int, go_on: Callable[[], bool] = lambda: True) -> bool:
        """Simulate up to a step, asking `go_on` every few milliseconds. False if it said no."""
        slowness = _UNCOMPILED_SLOWNESS if self._advance is advance else 1
        stride = max(1, _CELL_STEPS_PER_SLICE // (self.road.length * slowness))
        while self.step < step:
            if not go_on():
                return False
            last = min(step, self.step + stride)
            self._advance(self.road, self._memory, self.step, last)
            self.step = last
        return True

    def measure(self, go_on: Callable[[], bool] = lambda: True) -> Figures | None:
        """Simulate from the start to the end. None if `go_on` said no."""
        warm_up, steps = warm_up_of(self._instance), self._instance.steps
        if not self.run_to(warm_up, go_on):
            return None
        before = self.tally.copy()
        if not self.run_to(steps, go_on):
            return None
        totals = {name: int(self.tally[name] - before[name]) for name in before.dtype.names}
        measured = steps - warm_up
        cell_steps = at.LANES * self.road.length * measured
        return Figures(
            totals["moved"] / cell_steps,
            totals["covered"] / cell_steps,
            totals["moved"] / max(totals["covered"], 1),
            totals["left"] / measured,
            totals["buses_served"] / measured,
            totals["yields"],
            totals["side_entries"],
            totals["pull_outs"],
        )
