"""A Gantt chart of the machine and the vehicle, with the arrivals above it."""

from typing import Any

from tempra import toolkit
from tempra_plugins.online_delivery._check import schedule
from tempra_plugins.online_delivery._schema import OnlineDelivery

_MOST_NAMED_ARRIVALS = 40
_MOST_IDS_IN_A_LABEL = 6


def picture(instance: OnlineDelivery, solution: Any, figure: Any) -> None:
    rows = schedule(instance, solution)
    trips: dict[int, list[Any]] = {}
    for row in rows:
        trips.setdefault(row["trip"], []).append(row)
    bars = [
        toolkit.Bar("machine", row["start"], row["end"], row["id"], _colour(row)) for row in rows
    ]
    for load in trips.values():
        names = [row["id"] for row in load]
        label = " ".join(names) if len(load) <= _MOST_IDS_IN_A_LABEL else f"{len(load)} jobs"
        first = load[0]
        bars.append(toolkit.Bar("vehicle", first["depart"], first["back"], label, _colour(first)))
    axes = figure.subplots()
    toolkit.gantt(axes, bars)
    if legend := axes.get_legend():
        legend.remove()
    releases = [row["release_time"] for row in rows]
    axes.plot(releases, [-0.5] * len(rows), "v", color="dimgrey", markersize=5, clip_on=False)
    if len(rows) <= _MOST_NAMED_ARRIVALS:
        for row in rows:
            axes.text(row["release_time"], -0.55, row["id"], ha="center", size=8)
    left, right = axes.get_xlim()
    axes.set_xlim(min(left, min(releases, default=0) - (right - left) / 100), right)
    axes.set_yticks([-0.5, 0, 1], ["arrivals", "machine", "vehicle"])
    axes.set_ylim(1.6, -0.7)


def _colour(row: dict[str, Any]) -> str:
    """A job has the colour of its trip, and neighbouring trips differ."""
    return str((row["trip"] - 1) % 8)
