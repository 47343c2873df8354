"""For each lane, the space-time diagram around the stop above the density along the road."""

from typing import Any

import numpy as np

from tempra_plugins.bus_stop import _road as at
from tempra_plugins.bus_stop._schema import BusStop, Layout, warm_up_of
from tempra_plugins.bus_stop._traffic import FRESH, Traffic

_SHOWN_STEPS = 500
_DENSITY_SAMPLES = 1500
_MARGIN = 100  # cells shown on either side of the zone
_MOST_SHOWN_CELLS = 2000
# By stage, after the empty cell.
_COLOURS = ("white", "#9A9A9A", "#E08A2E", "#C8383C", "#3C7DBF")
_NAMES = ("car or coach", "bus before its stop", "bus at the stop", "bus after its stop")


def _cells(traffic: Traffic) -> Any:
    """For each lane and cell, 0 if it is empty, or else 1 + the stage of the vehicle on it."""
    edges = np.zeros((at.LANES, traffic.road.length + 1), np.int8)
    for lane in range(at.LANES):
        vehicles = traffic.vehicles(lane)
        heads, marks = vehicles["head"], (vehicles["stage"] + 1).astype(np.int8)
        edges[lane, np.maximum(heads - vehicles["length"], 0)] += marks
        edges[lane, heads] -= marks
    return np.cumsum(edges[:, :-1], axis=1, dtype=np.int8)


def record(instance: BusStop, layout: Layout, window: slice) -> tuple[Any, Any]:
    """A window's cells in each of the last steps, and the share of time each cell is covered."""
    traffic = Traffic(instance, layout, (FRESH, 0))
    measured = range(warm_up_of(instance) + 1, instance.steps + 1)
    shown, sampled = measured[-_SHOWN_STEPS:], measured[:: len(measured) // _DENSITY_SAMPLES + 1]
    frames, covered = [], np.zeros((at.LANES, instance.road_length))
    for step in sorted({*shown, *sampled}):
        traffic.run_to(step)
        cells = _cells(traffic)
        if step in shown:
            frames.append(cells[:, window].copy())
        if step in sampled:
            covered += cells > 0
    return np.stack(frames, axis=1), covered / len(sampled)


def picture(instance: BusStop, solution: Any, figure: Any) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    layout, end = Layout(**solution), instance.stop_position
    first = max(0, end - min(layout.zone_length + _MARGIN, _MOST_SHOWN_CELLS))
    last = min(instance.road_length, end + _MARGIN)
    frames, density = record(instance, layout, slice(first, last))
    diagrams, profiles = figure.subplots(2, at.LANES, sharey="row", height_ratios=[5, 2])
    extent = (first, last, instance.steps, instance.steps - frames.shape[1])
    style = {"cmap": ListedColormap(_COLOURS), "vmin": 0, "vmax": len(_NAMES), "aspect": "auto"}
    for lane, (diagram, profile) in enumerate(zip(diagrams, profiles, strict=True)):
        diagram.imshow(frames[lane], extent=extent, interpolation_stage="rgba", **style)
        diagram.set_title(f"lane {lane + 1}" + ("" if lane else " (kerb)"), size=10)
        for cell in (end - layout.zone_length, end - layout.stop_length, end):
            diagram.axvline(cell, color="black", linewidth=0.6, linestyle=":")
        profile.plot(np.arange(1, instance.road_length + 1), density[lane], linewidth=0.8)
        for length in layout:
            profile.axvspan(end - length, end, color="grey", alpha=0.2, linewidth=0)
        profile.set(xlabel="cell", xlim=(0, instance.road_length), ylim=(0, 1.02))
    diagrams[0].set_ylabel("step")
    profiles[0].set_ylabel("density")
    patches = [Patch(color=c, label=name) for c, name in zip(_COLOURS[1:], _NAMES, strict=True)]
    figure.legend(handles=patches, loc="outside upper center", ncols=len(_NAMES), frameon=False)
