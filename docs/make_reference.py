"""Writes reference.md from the declarations: `make reference`."""

import dataclasses
import importlib
import inspect
import re
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

import tempra
from tempra import toolkit
from tempra._base.words import number
from tempra._contracts import hooks
from tempra._registry.hookspecs import HOOK_OF_KIND
from tempra.cli._catalogue import catalogue, describe_parameter
from tempra.cli._main import build_app

PACKAGES = ("tempra", "tempra.model", "tempra.toolkit", "tempra.testing", "tempra_tuning")


def table(header: str, rows: list[list[str]]) -> str:
    cells = (" | ".join(cell.replace("|", "\\|") for cell in row) for row in rows)
    rule = "|---" * (header.count("|") + 1) + "|"
    return "\n".join([f"| {header} |", rule, *(f"| {row} |" for row in cells)])


def parameters(declared: list[dict[str, Any]]) -> str:
    return "<br>".join(
        f"`{p['name']}={'auto' if p['default'] is None else number(p['default'])}` "
        + describe_parameter(p)
        for p in declared
    )


def signature(name: str, value: Any) -> str:
    """Names and defaults; the annotations are in the source."""
    try:
        found = inspect.signature(value)
    except (TypeError, ValueError):
        return name
    shown = [
        parameter.replace(annotation=parameter.empty)
        for parameter in found.parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    text = str(found.replace(parameters=shown, return_annotation=found.empty))
    return name + re.sub(r"<[^>]*>", "...", text)


def public_members(value: Any) -> Iterator[tuple[str, Any]]:
    if value.__module__.startswith("tempra.model") and value.__name__ != "problem":
        shape = inspect.signature(value).return_annotation  # its methods are the terms
        yield from ((name, getattr(shape, name)) for name in dir(shape) if name[0] != "_")
    for name, member in vars(value).items() if inspect.isclass(value) else ():
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property)):
            yield name, member if isinstance(member, property) else getattr(value, name)


def api(package: str) -> Iterator[str]:
    module = importlib.import_module(package)
    yield f"## `{package}`"
    for name in module.__all__:
        value = getattr(module, name)
        if not (inspect.isclass(value) or inspect.isfunction(value)):
            continue
        is_made_by_users = name not in ("Run", "Result", "Instance", "Row")
        yield f"### {name}"
        yield f"`{signature(name, value)}`" if is_made_by_users else ""
        yield (inspect.getdoc(value) or "").replace("\n- ", "\n\n- ", 1).replace("\n\n\n", "\n\n")
        yield "\n".join(
            f"- `{signature(member, found)}`: " + " ".join((inspect.getdoc(found) or "").split())
            for member, found in public_members(value)
        )


def hook_types() -> Iterator[str]:
    """Each component's hooks, found through the annotations of its fields."""
    yield "## Hooks of components"
    yield (inspect.getdoc(hooks) or "").partition("\n\n")[2]
    for owner in (getattr(tempra, kind.title()) for kind in HOOK_OF_KIND):
        rows = [
            [
                f"`{field.name}`",
                f"`{hook_signature(found)}`",
                " ".join(inspect.getdoc(found).split()),
            ]
            for field in dataclasses.fields(owner)
            for found in (field.type, *typing.get_args(field.type))
            if getattr(found, "__module__", "").startswith(hooks.__name__)
        ]
        if rows:
            yield f"### Hooks of {owner.__name__}\n\n" + table("Argument | Gets | Does", rows)


def hook_signature(protocol: Any) -> str:
    return signature("", protocol.__call__).replace(", /", "")


def sections() -> Iterator[str]:
    registry = toolkit.Registry()
    yield "# Reference\n\nGenerated from the declarations by `make reference`."
    yield "## Commands"
    group: Any = typer.main.get_command(build_app(registry))
    for name, command in group.commands.items():
        yield f"### tempra {name}\n\n{command.help}"
        rows = [
            [
                f"`{', '.join(p.opts) if p.opts[0][0] == '-' else ''} {p.metavar or ''}`",
                p.help or "",
            ]
            for p in command.params
        ]
        yield table("Argument | Meaning", [[f"`{a.strip('` ')}`", text] for a, text in rows])
    yield "## Hooks"
    yield (
        "A plugin is a module with functions marked `@tempra.hookimpl`, named in the entry-point "
        "group `tempra` or passed to `--plugin`. Each returns a list of components, or "
        '`{name: "module:ATTRIBUTE"}` to have them imported only when used. '
        "A user's or installed plugin wins over a bundled one of its name; otherwise the first "
        "wins. pluggy's `tryfirst` and `trylast` change that order, and a wrapper gets and gives a "
        "list of what each plugin returned."
    )
    offers = [[f"`{hook}()`", f"[{k.title()}](#{k})"] for k, hook in HOOK_OF_KIND.items()]
    yield table("Hook | Gives", offers)
    for kind, entries in catalogue(registry).items():
        if kind not in ("problem", "command"):
            rows = [
                [
                    f"`{entry['name']}`"
                    + (f" ({entry['only_for']})" if "only_for" in entry else ""),
                    entry["help"],
                    parameters(entry["parameters"]),
                ]
                for entry in entries
            ]
            yield f"## {kind.title()}s\n\n" + table("Name | What it does | Own parameters", rows)
    yield from hook_types()
    for package in PACKAGES:
        yield from api(package)


def reference() -> str:
    return "\n\n".join(filter(None, sections())) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")
