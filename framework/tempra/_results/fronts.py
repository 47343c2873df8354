"""A result's front as a table and as a picture."""

import itertools
import json
from collections.abc import Mapping
from typing import Any

from tempra._base.words import number

_MOST_LARGE_MARKS = 100
_PANELS_IN_A_ROW = 3
_MOST_LINES = 8


def front_table(result: Any) -> list[dict[str, Any]]:
    """A row for each point: its objectives, and then each part of its solution in one cell."""
    rows = []
    for count, point in enumerate(result.front, 1):
        row = dict(zip(result.objective_names, point["objectives"], strict=True))
        row = row if "point" in row else {"point": count} | row
        for name, part in point["solution"].items():
            row[f"solution_{name}" if name in row else name] = _cell(part)
        rows.append(row)
    return rows


def _cell(part: Any) -> Any:
    """A flat list is written with spaces, so one whose entries have any becomes JSON too."""
    is_flat = isinstance(part, list) and not any(
        isinstance(item, list | Mapping) or " " in str(item) for item in part
    )
    is_nested = isinstance(part, list | Mapping) and not is_flat
    return json.dumps(part, ensure_ascii=False) if is_nested else part


def labels(result: Any) -> list[str]:
    """The objectives' names, which say where more is better."""
    pairs = zip(result.objective_names, result.maximized, strict=True)
    return [name + " (maximised)" * is_maximised for name, is_maximised in pairs]


def front_lines(result: Any) -> dict[str, str]:
    """For the summary: the count, and some points from end to end."""
    count = len(result.front)
    shown = min(count, _MOST_LINES)
    places = [turn * (count - 1) // max(shown - 1, 1) for turn in range(shown)]
    cells = [[number(value) for value in result.front[place]["objectives"]] for place in places]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = {"front": f"{count:,} point{'s' * (count != 1)} of {', '.join(labels(result))}"}
    for place, row in zip(places, cells, strict=True):
        lines[f"  point {place + 1}"] = "  ".join(map(str.rjust, row, widths))
    return lines


def draw_front(result: Any, figure: Any) -> None:
    """Two objectives as a staircase. More get a panel for each pair, coloured by a third."""
    names = labels(result)
    columns = list(zip(*(map(float, p["objectives"]) for p in result.front), strict=True))
    size = 30 if len(result.front) <= _MOST_LARGE_MARKS else 8
    pairs = list(itertools.combinations(range(len(names)), 2))
    rows = -(-len(pairs) // _PANELS_IN_A_ROW)
    figure.set_size_inches((8, 5.5) if len(pairs) == 1 else (14, 4.2 * rows))
    panels = figure.subplots(rows, min(len(pairs), _PANELS_IN_A_ROW), squeeze=False)
    for axes, (x, y) in zip(panels.flat, pairs, strict=True):
        if len(pairs) == 1:
            axes.step(columns[x], columns[y], where="post", color="#7FB2DD", zorder=1)
            axes.scatter(columns[x], columns[y], size, zorder=2)
        else:
            third = next(n for n in range(len(names)) if n not in (x, y))
            marks = axes.scatter(columns[x], columns[y], size, columns[third])
            figure.colorbar(marks, label=names[third])
        axes.set(xlabel=names[x], ylabel=names[y])
