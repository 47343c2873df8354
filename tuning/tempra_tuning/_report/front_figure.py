"""The fronts that the algorithms found, side by side."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from tempra_tuning._compare.grid import Grid
from tempra_tuning._report.comparison_figures import Styles, all_labels, legend
from tempra_tuning._report.page import panels, short

_MOST_INSTANCES, _MOST_MARKS = 3, 250


def fronts(grids: Sequence[Grid], styles: Styles) -> Figure:
    """For the first instances of each problem, each algorithm's run of median hypervolume."""
    shown = [(grid, block) for grid in grids for block in grid.blocks[:_MOST_INSTANCES]]
    figure, all_axes = panels(len(shown))
    for (grid, block), axes in zip(shown, all_axes, strict=True):
        assert grid.goals is not None
        for label, runs in block.runs.items():
            front = runs[np.argsort(block.gaps[label])[(len(runs) - 1) // 2]].front
            if front is None:
                continue
            x, y = (front * grid.goals.signs).T[:2]
            look = {"marker": ".", "markersize": 3, "markevery": len(x) // _MOST_MARKS + 1}
            look |= styles[label] if front.shape[1] == 2 else {**styles[label], "linestyle": ""}
            axes.plot(x, y, drawstyle="steps-post", linewidth=1, **look)
        first, second = map(short, grid.goals.names[:2])
        axes.set(xlabel=first, ylabel=second, title=short(f"{grid.name}, {block.name}"))
        axes.locator_params(nbins=5)
    legend(figure, styles, all_labels(grids))
    return figure
