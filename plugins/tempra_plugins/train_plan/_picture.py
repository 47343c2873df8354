"""Time-distance diagrams, and the distributions of wait and transfer time (Figures 2 and 3)."""

from itertools import pairwise
from typing import Any

import numpy as np

from tempra_plugins.train_plan._check import calls_of, day_of, section_lengths
from tempra_plugins.train_plan._choices import Call
from tempra_plugins.train_plan._schema import TrainPlan

_MOST_DIAGRAMS = 4
_MOST_LABELS = 18
_DOWN, _UP = "#1F6FB2", "#D9772B"
_BINS = 30


def picture(instance: TrainPlan, solution: Any, figure: Any) -> None:
    trains = calls_of(instance, solution)
    lines = _lines(instance)
    figure.figure.set_size_inches(13, 4.5 + 3.5 * len(lines))
    grid = figure.add_gridspec(len(lines) + 1, 2, height_ratios=[2] * len(lines) + [1])
    for row, line in enumerate(lines):
        axes = figure.add_subplot(grid[row, :])
        _diagram(axes, instance, line, trains)
        if row == 0 and instance.description:
            axes.set_title(instance.description[:120], loc="right", size=9, color="grey")
    day = day_of(instance, solution, trains)
    _distribution(figure.add_subplot(grid[-1, 0]), day.waits, "wait at the origin")
    transfers = [(minutes, minutes, count) for minutes, count in day.transfers]
    _distribution(figure.add_subplot(grid[-1, 1]), transfers, "transfer time")


def _lines(instance: TrainPlan) -> list[list[str]]:
    """A few routes that between them show as many sections as they can."""
    network = instance.network()
    unseen, lines = set(network.lanes), list[list[str]]()
    while len(lines) < _MOST_DIAGRAMS:
        route = max(network.routes, key=lambda r: len(unseen.intersection(pairwise(r))))
        if unseen.isdisjoint(pairwise(route)):
            break
        unseen -= {*pairwise(route), *pairwise(route[::-1])}
        lines.append([instance.stations[station].id for station in route])
    return lines


def _diagram(axes: Any, instance: TrainPlan, line: list[str], trains: list[list[Call]]) -> None:
    from matplotlib.collections import LineCollection

    km = section_lengths(instance)
    distance = dict(zip(line, np.cumsum([0, *(km[s] for s in pairwise(line))]), strict=True))
    colour_of = dict.fromkeys(pairwise(line), _DOWN) | dict.fromkeys(pairwise(line[::-1]), _UP)
    segments, colours = [], []
    for calls in trains:
        for here, there in pairwise(calls):
            if (here.station, there.station) in colour_of:
                corners = [(here.arrive, here), (here.depart, here), (there.arrive, there)]
                segments.append([(time / 60, distance[call.station]) for time, call in corners])
                colours.append(colour_of[here.station, there.station])
    width = 0.9 if len(trains) < 250 else 0.45
    axes.add_collection(LineCollection(segments, colors=colours, linewidths=width))
    technical = {station.id for station in instance.stations if station.technical}
    named = [name for name in line if len(line) <= _MOST_LABELS or name in technical]
    axes.set_yticks([distance[name] for name in named], named, size=8)
    for label in axes.get_yticklabels():
        label.set_fontweight("bold" if label.get_text() in technical else "normal")
    axes.grid(axis="y", color="#E4E4E4", linewidth=0.6)
    axes.set(xlim=(instance.opens / 60, instance.closes / 60), ylim=(distance[line[-1]], 0))
    axes.xaxis.set_major_formatter(lambda hour, _: "{}:{:02}".format(*divmod(round(hour * 60), 60)))
    axes.set_axisbelow(True)
    axes.set_title(f"{line[0]} to {line[-1]}, {distance[line[-1]]:.0f} km", loc="left", size=10)


def _distribution(axes: Any, spreads: list[tuple[float, float, float]], label: str) -> None:
    """Each spread is some passengers whose times lie evenly between two bounds."""
    axes.set(xlabel=f"{label} (minutes)", ylabel="% of passengers")
    least, most, counts = np.array(spreads).reshape(-1, 3).T
    if counts.sum() < 1e-6:
        axes.text(0.5, 0.5, "none", ha="center", va="center", transform=axes.transAxes)
        return
    longest = np.quantile(most, 0.995, weights=counts, method="inverted_cdf")
    step = np.floor(longest / _BINS) + 1
    edges = np.arange(0, longest + 2 * step, step)
    spans = np.maximum(most - least, 1e-9)
    below = [counts @ np.clip((edge - least) / spans, 0, 1) for edge in edges]
    shares = 100 * np.diff(below) / counts.sum()
    axes.bar(edges[:-1], shares, step, align="edge", color="#7FB2DD", edgecolor="white")
    mean = counts @ (least + most) / 2 / counts.sum()
    axes.set_title(f"mean {mean:.1f}, longest {most[counts > 1e-6].max():.0f}", loc="right", size=9)
