"""Pictures, drawn without pyplot so that no window opens and threads are safe."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from tempra._files import PathLike, picture_format, replace_file
from tempra._problem import Problem
from tempra._words import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tempra._result import Result

_COLOURS = ("#7FB2DD", "#F2A65A", "#8CCB9B", "#E8888A", "#B9A3D9", "#D9C76B", "#8FD0D0", "#C9A48F")
_MOST_LANE_LABELS = 45
_MOST_LEGEND_ENTRIES = 8
# Users' ids stay text: `$a_b$` is no formula.
_STYLE: Any = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}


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


def draw_result(result: "Result", problem: Problem | None, instance: Any) -> "Figure":
    """The problem's picture, if it has one, above the convergence curve."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(11, 4), layout="constrained")
        lower: Any = figure
        if problem and problem.picture and result.solution is not None:
            # A method that gives its answer at once has no curve to show.
            has_curve = len(result.trace) > 1
            figure.set_figheight(8 if has_curve else 6)
            parts: Any = figure.subfigures(2, 1, height_ratios=[3, 1]) if has_curve else None
            upper, lower = parts if has_curve else (figure.subfigures(1, 1), None)
            problem.picture(instance, result.solution, upper)
        if lower is not None:
            _draw_convergence(lower.subplots(), result)
        # Notebooks show a figure that has this, whether or not pyplot has been imported.
        figure._repr_png_ = lambda: _render(figure, "png")  # type: ignore[attr-defined]
        figure.suptitle(
            f"{result.problem}, {Path(result.instance).name}: {result.algorithm}, "
            f"{result.status}, objective {number(result.objective)}"
        )
    return figure


def _draw_convergence(axes: Any, result: "Result") -> None:
    if result.trace:
        seconds, _, values = zip(*result.trace, strict=True)
        ends = [*seconds, max(result.seconds, seconds[-1])]
        axes.step(ends, [*values, values[-1]], where="post", marker=".", label="best so far")
        if ends[-1] > 100 * ends[0] > 0:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
    if result.bound or result.status == "optimal":  # the trivial bound 0 would flatten the curve
        axes.axhline(result.bound, color="grey", linestyle="--", label="bound")
        axes.legend(frameon=False)
    axes.set(xlabel="seconds", ylabel="objective")


def save_figure(figure: "Figure", path: PathLike) -> None:
    """Write a matplotlib figure atomically, in the format of the file's suffix."""
    replace_file(path, _render(figure, picture_format(path)))


def _render(figure: "Figure", file_format: str) -> bytes:
    import matplotlib as mpl

    buffer = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=file_format, dpi=110)
    return buffer.getvalue()
