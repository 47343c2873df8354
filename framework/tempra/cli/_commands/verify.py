"""`tempra verify`."""

import dataclasses
import json
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

import tempra
from tempra import cli
from tempra._base.words import number, printable

_MOST_SHOWN = 20


def _verify(
    problem: cli.ProblemArgument,
    instance: Annotated[
        str, Argument(metavar="INSTANCE", help="As for solve; `example` is the bundled one.")
    ],
    result: Annotated[Path, Argument(metavar="RESULT", help="A result or a solution, as JSON.")],
    with_: cli.WithOption = None,
    as_json: cli.JsonOption = False,
    plugin: cli.PluginOption = None,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
) -> None:
    """Check a saved result and its claims with the problem's independent checker."""
    source = None if instance == "example" and not Path(instance).exists() else instance
    registry = cli.load_registry(plugin)
    verdict = tempra.verify(
        problem,
        source,
        result,
        settings=cli.pairs(with_),
        columns=cli.pairs(column),
        encoding=encoding,
        plugins=registry,
    )
    if as_json:
        print(json.dumps({"feasible": verdict.feasible} | dataclasses.asdict(verdict)))
    elif verdict.feasible and verdict.objectives:
        print(f"valid: feasible, objectives {', '.join(map(number, verdict.objectives))}")
    elif verdict.feasible:
        print(f"valid: feasible, objective {number(verdict.objective)}")
    else:
        print("not valid:")
        for violation in verdict.violations[:_MOST_SHOWN]:
            print(f"  {printable(violation)}")
        if len(verdict.violations) > _MOST_SHOWN:
            print(f"  and {len(verdict.violations) - _MOST_SHOWN} more")
    if not as_json:
        sys.stdout.flush()
        remarks = [f"note: {note}" for note in verdict.notes]
        for remark in (*remarks, *(f"not checked: {claim}" for claim in verdict.unchecked)):
            print(printable(remark), file=sys.stderr)
    raise typer.Exit(0 if verdict.feasible else 1)


VERIFY = tempra.Command("verify", _verify, help="Check a saved result.")
