"""`tempra list`."""

import json
from typing import Annotated

from typer import Argument

import tempra
from tempra import cli
from tempra.cli._options import report_faults


def _list(
    kind: Annotated[
        str | None,
        Argument(
            metavar="[KIND]", help="problems, algorithms, coolings, ..., or a problem's name."
        ),
    ] = None,
    as_json: cli.JsonOption = False,
    plugin: cli.PluginOption = None,
) -> None:
    """Show what is registered. Name a kind to see parameters, or a problem to see its input."""
    from tempra.cli._catalogue import catalogue, show

    registry = cli.load_registry(plugin)
    listing = catalogue(registry, kind)
    report_faults(registry)
    if as_json:
        print(json.dumps(listing))
    else:
        show(listing, detailed=kind is not None)


LIST = tempra.Command("list", _list, help="Show problems, algorithms and components.")
