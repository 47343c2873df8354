"""`tempra sweep-alpha`: the trade-off between operating and passenger cost (Figure 4)."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import tempra
from tempra import cli, toolkit

_ALPHA = tempra.Parameter("alpha", 0.5, low=0, high=1)
_SHOWN = {
    "alpha": "g",
    "trains": "d",
    "operating_cost": ",.0f",
    "passenger_cost": ",.0f",
    "average_wait": ".1f",
    "unserved": ",.1f",
}


def _sweep(
    instance: Annotated[
        str | None,
        Argument(metavar="[INSTANCE]", help="A train-plan instance; by default the example."),
    ] = None,
    alphas: Annotated[
        str, Option(metavar="A,B,...", help="The weights of the operating cost.")
    ] = "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9",
    algorithm: cli.AlgorithmOption = "auto",
    set_: cli.SetOption = None,
    with_: cli.WithOption = None,
    time: cli.TimeOption = None,
    iterations: cli.IterationsOption = None,
    seed: cli.SeedOption = 0,
    as_json: cli.JsonOption = False,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Save the table.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the trade-off (.png, .svg, .pdf).")
    ] = None,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
) -> None:
    """Solve a train-plan instance for each alpha; the budget is for each run."""
    weights = sorted({_ALPHA.parse(alpha.strip()) for alpha in alphas.split(",")})
    settings = cli.pairs(with_)
    if "alpha" in settings:
        raise tempra.InputError("The sweep sets alpha; give its values with --alphas.")
    if out:
        if out.suffix.lower() != ".csv":
            raise tempra.InputError(f"{out}: the table's name must end in .csv.")
        toolkit.require_writable(out)
    if plot:
        toolkit.require_writable(plot, picture=True)
    rows, status = [], 0
    for alpha in weights:
        result = tempra.solve(
            "train-plan",
            instance,
            algorithm,
            params=cli.pairs(set_),
            settings={**settings, "alpha": alpha},
            columns=cli.pairs(column),
            encoding=encoding,
            time=time,
            iterations=iterations,
            seed=seed,
            observers=["progress"],
        )
        if result.feasible:
            rows.append({"alpha": alpha, "objective": result.objective, **result.metrics})
            if not as_json:
                _show(rows[-1], with_header=len(rows) == 1)
        else:
            status = 1
            print(f"alpha {alpha:g}: {result.message}", file=sys.stderr)
        if result.stop_reason == "interrupted":
            status = 130
            break
    if out and rows:
        toolkit.replace_file(out, toolkit.csv_text(rows))
    if plot and rows:
        toolkit.save_figure(_trade_off(rows), plot)
    if as_json:
        print(json.dumps({"format_version": 1, "runs": rows}))
    raise typer.Exit(status)


def _show(row: dict[str, Any], *, with_header: bool) -> None:
    if with_header:
        print("  ".join(_SHOWN))
    print("  ".join(f"{row[name]:>{len(name)}{form}}" for name, form in _SHOWN.items()), flush=True)


def _trade_off(rows: list[dict[str, Any]]) -> Any:
    from matplotlib.figure import Figure

    alphas, operating, travel = (
        [row[name] for row in rows] for name in ("alpha", "operating_cost", "passenger_cost")
    )
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    by_alpha, front = figure.subplots(1, 2)
    by_alpha.plot(alphas, operating, "o-", label="operating cost")
    by_alpha.plot(alphas, travel, "s-", label="passenger cost")
    totals = [sum(pair) for pair in zip(operating, travel, strict=True)]
    by_alpha.plot(alphas, totals, "^--", color="grey", label="their sum")
    by_alpha.set(xlabel="alpha", ylabel="cost", ylim=(0, None))
    by_alpha.legend(frameon=False)
    front.plot(operating, travel, "o-", color="#444444")
    for alpha, point in zip(alphas, zip(operating, travel, strict=True), strict=True):
        front.annotate(f"{alpha:g}", point, xytext=(5, 5), textcoords="offset points", size=9)
    front.set(xlabel="operating cost", ylabel="passenger cost")
    for axis in (by_alpha.yaxis, front.xaxis, front.yaxis):
        axis.set_major_formatter("{x:,.0f}")
    front.margins(0.1)
    front.locator_params(axis="x", nbins=5)
    return figure


SWEEP = tempra.Command("sweep-alpha", _sweep, help="Trade operating against passenger cost.")
