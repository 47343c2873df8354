"""A comparison's report.html."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tempra_tuning._compare.grid import Grid
from tempra_tuning._report import comparison_figures as figures
from tempra_tuning._report import front_figure
from tempra_tuning._report.page import drawing, embed, fill
from tempra_tuning._report.tables import Table, mean_gap
from tempra_tuning._statistics import in_order
from tempra_tuning._words import assignments, number

_MOST_ROWS = 250


def render(
    summary: Mapping[str, Any],
    grids: Sequence[Grid],
    ranked: Sequence[Grid],
    rows: Sequence[Mapping[str, Any]],
) -> str:
    """The page. `ranked` are the problems of the overall ranking."""
    styles = figures.styles_for(summary["algorithms"])
    started = [grid for grid in grids if grid.blocks and not grid.has_fronts]
    labels = [line["algorithm"] for line in summary["standings"]]
    images = {}
    with drawing():
        if len(labels) > 1:
            blocks = [block for grid in ranked for block in grid.blocks]
            images["ranks"] = embed(figures.critical_difference(summary, styles))
            images["profile"] = embed(figures.performance_profile(blocks, labels, styles))
        if started:
            gap = summary["target_gap"]
            images["convergence"] = embed(figures.convergence(started, styles))
            images["targets"] = embed(figures.times_to_target(started, gap, styles))
        if with_fronts := [grid for grid in grids if grid.blocks and grid.has_fronts]:
            images["fronts"] = embed(front_figure.fronts(with_fronts, styles))
    return fill(
        "comparison.html",
        summary=summary,
        images=images,
        instances={grid.name: _instances(grid) for grid in grids},
        setups={grid.name: _setups(grid) for grid in grids},
        failures=_failures(rows),
    )


def _instances(grid: Grid) -> Table:
    rows, marked = [], set()
    for index, block in enumerate(grid.blocks[:_MOST_ROWS]):
        gaps, reference = np.array(list(block.gaps.values())), block.reference
        scores = in_order.places(in_order.scores([block.stacked(grid.labels)]))[0]
        if np.ptp(scores):
            marked |= {(index, 3 + int(i)) for i in np.flatnonzero(scores == scores.min())}
        against = [number(reference.value), reference.kind] if reference else ["-", "none"]
        rows.append([block.name, *against, *map(mean_gap, gaps)])
    return Table(["instance", "reference", "kind", *grid.labels], rows, frozenset(marked), (0, 2))


def _setups(grid: Grid) -> Table:
    rows = []
    for label in grid.labels:
        setup = grid.plan["algorithms"][label]
        values = {name: "auto" if v is None else v for name, v in setup["parameters"].items()}
        rows.append([label, setup["name"], assignments(values)])
    return Table(["label", "algorithm", "parameters"], rows, words=(0, 1, 2))


def _failures(rows: Sequence[Mapping[str, Any]]) -> Table:
    columns = ["problem", "algorithm", "status", "message"]
    causes = Counter(tuple(row[c] for c in columns) for row in rows if row["objective"] is None)
    lines = [[*cause, f"{count:,}"] for cause, count in causes.most_common(_MOST_ROWS)]
    return Table([*columns, "runs"], lines, words=(0, 1, 2, 3))
