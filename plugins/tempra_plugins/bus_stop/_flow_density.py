"""Flow against density for both stops, from a sweep of the entry probability."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tempra_plugins.bus_stop._check import fresh_figures
from tempra_plugins.bus_stop._schema import BusStop, present_layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIGHTEST = 0.01
_STOPS = {"flexible": ("o", "flexible stop"), "fifo": ("*", "first in, first out")}


def _point(instance: BusStop, rules: str, entry: float) -> dict[str, Any]:
    varied = instance.model_copy(update={"rules": rules, "entry_probability": entry})
    figures = fresh_figures(varied, present_layout(instance), 0)
    measured = {"density": figures.density, "flow": figures.flow, "speed": figures.speed}
    return {"rules": rules, "entry_probability": entry, **measured}


def _curve(instance: BusStop, rules: str, points: int) -> list[dict[str, Any]]:
    """Density leaps once a queue forms, so half the points go into the widest gaps."""
    entries = np.geomspace(_LIGHTEST, 1, max(2, points // 2)).tolist()
    rows = [_point(instance, rules, entry) for entry in entries]
    while len(rows) < points:
        # Weighted by width, or the points would pile up on one chance breakdown.
        gaps = np.abs(np.diff([row["density"] for row in rows])) * np.diff(np.log(entries)) ** 0.5
        place = int(gaps.argmax()) + 1
        entries.insert(place, math.sqrt(entries[place - 1] * entries[place]))
        rows.insert(place, _point(instance, rules, entries[place]))
    return rows


def sweep(instance: BusStop, points: int) -> list[dict[str, Any]]:
    """A row for each stop and entry probability."""
    return [row for rules in _STOPS for row in _curve(instance, rules, points)]


def draw(instance: BusStop, rows: list[dict[str, Any]]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for rules, (marker, label) in _STOPS.items():
        points = [(row["density"], row["flow"]) for row in rows if row["rules"] == rules]
        axes.plot(*zip(*points, strict=True), marker, alpha=0.8, label=label)
    axes.set(
        xlabel="density (share of cells covered)",
        ylabel="flow (density x cells per step)",
        xlim=(0, None),
        ylim=(0, None),
        title=f"Stop of {instance.stop_length} cells, zone of {instance.zone_length}, "
        f"{instance.bus_share:.0%} buses",
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    return figure
