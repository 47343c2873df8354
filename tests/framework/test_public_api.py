"""A program written against a release must keep working, so what is public is pinned.

`public_api.txt` may gain lines, and a signature may gain optional arguments at its end. To rewrite
it after such an addition, run this file as a script.
"""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import typer

import tempra
from tempra import model, toolkit
from tempra._registry.hookspecs import HOOK_OF_KIND
from tempra.cli._catalogue import catalogue
from tempra.cli._main import build_app

PINNED = Path(__file__).with_name("public_api.txt")
PACKAGES = (
    "tempra",
    "tempra.toolkit",
    "tempra.testing",
    "tempra.cli",
    "tempra_tuning",
    "tempra.model",
)


def signature(function):
    found = inspect.signature(function)
    shown = [
        parameter.replace(annotation=parameter.empty)
        for parameter in found.parameters.values()
        if not parameter.name.startswith("_")
    ]
    text = str(found.replace(parameters=shown, return_annotation=found.empty))
    return re.sub(r"<[^>]*>", "...", text)


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            value = getattr(module, name)
            is_ours = getattr(value, "__module__", "").startswith("tempra")
            is_built = dataclasses.is_dataclass(value) or "__init__" in getattr(
                value, "__dict__", ()
            )
            has_signature = inspect.isfunction(value) or is_built or hasattr(value, "_fields")
            is_called = is_ours and has_signature and name != "Run"  # only Tempra makes a Run
            yield f"{package}.{name}{signature(value) if is_called else ''}"
            for member, found in vars(value).items() if inspect.isclass(value) else ():
                if isinstance(found, property) and not member.startswith("_"):
                    yield f"{package}.{name}.{member}"
                elif inspect.isroutine(found) and not member.startswith(("_", "model_")):
                    yield f"{package}.{name}.{member}{signature(getattr(value, member))}"


def term_names():
    """Shapes are made by functions, so their classes are private, but not their methods."""
    for name in model.__all__:
        shape = inspect.signature(getattr(model, name)).return_annotation
        for member in dir(shape) if name != "problem" else ():
            if not member.startswith("_"):
                yield f"tempra.model.{name}().{member}{signature(getattr(shape, member))}"


def registered_names():
    registry = toolkit.Registry()
    yield from (f"hook {hook}" for hook in HOOK_OF_KIND.values())
    for name, command in typer.main.get_command(build_app(registry)).commands.items():
        flags = (flag for option in command.params for flag in option.opts if flag[0] == "-")
        yield f"command {name}: {' '.join(flags)}"
    for kind, entries in catalogue(registry).items():
        for entry in entries if kind != "command" else ():
            names = [p["name"] for key in ("parameters", "settings") for p in entry.get(key, ())]
            names += [f"generator.{p['name']}" for p in entry.get("generator", ())]
            names += [f"{t}.{c}" for t, columns in entry.get("tables", {}).items() for c in columns]
            scope = f" of {entry['only_for']}" if "only_for" in entry else ""
            yield f"{kind} {entry['name']}{scope}: {' '.join(names)}".rstrip(": ")


def test_the_public_api_is_as_pinned():
    assert [*python_names(), *term_names(), *registered_names()] == PINNED.read_text().splitlines()


def test_the_top_level_stays_small_and_typed():
    assert len(tempra.__all__) <= 30
    assert Path(tempra.__file__).with_name("py.typed").exists()


if __name__ == "__main__":
    PINNED.write_text("\n".join([*python_names(), *term_names(), *registered_names()]) + "\n")
