"""A page of the floor plans: a place to scale, over a list of its blocks. Lengths are in points."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from tempra_plugins.ship_blocks._labels import Rectangle, inside, labels_for, text_width
from tempra_plugins.ship_blocks._schema import Place

if TYPE_CHECKING:
    from tempra_plugins.ship_blocks._pen import Pen

# A4 to A0: the long side and the short one.
_PAPERS = ((842, 595), (1191, 842), (1684, 1191), (2384, 1684), (3370, 2384))
_MARGIN, _HEADING, _RULER = 30, 46, 26
_LIST_SIZE, _LIST_LINE, _GUTTER = 8, 10.5, 9
_MOST_FOR_THE_LIST = 0.4
_MOST_OUTSIDE = 0.15  # of the blocks' area
_ARRIVING, _STANDING, LATE, _INK = "#b9e0f7", "#ececec", "#c1121f", "#333333"


class Page(NamedTuple):
    title: str
    place: Place
    time: float
    rows: list[Any]  # the schedule's, each with a `label`


class Sheet(NamedTuple):
    """The layout that the pages of a place share."""

    width: float
    height: float
    scale: float
    floor: Rectangle
    columns: dict[str, float]  # the list's headers, and the width of each
    lines: int  # in each of the list's panels

    def rectangle(self, row: dict[str, Any]) -> Rectangle:
        left, bottom = (
            self.floor.left + row["x"] * self.scale,
            self.floor.bottom + row["y"] * self.scale,
        )
        return Rectangle(
            left, left + row["x_size"] * self.scale, bottom, bottom + row["y_size"] * self.scale
        )


def _entry(row: dict[str, Any]) -> dict[str, str]:
    """A block's line in the list."""
    entry = {
        "block": row["label"],
        "x": f"{row['x']:.12g}",
        "y": f"{row['y']:.12g}",
        "size": f"{row['x_size']:.12g} x {row['y_size']:.12g}{' turned' if row['rotated'] else ''}",
        "start": row.get("start_date") or f"{row['start']:.15g}",
        "end": row.get("end_date") or f"{row['end']:.15g}",
    }
    if "due" in row:
        entry["due"] = "-" if row["due"] is None else str(row["due"])
        entry["late"] = f"{row['late']:.15g}" if row["late"] else "-"
    return entry


def sheet_for(pages: list[Page]) -> Sheet:
    """The least paper for the longest list, with all but the small blocks labelled inside."""
    place, rows = pages[0].place, {row["id"]: row for page in pages for row in page.rows}.values()
    columns: dict[str, float] = {}
    for entry in map(_entry, rows):
        for header, cell in entry.items():
            needed = max(text_width(cell), text_width(header)) * _LIST_SIZE + _GUTTER
            columns[header] = max(columns.get(header, 0), needed)
    most = max(len(page.rows) for page in pages)
    for paper in _PAPERS:
        width, height = paper if place.length >= place.width else paper[::-1]
        sheet = _laid_out(place, width, height, columns, most)
        outside = _area(row for row in rows if not inside(row["label"], sheet.rectangle(row)))
        has_room = sheet.height == height and _panel_width(columns) <= width - 2 * _MARGIN
        if has_room and outside <= _MOST_OUTSIDE * _area(rows):
            break
    return sheet


def _area(rows: Iterable[Any]) -> float:
    return sum(row["x_size"] * row["y_size"] for row in rows)


def _panel_width(columns: dict[str, float]) -> float:
    return sum(columns.values()) + _GUTTER


def _laid_out(
    place: Place, width: float, height: float, columns: dict[str, float], count: int
) -> Sheet:
    """A list that is too long for the paper makes the sheet longer."""
    lines = math.ceil(count / max((width - 2 * _MARGIN) // _panel_width(columns), 1))
    listed = (lines + 1) * _LIST_LINE
    height += max(listed - _MOST_FOR_THE_LIST * height, 0)
    left, top = _MARGIN + _RULER, height - _MARGIN - _HEADING
    scale = min(
        (width - _MARGIN - left) / place.length, (top - _RULER - listed - _MARGIN) / place.width
    )
    floor = Rectangle(left, left + place.length * scale, top - place.width * scale, top)
    return Sheet(width, height, scale, floor, columns, lines)


def draw_page(page: Page, sheet: Sheet) -> Any:
    from tempra_plugins.ship_blocks._pen import Pen

    pen = Pen(sheet.width, sheet.height)
    _draw_heading(pen, page, sheet)
    _draw_rulers(pen, page.place, sheet)
    _draw_blocks(pen, page, sheet)
    _draw_list(pen, page, sheet)
    return pen.figure


def _draw_heading(pen: "Pen", page: Page, sheet: Sheet) -> None:
    top, place = sheet.height - _MARGIN, page.place
    size = min(16, (sheet.width - 2 * _MARGIN) / text_width(page.title))
    pen.text(_MARGIN, top - 14, page.title, size)
    filled = _area(page.rows) / (place.length * place.width)
    summary = f"{place.length:.12g} x {place.width:.12g}, {filled:.0%} filled"
    pen.text(_MARGIN, top - 31, summary, 9)
    keys = {"arrives": (_ARRIVING, _INK), "stands": (_STANDING, _INK)}
    if "late" in sheet.columns:
        keys["ends late"] = "white", LATE
    for number, (name, (fill, edge)) in enumerate(keys.items()):
        x = _MARGIN + 9 * text_width(summary) + 24 + 66 * number
        pen.boxes([Rectangle(x, x + 14, top - 33, top - 23)], facecolors=fill, edgecolors=edge)
        pen.text(x + 19, top - 31, name, 9)


def _draw_rulers(pen: "Pen", place: Place, sheet: Sheet) -> None:
    from matplotlib.ticker import MaxNLocator

    floor, grid = sheet.floor, []
    longest = max(place.length, place.width)
    locator = MaxNLocator(int(longest * sheet.scale / 45), steps=[1, 2, 5, 10])
    for mark in (mark for mark in locator.tick_values(0, longest) if mark >= 0):
        x, y = floor.left + mark * sheet.scale, floor.bottom + mark * sheet.scale
        if mark <= place.length:
            grid.append([(x, floor.bottom - 3), (x, floor.top)])
            pen.text(x, floor.bottom - 13, f"{mark:.12g}", 8, before=0.5)
        if mark <= place.width:
            grid.append([(floor.left - 3, y), (floor.right, y)])
            pen.text(floor.left - 5, y - 3, f"{mark:.12g}", 8, before=1)
    pen.lines(grid, colors="#cccccc", linewidths=0.4, zorder=0)
    pen.boxes([floor], facecolors="none", edgecolors="black", linewidths=1.2)


def _draw_blocks(pen: "Pen", page: Page, sheet: Sheet) -> None:
    rows = sorted(page.rows, key=lambda row: bool(row.get("late")))  # red edges go on top
    blocks = [sheet.rectangle(row) for row in rows]
    pen.boxes(
        blocks,
        facecolors=[_ARRIVING if row["start"] == page.time else _STANDING for row in rows],
        edgecolors=[LATE if row.get("late") else _INK for row in rows],
        linewidths=[2 if row.get("late") else 0.7 for row in rows],
    )
    room = Rectangle(
        sheet.floor.left, sheet.width - _MARGIN, sheet.floor.bottom, sheet.floor.top + 12
    )
    labels = labels_for([row["label"] for row in rows], blocks, room)
    for label, row in zip(labels, rows, strict=True):
        pen.label(label, LATE if row.get("late") else "black")
    outside = [pair for pair in zip(labels, blocks, strict=True) if pair[0].is_outside]
    if outside:
        pen.lines(
            [[(label.x, label.y), block.centre] for label, block in outside],
            colors=_INK,
            linewidths=0.5,
            zorder=2,
        )
        pen.boxes(
            [label.extent for label, _ in outside],
            facecolors="white",
            edgecolors=_INK,
            linewidths=0.3,
            zorder=2.5,
        )


def _as_people_sort(name: str) -> str:
    """B9 comes before B10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name.casefold())


def _draw_list(pen: "Pen", page: Page, sheet: Sheet) -> None:
    rows = sorted(page.rows, key=lambda row: _as_people_sort(row["id"]))
    entries, top = list(map(_entry, rows)), sheet.floor.bottom - _RULER
    for panel, first in enumerate(range(0, len(entries), max(sheet.lines, 1))):
        x = _MARGIN + panel * _panel_width(sheet.columns)
        ends, y = (x, x + sum(sheet.columns.values()) - _GUTTER), top - _LIST_LINE
        pen.lines([[(end, y) for end in ends]], colors=_INK, linewidths=0.5)
        for header, width in sheet.columns.items():
            pen.text(x, top - _LIST_SIZE, header, _LIST_SIZE)
            for line, entry in enumerate(entries[first : first + sheet.lines], 1):
                pen.text(x, top - _LIST_SIZE - line * _LIST_LINE, entry[header], _LIST_SIZE)
            x += width
