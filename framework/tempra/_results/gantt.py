"""Gantt charts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

_COLOURS = ("#7FB2DD", "#F2A65A", "#8CCB9B", "#E8888A", "#B9A3D9", "#D9C76B", "#8FD0D0", "#C9A48F")
_MOST_LANE_LABELS = 45
_MOST_LEGEND_ENTRIES = 8


class Bar(NamedTuple):
    """A bar of a Gantt chart. Bars of one `group` share a colour and a legend entry."""

    lane: str
    start: float
    end: float
    label: str = ""
    group: str = ""


def gantt(axes: Any, bars: Sequence[Bar], time_label: str = "time") -> None:
    """Draw bars on matplotlib axes, with the lanes from the top in order of first appearance."""
    from matplotlib.collections import PolyCollection

    lanes = {lane: row for row, lane in enumerate(dict.fromkeys(bar.lane for bar in bars))}
    groups: dict[str, list[Any]] = {}
    for lane, start, end, _, group in bars:
        top, bottom = lanes[lane] - 0.4, lanes[lane] + 0.4
        corners = [(start, top), (end, top), (end, bottom), (start, bottom)]
        groups.setdefault(group, []).append(corners)
    legend = {}
    for index, group in enumerate(sorted(groups)):
        shapes = PolyCollection(
            groups[group],
            facecolors=_COLOURS[index % len(_COLOURS)],
            edgecolors="white",
            linewidths=0.6 if len(bars) < 500 else 0,
        )
        legend[group] = axes.add_collection(shapes)
    first = min((bar.start for bar in bars), default=0)
    span = max((bar.end for bar in bars), default=1) - first or 1
    if len(lanes) <= _MOST_LANE_LABELS / 2:
        for lane, start, end, label, _ in bars:
            if label and (end - start) / span > 0.0075 * (len(label) + 0.5):
                axes.text((start + end) / 2, lanes[lane], label, ha="center", va="center", size=8)
    step = len(lanes) // _MOST_LANE_LABELS + 1
    axes.set_yticks(range(0, len(lanes), step), list(lanes)[::step], size=10 - len(lanes) ** 0.25)
    axes.set(xlim=(first - span / 100, first + span * 1.01), xlabel=time_label)
    axes.set_ylim(max(len(lanes), 1) - 0.4, -0.6)
    legend.pop("", None)
    if 0 < len(legend) <= _MOST_LEGEND_ENTRIES:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": len(legend)}
        axes.legend(legend.values(), legend.keys(), frameon=False, **place)
