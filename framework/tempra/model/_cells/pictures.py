"""Pictures of assignments and grids."""

from typing import Any

import numpy as np

from tempra.model._cells.frame import Frame
from tempra.model._source import Labels

_MOST_TICKS = 50
_MOST_LABELLED = 1500
_MOST_IN_A_BAR = 30


def _ticks(axis: Any, labels: Any, **style: Any) -> None:
    places = range(0, len(labels), len(labels) // _MOST_TICKS + 1)
    axis.set_ticks(places, [str(labels[place])[:20] for place in places], size=8, **style)


def draw_assignment(frame: Frame, state: Any, axes: Any) -> None:
    """The items of each value as a bar; or, where values are many, a point for each item."""
    values, rows = frame.values, frame.rows
    if frame.different or values.count > 2 * _MOST_TICKS:
        placed = np.flatnonzero(state != values.none)
        axes.scatter(placed, state[placed] - values.low, s=14)
        _ticks(axes.xaxis, rows, rotation=90)
        _ticks(axes.yaxis, values.labels)
        axes.set(xlabel=rows.table or "item", ylabel=values.labels.table or "value")
        return
    shown = range(values.low - values.optional, values.low + values.count)
    groups = [np.flatnonzero(state == value) for value in shown]
    is_small = max(map(len, groups), default=0) <= _MOST_IN_A_BAR
    for lane, items in enumerate(groups):
        pieces = [(n, 1) for n in range(len(items))] if is_small else [(0, len(items))]
        axes.broken_barh(pieces, (lane - 0.4, 0.8), facecolor="#7FB2DD", edgecolor="white")
        for n, item in enumerate(items if is_small else ()):
            axes.text(n + 0.5, lane, str(rows[item])[:10], ha="center", va="center", size=8)
    names = ["no", "yes"] if values.is_yes_or_no else [values.shown(value) for value in shown]
    _ticks(axes.yaxis, Labels(["left out" if name is None else name for name in names]))
    axes.set(xlabel=f"count of {rows.table or 'items'}", ylabel=values.labels.table or "")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.invert_yaxis()


def draw_grid(frame: Frame, state: Any, axes: Any) -> None:
    """A coloured cell for each value, with its name where there is room."""
    values = frame.values
    if not state.size:
        return
    blank = state == (0 if values.is_yes_or_no else values.none)
    is_few = values.count <= 12
    cells = np.ma.masked_where(blank, state - values.low)
    highest = 11 if is_few else values.count - 1
    axes.imshow(
        cells,
        "Set3" if is_few else "summer",
        vmin=0,
        vmax=highest,
        aspect="auto",
        interpolation="nearest",
    )
    if state.size <= _MOST_LABELLED and not values.is_yes_or_no:
        for row, column in np.argwhere(~blank):
            axes.text(
                column,
                row,
                str(values.shown(state[row, column]))[:8],
                ha="center",
                va="center",
                size=7,
            )
    is_wide = any(len(str(name)) > 3 for name in frame.columns.names)
    _ticks(axes.xaxis, frame.columns, rotation=90 * is_wide)
    _ticks(axes.yaxis, frame.rows)
    axes.set(xlabel=frame.columns.table or "column", ylabel=frame.rows.table or "row")
