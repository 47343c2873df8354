"""The figures of a comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tempra_tuning._compare.grid import Block, Grid
from tempra_tuning._compare.targets import SHORTEST_TIME, time_to_target
from tempra_tuning._report.page import COLOURS, panels, plain_ticks, short
from tempra_tuning._statistics.ranks import Floats, to_digits

Styles = Mapping[str, Mapping[str, Any]]
_POINTS = 60
_MOST_STEPS = 200


def styles_for(labels: Sequence[str]) -> Styles:
    """One look for each algorithm, in all figures."""
    dashes = ("-", "--", ":", "-.")
    return {
        label: {"color": COLOURS[i % len(COLOURS)], "linestyle": dashes[i // len(COLOURS) % 4]}
        for i, label in enumerate(labels)
    }


def legend(figure: Figure, styles: Styles, labels: Sequence[str]) -> None:
    """Name the algorithms below the figure."""
    names = [short(label) for label in labels]
    figure.legend(
        [Line2D([], [], **styles[label]) for label in labels],
        names,
        loc="outside lower center",
        ncols=max(1, min(len(names), 120 // (max(map(len, names)) + 10))),
        frameon=False,
    )


def cliques(ranking: Mapping[str, Any]) -> list[tuple[int, int]]:
    """The longest stretches of the standings with no significant pair inside."""
    order = [line["algorithm"] for line in ranking["standings"]]
    apart = {(pair["first"], pair["second"]) for pair in ranking["pairs"] if pair["significant"]}
    found: list[tuple[int, int]] = []
    for start in range(len(order)):
        end = start
        while end + 1 < len(order) and not any(
            (label, order[end + 1]) in apart for label in order[start : end + 1]
        ):
            end += 1
        if end > start and (not found or end > found[-1][1]):
            found.append((start, end))
    return found


def critical_difference(ranking: Mapping[str, Any], styles: Styles) -> Figure:
    """Mean ranks on a line (Demšar, 2006), with bars where the pairwise tests see no difference."""
    standings, bars = ranking["standings"], cliques(ranking)
    count, half = len(standings), (len(standings) + 1) // 2
    top = 0.5 * len(bars) + 1
    figure = Figure(figsize=(9.5, 0.27 * (top + half) + 0.7), layout="constrained")
    axes = figure.add_subplot()
    margin = 0.03 * (count - 1)
    for index, line in enumerate(standings):
        is_left, rank = index < half, line["mean_rank"]
        depth = top + (index if is_left else count - 1 - index)
        edge = 1 - margin if is_left else count + margin
        axes.plot([rank, rank, edge], [0, depth, depth], clip_on=False, **styles[line["algorithm"]])
        axes.annotate(
            f"{short(line['algorithm'])} ({rank:.2f})",
            (edge, depth),
            (-4 if is_left else 4, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            annotation_clip=False,
        )
    for level, ends in enumerate(bars, 1):
        left, right = (standings[index]["mean_rank"] for index in ends)
        span = [left - margin / 4, right + margin / 4]
        axes.plot(span, [0.5 * level] * 2, color="black", linewidth=3.5, clip_on=False)
    axes.set(xlim=(1, count), ylim=(top + half - 0.5, 0), yticks=[])
    axes.set_xticks(range(1, count + 1, count // 20 + 1))
    axes.set_xlabel("mean rank (1 is best)")
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
    return figure


def _gaps_at(times: Floats, blocks: Sequence[Block], label: str) -> Floats:
    """By run and time; infinite before a run's first solution."""
    rows = []
    for block in blocks:
        for record in block.runs[label]:
            if block.reference is None or record.objective is None:
                rows.append(np.full(len(times), np.inf))
                continue
            trace = np.vstack([record.trace, [record.seconds, record.objective]])
            gaps = np.append(np.inf, block.reference.gap(trace[:, 1]))
            rows.append(gaps[np.searchsorted(trace[:, 0], times, side="right")])
    return np.array(rows)


def _time_axis(axes: Any, grid: Grid) -> Floats:
    records = [record for block in grid.blocks for runs in block.runs.values() for record in runs]
    last = max(max(record.seconds for record in records), 100 * SHORTEST_TIME)
    starts = [record.trace[0, 0] for record in records if len(record.trace)]
    first = float(np.clip(min(starts, default=last), last / 1e5, last / 20))
    axes.set(xscale="log", xlim=(first, 1.1 * last), xlabel="seconds", title=short(grid.name))
    plain_ticks(axes.xaxis)
    return np.geomspace(first, last, _POINTS)


def all_labels(grids: Sequence[Grid]) -> list[str]:
    """Each once."""
    return list(dict.fromkeys(label for grid in grids for label in grid.labels))


def convergence(grids: Sequence[Grid], styles: Styles) -> Figure:
    """For each problem, the median gap over time, in a band between the quartiles."""
    figure, all_axes = panels(len(grids))
    for grid, axes in zip(grids, all_axes, strict=True):
        times = _time_axis(axes, grid)
        lowest, highest = 0.0, 1.0
        for label in grid.labels:
            gaps = _gaps_at(times, grid.blocks, label)
            quartiles = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="nearest")
            low, median, high = shown = np.where(np.isfinite(quartiles), quartiles, np.nan)
            axes.plot(times, median, linewidth=1.4, **styles[label])
            axes.fill_between(times, low, high, color=styles[label]["color"], alpha=0.13, lw=0)
            lowest = np.nanmin(shown, initial=lowest)
            highest = np.nanmax(shown, initial=highest)
        if highest - lowest > 10:
            axes.set_yscale("symlog", linthresh=1)
        axes.set(ylabel="gap %", ylim=(1.2 * lowest - 0.1, 1.2 * highest))
        plain_ticks(axes.yaxis)
    legend(figure, styles, all_labels(grids))
    return figure


def _share_within(axes: Any, values: Any, ends: tuple[float, float], style: Any) -> None:
    """The share of the values up to each x; infinite ones never count."""
    values = np.sort(values)
    steps = np.unique(values[np.isfinite(values)].clip(*ends))
    xs = np.concatenate([ends[:1], steps[:: len(steps) // _MOST_STEPS + 1], steps[-1:], ends[1:]])
    shares = 100 * np.searchsorted(values, xs, side="right") / len(values)
    axes.step(xs, shares, where="post", linewidth=1.4, **style)
    axes.set(xlim=ends, ylim=(-2, 102))


def performance_profile(blocks: Sequence[Block], labels: Sequence[str], styles: Styles) -> Figure:
    """Dolan and Moré's profile (2002), on differences in gap, as objectives may be 0 or less."""
    means = np.array([[block.gaps[label].mean() for label in labels] for block in blocks])
    best = np.nanmin(means, axis=1, keepdims=True, initial=np.inf)
    behind = np.where(np.isnan(means), np.inf, to_digits(means, 12) - to_digits(best, 12))
    widest = max(1.0, 1.5 * behind[np.isfinite(behind)].max(initial=0))
    figure, (axes,) = panels(1)
    axes.set_xscale("symlog", linthresh=0.1, linscale=0.5)
    for label, column in zip(labels, behind.T, strict=True):
        _share_within(axes, column, (0.0, widest), styles[label])
    axes.set(xlabel="points of gap behind the instance's best algorithm", ylabel="% of instances")
    plain_ticks(axes.xaxis)
    legend(figure, styles, labels)
    return figure


def times_to_target(grids: Sequence[Grid], target_gap: float, styles: Styles) -> Figure:
    """For each problem, the share of runs that have reached the target, over time."""
    figure, all_axes = panels(len(grids))
    for grid, axes in zip(grids, all_axes, strict=True):
        _time_axis(axes, grid)
        for label in grid.labels:
            times = [
                time_to_target(record, block.reference, target_gap)
                for block in grid.blocks
                for record in block.runs[label]
            ]
            _share_within(axes, times, axes.get_xlim(), styles[label])
        axes.set_ylabel("% of runs")
    legend(figure, styles, all_labels(grids))
    return figure
