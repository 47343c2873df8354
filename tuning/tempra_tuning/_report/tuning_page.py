"""A tuning's report.html, with its figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tempra_tuning._report.page import COLOURS, drawing, embed, fill, panels, plain_ticks, short
from tempra_tuning._report.tables import Table, mean_gap
from tempra_tuning._statistics.ranks import padded
from tempra_tuning._tune.dimensions import Dimension
from tempra_tuning._tune.held_out import HeldOut
from tempra_tuning._tune.trials import Trial
from tempra_tuning._words import fixed, number

_MOST_ROWS = 250
_LOOKS: dict[str, dict[str, Any]] = {
    "dropped early": {"facecolors": "none", "edgecolors": "#8a939e", "s": 20},
    "ran to the end": {"color": COLOURS[0], "s": 22},
    "defaults": {"color": "black", "marker": "s", "s": 40},
    "best": {"color": COLOURS[1], "marker": "*", "s": 150},
}


def render(
    summary: Mapping[str, Any],
    plan: Mapping[str, Any],
    space: Mapping[str, Dimension],
    trials: Sequence[Trial],
    tested: HeldOut | None,
) -> str:
    """The page."""
    best = summary["best_trial"]
    with drawing():
        images = {
            "parameters": embed(_against_parameters(space, trials, best)),
            "history": embed(_history(trials, best)),
        }
        if tested and summary["tested_trial"]:
            images["test"] = embed(_test(tested))
    return fill(
        "tuning.html",
        summary=summary,
        images=images,
        space=Table(["parameter", "range"], [[k, str(d)] for k, d in space.items()], words=(0, 1)),
        trials=_trials(trials),
        instances=_instances(plan, tested) if tested else None,
    )


def _scatter(axes: Any, xs: Mapping[int, float], trials: Sequence[Trial], best: int) -> None:
    """`xs` maps the number of each trial to be shown to its place."""
    dropped = {trial.number for trial in trials if trial.is_dropped}
    groups = (dropped, xs.keys() - dropped, {0}, {best})
    scores = [trial.score or 0.0 for trial in trials]
    # Linear where most trials are, and logarithmic for the dreadful ones.
    usual = 10 ** np.ceil(np.log10(max(np.median(np.abs(scores)), 0.01)))
    if max(map(abs, scores)) > 10 * usual:
        axes.set_yscale("symlog", linthresh=usual)
        plain_ticks(axes.yaxis)
    for (label, look), group in zip(_LOOKS.items(), groups, strict=True):
        shown = sorted(group & xs.keys())
        axes.scatter([xs[n] for n in shown], [scores[n] for n in shown], label=label, **look)
    axes.set_ylabel("score")


def _legend(figure: Figure) -> Figure:
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=5, frameon=False)
    return figure


def _against_parameters(
    space: Mapping[str, Dimension], trials: Sequence[Trial], best: int
) -> Figure:
    drawn = {k: d for k, d in space.items() if any(k in t.params for t in trials)} or space
    figure, all_axes = panels(len(drawn))
    for (key, dimension), axes in zip(drawn.items(), all_axes, strict=True):
        xs = {trial.number: trial.params[key] for trial in trials if key in trial.params}
        if choices := list(dimension.choices):
            # Spread out a little, so that equal scores stay visible.
            xs = {n: choices.index(value) + 0.06 * (n % 5 - 2) for n, value in xs.items()}
            names = [short(choice) for choice in choices]
            axes.set_xticks(range(len(names)), names, rotation=30, ha="right")
            axes.set_xlim(-0.5, len(names) - 0.5)
        elif dimension.log:
            margin = (dimension.high / dimension.low) ** 0.04
            axes.set(xscale="log", xlim=(dimension.low / margin, dimension.high * margin))
            plain_ticks(axes.xaxis)
        _scatter(axes, xs, trials, best)
        axes.set_title(short(key))
    return _legend(figure)


def _history(trials: Sequence[Trial], best: int) -> Figure:
    figure, (axes,) = panels(1)
    _scatter(axes, {trial.number: trial.number for trial in trials}, trials, best)
    scores = [trial.score or 0.0 for trial in trials]
    so_far = np.minimum.accumulate(scores)
    axes.step(range(len(scores)), so_far, where="post", color=COLOURS[1], label="best so far")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set_xlabel("trial")
    return _legend(figure)


def _test(tested: HeldOut) -> Figure:
    figure, (axes,) = panels(1)
    default, tuned = (
        np.ma.masked_invalid(padded(list(tested.gaps.values()))).mean(axis=2).filled(np.nan).T
    )
    order, places = np.argsort(default), np.arange(1, len(default) + 1)
    axes.vlines(places, default[order], tuned[order], color="#b8bfc7")
    axes.plot(places, default[order], "s", color="black", markersize=5, label="defaults")
    axes.plot(places, tuned[order], "o", color=COLOURS[1], markersize=5, label="tuned")
    axes.set(xlabel="test instances, by the defaults' gap", ylabel="mean gap %", xticks=[])
    return _legend(figure)


def _trials(trials: Sequence[Trial]) -> Table:
    rows = [
        [
            str(trial.number),
            "dropped" if trial.is_dropped else "to the end",
            fixed(trial.score or 0.0),
            str(len(trial.steps)),
            ", ".join(f"{name}={number(value, 4)}" for name, value in trial.params.items()),
        ]
        for trial in sorted(trials, key=lambda trial: trial.score or 0.0)[:_MOST_ROWS]
    ]
    return Table(["trial", "ran", "score", "runs", "parameters"], rows, words=(1, 4))


def _instances(plan: Mapping[str, Any], tested: HeldOut) -> Table:
    rows = []
    for key, gaps in tested.gaps.items():
        reference = tested.references.get(key)
        against = [number(reference.value), reference.kind] if reference else ["-", "none"]
        rows.append([plan["test"][key]["name"], *against, *map(mean_gap, gaps)])
    header = ["instance", "reference", "kind", "default gap %", "tuned gap %"]
    return Table(header, sorted(rows)[:_MOST_ROWS], words=(0, 2))
