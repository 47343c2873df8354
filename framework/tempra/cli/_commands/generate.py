"""`tempra generate`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

import tempra
from tempra import cli, toolkit
from tempra._base.errors import InputError


def _generate(
    problem: cli.ProblemArgument,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")],
    with_: Annotated[
        list[str] | None,
        Option("--with", metavar="NAME=VALUE", help="A parameter of the generator, or a setting."),
    ] = None,
    count: Annotated[int, Option(metavar="N", help="How many instances.")] = 1,
    seed: cli.SeedOption = 0,
    plugin: cli.PluginOption = None,
) -> None:
    """Write random instances as JSON files."""
    from tempra._contracts.schema import instance_json

    registry = cli.load_registry(plugin)
    made = tempra.generate(problem, cli.pairs(with_), count=count, seed=seed, plugins=registry)
    files = {
        out / f"{toolkit.instance_name(instance)}.json": json.dumps(instance_json(instance)) + "\n"
        for instance in made
    }
    for path, text in files.items():
        if path.is_file() and toolkit.read_text(path) != text:
            raise InputError(f"{path} holds another instance. Use another folder or --seed.")
    for path, text in files.items():
        toolkit.replace_file(path, text)
        print(path)


GENERATE = tempra.Command("generate", _generate, help="Write random instances.")
