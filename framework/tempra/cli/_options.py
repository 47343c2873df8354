"""Options that several commands take."""

import sys
from collections.abc import Iterable
from typing import Annotated

from typer import Argument, Option

from tempra._base.errors import InputError
from tempra._base.words import printable
from tempra._registry.registry import Registry, registry_for

ProblemArgument = Annotated[
    str, Argument(metavar="PROBLEM", help="A name from `tempra list problems`.")
]
AlgorithmOption = Annotated[
    str, Option("--algorithm", "-a", metavar="NAME", help="auto is the problem's best method.")
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="A parameter or component of the algorithm."),
]
WithOption = Annotated[
    list[str] | None, Option("--with", metavar="NAME=VALUE", help="A setting of the instance.")
]
ColumnOption = Annotated[
    list[str] | None,
    Option("--column", metavar="OURS=THEIRS", help="Read a column from under your own header."),
]
EncodingOption = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="The text files' encoding, such as gbk or cp1250."),
]
TimeOption = Annotated[
    float | None, Option("--time", metavar="SECONDS", help="Search time, compilation excluded.")
]
IterationsOption = Annotated[
    int | None, Option("--iterations", metavar="N", help="A budget that makes a run repeatable.")
]
SeedOption = Annotated[int, Option("--seed", metavar="N", help="The random seed.")]
JobsOption = Annotated[int, Option("--jobs", metavar="N", help="How many runs go on at once.")]
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object.")]
PluginOption = Annotated[
    list[str] | None,
    Option("--plugin", metavar="FILE.py", help="Load a plugin without installing it."),
]

_reported: set[str] = set()


def pairs(assignments: Iterable[str] | None) -> dict[str, str]:
    """NAME=VALUE options as a dict."""
    found = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not (equals and name.strip()):
            raise InputError(f"'{assignment}' is not of the form NAME=VALUE.")
        found[name.strip()] = value.strip()
    return found


def load_registry(plugins: Iterable[str] | None) -> Registry:
    """The installed plugins and these files, with a warning for each that is faulty."""
    registry = registry_for(list(plugins or ()))
    report_faults(registry)
    return registry


def report_faults(registry: Registry) -> None:
    """Tell of each fault, and each bundled component that is replaced, once."""
    lines = [f"warning: {fault}" for fault in registry.faults]
    for line in [*lines, *(f"note: {note}" for note in registry._notes)]:
        if line not in _reported:
            _reported.add(line)
            print(printable(line), file=sys.stderr)
