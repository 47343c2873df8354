"""`tempra new`."""

import re
import string
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import tempra
from tempra import cli, toolkit
from tempra._base.errors import InputError, suggest

_TEMPLATES = Path(__file__).parents[1] / "_templates"
_SHAPES = ("sequence", "lists", "assignment", "grid")  # each gives a problem, as a model
# How to put each kind to work once it is installed.
_USES = {
    **dict.fromkeys(("problem", *_SHAPES), "{name}"),
    "neighbourhood": "weighted-tardiness -a sa --set neighbourhood={name}",
    "acceptance": "weighted-tardiness -a sa --set acceptance={name}",
    "cooling": "weighted-tardiness -a sa --set cooling={name}",
    "selector": "weighted-tardiness -a sa --set selector={name}",
    "algorithm": "weighted-tardiness -a {name}",
}


def _new(
    name: Annotated[str, Argument(metavar="NAME", help="Letters, digits, hyphens and _.")],
    kind: Annotated[str, Option("--kind", metavar="KIND", help=", ".join(_USES) + ".")] = "problem",
    out: Annotated[Path, Option(metavar="DIR", help="Where the folder NAME goes.")] = Path(),
) -> None:
    """Write an installable plugin package that already works."""
    if kind not in _USES:
        raise InputError(f"Unknown kind '{kind}'. {suggest(kind, _USES)}")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 40:
        raise InputError(f"'{name}' will not do: use up to 40 letters, digits, - and _: my-plugin.")
    module = f"tempra_{name.replace('-', '_').lower()}"
    is_reserved = module in ("tempra_plugins", "tempra_tuning") or name == "auto"
    registered = "problem" if kind in _SHAPES else kind
    if is_reserved or name in cli.load_registry(None).names(registered):
        raise InputError(f"The name '{name}' is taken; choose another.")
    folder = out / name
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        raise InputError(f"{folder} exists already; choose another name or --out.")

    use = _USES[kind].format(name=name)
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{module}/__init__.py": f"{kind}.py",
        f"tests/test_{module}.py": f"test_{kind}.py"
        if registered == "problem"
        else "test_component.py",
    }
    words = {"name": name, "module": module, "kind": registered, "use": use}
    for target, source in files.items():
        template = string.Template(toolkit.read_text(_TEMPLATES / f"{source}.template"))
        toolkit.replace_file(folder / target, template.substitute(words))
    toolkit.replace_file(folder / module / "py.typed", "")
    print(f"Wrote {folder}. Next:\n  pip install -e {folder.absolute()}")
    print(f"  tempra check {name}\n  tempra solve {use}")


NEW = tempra.Command("new", _new, help="Start a plugin package.")
