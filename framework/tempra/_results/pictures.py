"""The picture of a result."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from tempra._base.words import number
from tempra._contracts.problem import Problem
from tempra._results.figures import STYLE, render
from tempra._results.fronts import draw_front

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_result(result: Any, problem: Problem | None, instance: Any) -> "Figure":
    """The problem's picture, if it has one, above the convergence curve."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(11, 4), layout="constrained")
        lower: Any = figure
        outcome = "objective " + number(result.objective)
        if result.objectives:
            outcome = "objectives " + ", ".join(map(number, result.objectives))
        if result.front:
            draw_front(result, figure)
            lower, outcome = None, f"a front of {len(result.front):,}"
        elif problem and problem.picture and result.solution is not None:
            # A method that gives its answer at once has no curve to show.
            has_curve = len(result.trace) > 1
            figure.set_figheight(8 if has_curve else 6)
            parts: Any = figure.subfigures(2, 1, height_ratios=[3, 1]) if has_curve else None
            upper, lower = parts if has_curve else (figure.subfigures(1, 1), None)
            problem.picture(instance, result.solution, upper)
        if lower is not None:
            _draw_convergence(lower.subplots(), result)
        # Notebooks show a figure that has this, whether or not pyplot has been imported.
        figure._repr_png_ = lambda: render(figure, "png")  # type: ignore[attr-defined]
        figure.suptitle(
            f"{result.problem}, {Path(result.instance).name}: {result.algorithm}, "
            f"{result.status}, {outcome}"
        )
    return figure


def _draw_convergence(axes: Any, result: Any) -> None:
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
    axes.set(xlabel="seconds", ylabel=(result.objective_names or ["objective"])[0])
