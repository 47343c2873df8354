"""`tempra flow-density`."""

import json
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

import tempra
from tempra import cli, toolkit

_FORMAT_VERSION = 1
_POINTS = tempra.Parameter("points", 30, low=2, high=1000)


def _flow_density(
    instance: Annotated[
        str | None,
        Argument(metavar="[INSTANCE]", help="A bus-stop instance; by default the paper's road."),
    ] = None,
    with_: cli.WithOption = None,
    points: Annotated[
        int, Option(metavar="N", help="How many entry probabilities, from 0.01 to 1.")
    ] = _POINTS.default,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the diagram (.png, .svg, .pdf).")
    ] = None,
    as_json: cli.JsonOption = False,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
) -> None:
    """Simulate a bus stop under both sets of rules, and print flow against density as CSV."""
    from tempra_plugins.bus_stop._flow_density import draw, sweep
    from tempra_plugins.bus_stop._problem import PROBLEM
    from tempra_plugins.bus_stop._schema import BusStop

    road = cast(
        BusStop,
        toolkit.load_instance(
            PROBLEM, instance, cli.pairs(with_), columns=cli.pairs(column), encoding=encoding
        ),
    )
    if plot:
        toolkit.require_writable(plot, picture=True)
    rows = sweep(road, _POINTS.parse(points))
    if as_json:
        print(json.dumps({"format_version": _FORMAT_VERSION, "points": rows}), flush=True)
    else:
        print(toolkit.csv_text(rows), end="", flush=True)
    if plot:
        toolkit.save_figure(draw(road, rows), plot)


FLOW_DENSITY = tempra.Command(
    "flow-density", _flow_density, help="Flow against density for both kinds of bus stop."
)
