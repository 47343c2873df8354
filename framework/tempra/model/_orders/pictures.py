"""Pictures of a sequence or of lists: a map if the items have places, and otherwise lanes."""

from typing import Any

import numpy as np

from tempra._results.gantt import Bar, gantt
from tempra.model._orders.frame import Frame
from tempra.model._orders.pins import Plan

_COORDINATES = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))
_MOST_LABELS = 40
_LONGEST_LANE = 25


def draw(frame: Frame, plan: Plan, axes: Any) -> None:
    """On matplotlib axes."""
    values: Any = frame.source.values
    for names in _COORDINATES:
        x, y = (values.get(f"{frame.items.table}_{name}", values.get(name)) for name in names)
        if (
            np.shape(x) == np.shape(y) == (len(frame.items),)
            and np.isfinite([x, y]).all()
            and np.any([x, y])
        ):
            _draw_map(frame, plan, axes, np.asarray(x), np.asarray(y))
            axes.set(xlabel=names[0], ylabel=names[1])
            return
    _draw_lanes(frame, plan, axes)


def _draw_map(frame: Frame, plan: Plan, axes: Any, x: Any, y: Any) -> None:
    used = [(k, items) for k, items in enumerate(plan) if items]
    width = 1.3 if len(x) < 500 else 0.6
    for k, items in used:
        ends = (frame.first[k], items[0] if frame.closed else frame.last[k])
        (line,) = axes.plot(
            x[items],
            y[items],
            ".-",
            lw=width,
            ms=4 * width * (len(x) < 5000),
            label=frame.list_name(k),
        )
        # The ways to and from a depot would hide the routes.
        faint = {"alpha": 0.25, "linestyle": "--"} if len(used) > 8 else {}
        for leg in ([ends[0], items[0]], [items[-1], ends[1]]):
            if min(leg) >= 0:
                axes.plot(x[leg], y[leg], color=line.get_color(), lw=width, **faint)
    out = np.setdiff1d(frame.visits, [item for items in plan for item in items]).astype(int)
    axes.plot(x[out], y[out], "x", color="grey", ms=4)
    axes.plot(x[frame.is_end], y[frame.is_end], "ks", ms=7)
    for item in range(len(x) if len(x) <= _MOST_LABELS else 0):
        axes.annotate(
            str(frame.items[item]), (x[item], y[item]), (3, 3), textcoords="offset points", size=8
        )
    if frame.lists.table and 1 < len(used) <= 10:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_aspect("equal", adjustable="datalim")


def _draw_lanes(frame: Frame, plan: Plan, axes: Any) -> None:
    lanes = {frame.list_name(k): items for k, items in enumerate(plan) if items}
    if frame.is_sequence:
        order, size = plan[0], max(_LONGEST_LANE, len(plan[0]) // _LONGEST_LANE)
        lanes = {
            f"from {first + 1}": order[first : first + size] for first in range(0, len(order), size)
        }
    bars = [
        Bar(lane, position + 0.5, position + 1.5, str(frame.items[item]))
        for lane, items in lanes.items()
        for position, item in enumerate(items)
    ]
    gantt(axes, bars, "position")
    axes.xaxis.get_major_locator().set_params(integer=True)
