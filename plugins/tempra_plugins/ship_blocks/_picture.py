"""A Gantt chart per place, and beside it the place's floor at a few times."""

import heapq
import math
from typing import Any

from tempra_plugins.ship_blocks._calendar import Calendar, time_names
from tempra_plugins.ship_blocks._check import schedule, takes_room
from tempra_plugins.ship_blocks._floor_page import LATE
from tempra_plugins.ship_blocks._schema import Place, ShipBlocks

_MOST_PLACES_DRAWN = 12
_MOST_LABELS = 200
_USUAL_PLANS, _MOST_PLANS = 4, 8
_PALETTE = "Set3"


def picture(instance: ShipBlocks, solution: Any, figure: Any) -> None:
    from matplotlib import colormaps

    rows = [row for row in schedule(instance, solution) if takes_room(row)]
    on_place: dict[str, list[Any]] = {place.id: [] for place in instance.places}
    for number, row in enumerate(rows):
        on_place[row["place"]].append(row | {"colour": colormaps[_PALETTE](number % 12)})
    places = [place for place in instance.places if on_place[place.id]] or instance.places[:1]
    if len(places) > _MOST_PLACES_DRAWN:
        figure.supxlabel(f"The first {_MOST_PLACES_DRAWN} of {len(places)} places in use", size=9)
        places = places[:_MOST_PLACES_DRAWN]
    makespan = max((row["end"] for row in rows), default=1)
    times = instance.times_to_show()[:_MOST_PLANS] or _usual_times(rows, makespan)
    calendar = instance.calendar()

    whole = figure.get_figure(root=True)
    whole.set_figheight(max(whole.get_figheight(), 1.5 + 4.4 * len(places)))
    grid = figure.add_gridspec(2 * len(places), len(times), height_ratios=[5, 4] * len(places))
    for index, place in enumerate(places):
        axes = figure.add_subplot(grid[2 * index, :])
        _draw_gantt(axes, place, on_place[place.id], makespan, times)
        if calendar:
            _mark_days(axes, calendar, makespan)
        for column, (time, name) in enumerate(zip(times, time_names(calendar, times), strict=True)):
            standing = [row for row in on_place[place.id] if row["start"] <= time < row["end"]]
            _draw_floor(figure.add_subplot(grid[2 * index + 1, column]), place, standing, name)


def _mark_days(axes: Any, calendar: Calendar, makespan: float) -> None:
    times = range(0, math.ceil(makespan), math.ceil(makespan / 8))
    axes.set_xticks(times, calendar.days(times), size=9)
    axes.set_xlabel("working days")


def _usual_times(rows: list[Any], makespan: float) -> list[float]:
    """The starts nearest to times that are spread evenly."""
    starts = [row["start"] for row in rows] or [0]
    aims = (makespan * step / _USUAL_PLANS for step in range(_USUAL_PLANS))
    return sorted({min((abs(start - aim), start) for start in starts)[1] for aim in aims})


def _draw_boxes(axes: Any, rows: list[Any], boxes: list[Any], span: float, letters: int) -> None:
    """A box gets its id if that fits, where the axes are `span` units and `letters` wide."""
    from matplotlib.collections import PolyCollection

    corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, x1, y0, y1 in boxes]
    is_sparse = len(rows) <= _MOST_LABELS
    style: Any = {
        "facecolors": [row["colour"] for row in rows],
        "edgecolors": [LATE if row.get("late") else "#555555" for row in rows],
        "linewidths": [1.5 if row.get("late") else 0.5 * is_sparse for row in rows],
    }
    axes.add_collection(PolyCollection(corners, **style))
    for row, (x0, x1, y0, y1) in zip(rows, boxes, strict=True):
        if is_sparse and (x1 - x0) / span * letters >= len(row["id"]):
            axes.text((x0 + x1) / 2, (y0 + y1) / 2, row["id"], ha="center", va="center", size=7)


def _draw_gantt(axes: Any, place: Place, rows: list[Any], makespan: float, times: Any) -> None:
    """Each block takes the first lane that is free when it starts."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    boxes = []
    for row in rows:
        while busy and busy[0][0] <= row["start"]:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lane = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (row["end"], lane))
        boxes.append((row["start"], row["end"], lane + 0.05, lane + 0.95))
    lanes = max(len(busy) + len(free), 1)
    _draw_boxes(axes, rows, boxes, makespan, 160 if lanes <= 18 else 0)
    for time in times:
        axes.axvline(time, color="black", linestyle=":", linewidth=0.8)
    axes.set(xlim=(-makespan / 200, makespan * 1.005), ylim=(lanes, 0), yticks=[], xlabel="time")
    axes.set_title(f"place {place.id[:60]}", loc="left", size=11)
    if any(row.get("late") for row in rows):
        axes.set_title("late blocks have a red edge", loc="right", size=9, color=LATE)
    axes.spines["left"].set_visible(False)


def _draw_floor(axes: Any, place: Place, rows: list[Any], title: str) -> None:
    boxes = [(r["x"], r["x"] + r["x_size"], r["y"], r["y"] + r["y_size"]) for r in rows]
    _draw_boxes(axes, rows, boxes, max(place.length, 1.8 * place.width), 36)
    axes.set(xlim=(0, place.length), ylim=(0, place.width))
    axes.set_xticks([0, place.length], ["0", f"{place.length:.12g}"])
    axes.set_yticks([0, place.width], ["0", f"{place.width:.12g}"])
    axes.set_box_aspect(min(max(place.width / place.length, 0.15), 6))
    axes.set_title(title, size=9)
    axes.tick_params(labelsize=7)
    axes.spines[:].set_visible(True)
