"""`tempra check`."""

import dataclasses
import json
from typing import Annotated

import typer
from typer import Argument, Option

import tempra
from tempra import cli
from tempra._base.plain import jsonable


def _check(
    target: Annotated[
        str, Argument(metavar="PLUGIN", help="A problem's or component's name, or FILE.py.")
    ],
    instances: Annotated[
        list[str] | None,
        Argument(metavar="[INSTANCE]...", help="By default the example and a generated one."),
    ] = None,
    with_: cli.WithOption = None,
    seed: cli.SeedOption = 0,
    as_json: cli.JsonOption = False,
    no_compile: Annotated[bool, Option("--no-compile", help="Check plain Python only.")] = False,
    plugin: cli.PluginOption = None,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
) -> None:
    """Look for a plugin's faults on random and boundary moves, and measure its speed."""
    from tempra.testing import check_plugin

    reports = check_plugin(
        target,
        instances or (),
        settings=cli.pairs(with_),
        columns=cli.pairs(column),
        encoding=encoding,
        seed=seed,
        compile=not no_compile,
        plugins=plugin or (),
    )
    passed = all(report.passed for report in reports)
    if as_json:
        listed = [dataclasses.asdict(report) for report in reports]
        print(json.dumps(jsonable({"passed": passed, "reports": listed})))
    else:
        print("\n".join(map(str, reports)))
    raise typer.Exit(0 if passed else 1)


CHECK = tempra.Command("check", _check, help="Look for faults in a plugin.")
